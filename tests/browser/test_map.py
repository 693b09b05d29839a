"""The map: on Explore, and on a page of its own."""

import io
import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from emsp_core import load_sites
from emsp_core.exports import palette
from emsp_core.readers.generate import random_sites
from emsp_core.sites.spaces import GreatCircle
from tests.browser import harness
from tests.browser.harness import (
    click_site,
    drag,
    draw_box,
    drawn,
    enter,
    eventually,
    expect_answer,
    hover_site,
    maps_of,
    marked,
    names_on,
    pixels_of,
    site_position,
)

COCOS, SYDNEY, NEWCASTLE = "6799", "2000", "2300"
MARKUP = "<img src=x onerror=alert(1)> *b*"


@pytest.fixture(scope="module")
def map_server(tmp_path_factory):
    script, tiles = Path(__file__).with_name("map_page.py"), {"EMSP_TILES": "/tiles/{z}/{x}/{y}.png"}
    with harness.running_server(tmp_path_factory.mktemp("maps"), script, EMSP_TILES_CREDIT="Ours", **tiles) as running:
        yield running


def press(chart, button):
    drawn(chart).get_by_role("button", name=button).click()


def scale_of(chart):
    """The scale bar's length in its own unit for each pixel, and that unit."""
    length, unit = drawn(chart).locator(".scale").inner_text().split()[:2]
    return float(length.replace(",", "")) / chart.locator(".scale i").bounding_box()["width"], unit


def test_explore_opens_on_a_named_map_that_follows_the_slider_and_fits_a_tablet(visit, screenshot):
    page = visit("?set=au-postcodes&count=50&separation=100", size=(1440, 900))
    chart, files = maps_of(page).first, []
    page.on("requestfinished", lambda request: re.search("/(media|component)/", request.url) and files.append(request))
    expect_answer(page, "50 of 3,172 sites")
    before, names = marked(chart), names_on(chart)
    assert len(pixels_of(chart, palette.CHOSEN)) > 50 * 10 and len(pixels_of(chart, palette.CLOSEST))
    assert {"Sydney", "Melbourne", "Christmas Island"} <= set(names)
    for one, other in combinations(names.values(), 2):
        assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]
    screenshot(page, "explore")

    fetched = list(files)
    drag(page, page.get_by_test_id("stSlider").first, 200)
    page.mouse.up()
    expect_answer(page, "closer than 200 km")
    eventually(lambda: len(set(marked(chart)) - set(before)) > 10)
    assert fetched and files == fetched, "the library, the basemap and the candidates are fetched once"

    page.set_viewport_size({"width": 820, "height": 1100})
    eventually(lambda: chart.evaluate("frame => frame.map.camera.width") < 520)
    box = chart.bounding_box()
    assert box["width"] > 450 and box["x"] + box["width"] <= 820
    assert all(0 < site_position(chart, site)[0] < box["width"] for site in (COCOS, SYDNEY))
    screenshot(page, "explore-tablet")


def test_a_map_whose_scripts_load_slowly_shows_the_last_answer_and_not_an_earlier_one(visit):
    page, held = visit("how_it_works"), []
    page.route("**/site_map.js", lambda request: held.append(request))
    page.goto(page.url.replace("how_it_works", "?set=pacific-towns&count=3&separation=100"))
    for count in range(4, 9):
        enter(page, "Number of sites", count)
        expect_answer(page, f"{count} of 984 sites")
    (request,) = held
    request.continue_()
    chart = maps_of(page).first
    assert len(marked(chart)) == 8

    # The browser picks the order in which those scenes arrive, so force the worst one too.
    earlier = chart.evaluate_handle("frame => frame.map.wanted")
    enter(page, "Number of sites", 9)
    eventually(lambda: len(marked(chart)) == 9)
    chart.evaluate("(frame, scene) => frame.map.show(scene, frame.map.send)", earlier)
    assert len(marked(chart)) == 9


def test_a_click_on_the_map_excludes_a_site_and_the_view_stays(visit, screenshot):
    page = visit("?set=au-postcodes&count=8&separation=100", theme="dark")
    chart = maps_of(page).first
    expect_answer(page, "8 of 3,172")
    fitted = scale_of(chart)[0]
    press(chart, "Zoom out")
    zoomed = scale_of(chart)[0]
    assert zoomed == pytest.approx(2 * fitted, rel=0.1)

    assert "COCOS" in hover_site(chart, COCOS)
    click_site(chart, COCOS, held=600)  # as slow as a busy machine makes it
    page.get_by_role("button", name="Never choose").click()
    expect(page).to_have_url(re.compile(f"exclude={COCOS}"))
    eventually(lambda: marked(chart, "Excluded") == [COCOS] and COCOS not in marked(chart))
    assert scale_of(chart)[0] == pytest.approx(zoomed, rel=0.01)
    screenshot(page, "explore-click")


def test_boxes_and_areas_hand_over_their_sites_and_columns_style_the_candidates_as_text(visit, map_server, screenshot):
    page, sites = visit("?case=plane", server=map_server), random_sites(40, seed=1)
    chart = maps_of(page)
    at = np.array([site_position(chart, site) for site in sites.ids])
    corners = np.argsort(at[:, 0])[[12, 26]]
    low, high = at[corners].min(axis=0) - 6, at[corners].max(axis=0) + 6
    inside = sites.ids[((at >= low) & (at <= high)).all(axis=1)]
    draw_box(chart, sites.ids[corners])
    expect(page.get_by_text(f"Heard {len(inside)} sites: {' '.join(inside)}.")).to_be_visible()

    press(chart, "Draw an area")
    left, top = at.min(axis=0) - 10
    for x, y in ((left, top), (left + 350, top), (left, top + 350), (left, top)):
        chart.click(position={"x": x, "y": y})
    inside = sites.ids[(at - (left, top)).sum(axis=1) < 350]
    expect(page.get_by_text(f"Heard {len(inside)} sites: {' '.join(inside)}.")).to_be_visible()

    press(chart, "Colour, size and labels")
    chart.get_by_label("Colour candidates by").select_option(label=MARKUP)
    expect(page.locator(".legend b")).to_have_text([MARKUP])
    assert len(pixels_of(drawn(chart), palette.CATEGORIES[1])) > 100
    chart.get_by_label("Size candidates by").select_option(label="capacity")
    expect(page.locator(".legend b")).to_have_text([MARKUP, "capacity"])
    press(chart, "Colour, size and labels")
    assert hover_site(chart, sites.ids[0]).count(MARKUP) == 2
    assert page.locator(".map img").count() == 0
    screenshot(page, "map-styled")


def test_maps_of_a_group_move_together_with_a_true_scale_and_more_names(visit, map_server, screenshot):
    page = visit("?case=au-postcodes&maps=3&unit=mi", server=map_server)
    first, second, alone = (maps_of(page).nth(place) for place in range(3))
    fitted, names = site_position(alone, SYDNEY), names_on(first)
    hover_site(first, SYDNEY)
    for _ in range(2):
        page.mouse.wheel(0, -2000)
        drawn(first)
    page.mouse.down()
    box = first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=8)
    page.mouse.up()
    for _ in range(2):
        press(second, "Zoom in")
    page.get_by_text("More sites").click()
    eventually(lambda: len(marked(first)) == 6)
    assert site_position(first, SYDNEY) == pytest.approx(site_position(second, SYDNEY), abs=1)
    assert site_position(alone, SYDNEY) == fitted
    assert "Newcastle" in set(names_on(first)) - set(names)

    postcodes = load_sites("au-postcodes")
    km = GreatCircle(postcodes.coordinates).between(postcodes.find([SYDNEY]), postcodes.find([NEWCASTLE])).item()
    pixels = np.hypot(*np.subtract(site_position(first, SYDNEY), site_position(first, NEWCASTLE)))
    assert scale_of(first) == (pytest.approx(km / 1.609344 / pixels, rel=0.03), "mi")
    screenshot(page, "map-group")
    press(first, "Reset the view")
    assert site_position(second, SYDNEY) == pytest.approx(fitted, abs=1)

    ring = first.evaluate(
        """async (frame) => {
          const { ringAround, mercator, latitudeAt } = await import(`${frame.map.scene.folders.code}earth.js`);
          return ringAround(179.9, mercator(-40), 200).map((value, i) => (i % 2 ? latitudeAt(value) : value));
        }"""
    )
    ring = np.reshape(ring, (-1, 2))
    radii = GreatCircle(np.vstack([[179.9, -40], ring])).between(np.array([0]), np.arange(1, len(ring) + 1))
    assert np.ptp(ring[:, 0]) < 6 and radii == pytest.approx(200, rel=1e-5)


def test_a_million_candidates_draw_and_a_box_takes_in_all_that_it_holds(visit, map_server, screenshot):
    page = visit("?case=plane", server=map_server)
    chart = maps_of(page)
    press(chart, "Zoom in")  # other sites must not inherit this view
    page.get_by_text("A million").click()
    expect(page.locator(".legend")).to_contain_text("25,000 of 1,000,000 candidates")
    screenshot(drawn(chart).page, "map-million")
    assert len(pixels_of(chart, palette.CANDIDATE)) > 2000
    press(chart, "Draw a box")
    box = chart.bounding_box()
    for x, y in ((100, 3), (box["width"] - 100, box["height"] - 3)):
        chart.click(position={"x": x, "y": y})
    expect(page.get_by_text("Heard 1000000 sites")).to_be_visible()


def test_street_tiles_come_from_the_address_in_the_settings_and_their_loss_is_explained(visit, map_server):
    page = visit("?case=pacific-towns&tiles=on", server=map_server)
    chart, tile, asked = maps_of(page), io.BytesIO(), []
    expect(chart.get_by_role("alert")).to_contain_text("street tiles did not load")
    assert "Auckland" in names_on(chart)

    Image.new("RGB", (256, 256), (1, 200, 3)).save(tile, "PNG")
    page.route("**/tiles/**", lambda route: (asked.append(route.request.url), route.fulfill(body=tile.getvalue())))
    press(chart, "Zoom in")
    assert len(pixels_of(drawn(chart), (1, 200, 3))) > 100_000
    expect(chart.locator(".credit")).to_have_text("Ours")
    level, columns = int(asked[0].split("/")[-3]), {int(url.split("/")[-2]) for url in asked}
    assert {0, 2**level - 1} <= columns <= set(range(2**level)), "the tiles go on across the 180th meridian"
