import re

import shapely
from playwright.sync_api import expect

from emsp_ui.map.layers import BLUE, ORANGE
from tests.browser.harness import drawn, eventually, maps_of, open_list, pixels_of

MESSY = """\
Depots – draft;;;;
;;;;
Site ID;Name;Longitude (°);Latitude (°);Cost
001; Zürich ;8,5417;47,3769;1.200,50 €
002;Málaga;4°25'17"W;36°43'13"N;950 €
003;Tromsø;18,9553;69,6492;2.100 €
004;Nowhere;0;0;10 €

005;Athína;23,7275;37,9838;700 €
006;Lost;;;5 €
007;Köln;6,9603;50,9375;800 €
""".replace("\n", "\r\n").encode("cp1252")


def upload(page, name, data):
    expect(page.get_by_role("heading", name="3,172 candidate sites")).to_be_visible()
    page.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": data}
    )


def test_a_messy_upload_reaches_a_solved_map(visit, screenshot):
    page = visit()
    page.get_by_role("link", name=re.compile("Data$")).click()
    upload(page, "depots.csv", MESSY)
    expect(page.get_by_role("heading", name="5 candidate sites")).to_be_visible()
    expect(page.get_by_text("Left out row 4: the position is exactly 0,0")).to_be_visible()
    expect(page.get_by_text("Left out row 6: the position is missing")).to_be_visible()
    expect(page.get_by_role("heading", name="2 rows left out")).to_be_attached()
    eventually(lambda: len(pixels_of(page.get_by_test_id("stDeckGlJsonChart"), BLUE)) > 100)
    screenshot(page, "data-messy")

    page.get_by_role("button", name="Spread these sites").click()
    expect(page.get_by_role("heading", name="Proved best")).to_be_visible()
    expect(page.get_by_text("3 of 5 sites")).to_be_visible()
    eventually(lambda: len(pixels_of(page.get_by_test_id("stDeckGlJsonChart").first, ORANGE)) > 60)
    screenshot(page, "data-messy-solved")

    page.get_by_role("link", name=re.compile("Data$")).click()
    expect(page.get_by_role("heading", name="2 rows left out")).to_be_attached()


def test_columns_that_were_not_recognised_can_be_named_and_filtered_on_the_page(visit, screenshot):
    page = visit(theme="dark", size=(1366, 1000))
    page.get_by_role("link", name=re.compile("Data$")).click()
    upload(page, "odd.csv", b"**shop**,up,across\nA,-33.9,151.2\nB,-31.9,115.9\nC,-12.5,130.8\nD,-42.9,147.3\n")
    expect(page.get_by_text("among the columns '**shop**', 'up', 'across'")).to_be_visible()
    expect(page.get_by_role("button", name="Spread these sites")).to_be_disabled()
    screenshot(page, "data-needs-help")
    for label, column, then in (
        ("Latitude", "up", "Name the longitude column"),
        ("Longitude", "across", "4 candidate sites"),
    ):
        open_list(page.get_by_role("combobox", name=label).last)
        page.get_by_role("option", name=column, exact=True).click()
        expect(page.get_by_text(then)).to_be_visible()
    expect(page.get_by_role("button", name="Spread these sites")).to_be_enabled()

    chart = page.get_by_test_id("stDeckGlJsonChart")
    four_dots = eventually(lambda: len(pixels_of(chart, BLUE)))
    open_list(page.get_by_role("combobox", name="Filter by"))
    page.get_by_role("option", name="up", exact=True).click()
    page.keyboard.press("Escape")
    page.get_by_role("spinbutton", name="up to").fill("-20")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="3 of 4 candidate sites")).to_be_attached()
    eventually(lambda: 0 < len(pixels_of(chart, BLUE)) < 0.9 * four_dots)
    screenshot(page, "data-filtered")


def test_a_forest_s_outline_becomes_a_grid_with_a_lake_left_out(visit, screenshot):
    page = visit("data", size=(1366, 1000))
    forest = shapely.Polygon([(24, 61), (24.04, 60.998), (24.05, 61.012), (24.02, 61.02), (23.995, 61.011)])
    upload(page, "forest.geojson", shapely.to_geojson(forest).encode())
    page.get_by_role("spinbutton", name="Grid spacing").fill("75")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name=re.compile(r"^\d\d\d candidate sites"))).to_be_visible()
    lake = shapely.to_geojson(shapely.Point(24.02, 61.008).buffer(0.005)).encode()
    open_list(page.get_by_role("combobox", name="Keep by area"))
    page.get_by_role("option", name="Outside polygons").click()
    box = page.get_by_test_id("stFileUploader").filter(has_text="outside these polygons").locator("input[type=file]")
    box.set_input_files({"name": "lake.geojson", "mimeType": "text/plain", "buffer": lake})
    expect(page.get_by_role("heading", name=re.compile(r"^\d+ of \d\d\d candidate sites"))).to_be_visible()
    expect(page.get_by_text("Outside lake.geojson: 1 polygon")).to_be_attached()
    page.reload()
    expect(page.get_by_role("spinbutton", name="Grid spacing")).to_have_value("75")
    expect(page.get_by_text("Outside lake.geojson: 1 polygon")).to_be_attached()
    drawn(maps_of(page))
    screenshot(page, "data-grid")
