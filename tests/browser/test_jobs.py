"""Whole jobs, done as an analyst would. Keeping three plans through a reload is in test_plans.py.

With EMSP_SCREENSHOTS=all, each job is also pictured at projector and tablet size.
"""

import io
import os
import re

import numpy as np
import pandas as pd
import shapely
from playwright.sync_api import expect

from emsp_core import Problem, check, load_sites, solve
from emsp_core.common import words
from emsp_core.sites.spaces import GreatCircle
from tests.browser.harness import (
    click_site,
    draw_box,
    drawn,
    enter,
    eventually,
    expect_answer,
    maps_of,
    marked,
    open_list,
)
from tests.browser.test_plans import SIZES

FOREST = [(145.600, -37.600), (145.607, -37.598), (145.613, -37.602), (145.608, -37.604), (145.611, -37.609)]
FOREST += [(145.602, -37.610), (145.599, -37.605)]


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    open_list(box)
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()


def section(page, title):
    page.get_by_test_id("stSidebar").get_by_text(title, exact=True).click()


def upload(page, name, data):
    page.locator("input[type=file]").first.set_input_files({"name": name, "mimeType": "text/plain", "buffer": data})


def fetch_table(page, label):
    """A CSV file from the open Download menu, and its name."""
    with page.expect_download() as started:
        page.get_by_test_id("stPopoverBody").get_by_role("button", name=label).click()
    return pd.read_csv(started.value.path(), dtype=str), started.value.suggested_filename


def picture(page, screenshot, name):
    for size in SIZES if os.environ.get("EMSP_SCREENSHOTS") == "all" else ["laptop"]:
        if size != "laptop":
            page.set_viewport_size(dict(zip(("width", "height"), SIZES[size], strict=True)))
            page.wait_for_timeout(6000)  # for the picture's sake only
        drawn(maps_of(page).first)
        screenshot(page, f"job-{name}-{size}")
    page.set_viewport_size(dict(zip(("width", "height"), SIZES["laptop"], strict=True)))


def test_add_five_clinics_to_the_open_ones_of_a_spreadsheet_and_export_the_new(visit, screenshot):
    towns = load_sites("au-towns").table.query("state == 'VIC' and population > 1500").iloc[::6]
    clinics = towns[["name", "lat", "lon", "population"]].reset_index(drop=True)
    clinics.insert(0, "Clinic ID", [f"C{row:03}" for row in clinics.index])
    clinics["status"] = np.where(clinics.index % 12 == 0, "open", "possible")
    clinics.to_excel(workbook := io.BytesIO(), index=False)
    there = clinics["Clinic ID"][clinics["status"] == "open"].tolist()

    page = visit("data")
    upload(page, "clinics.xlsx", workbook.getvalue())
    expect(page.get_by_text(f"{len(clinics)} candidate sites").first).to_be_visible()
    page.get_by_role("button", name="Spread these sites").click()
    enter(page, "Number of sites", 5)
    expect_answer(page, f"5 of {len(clinics)} sites.*closer than")
    section(page, "Existing sites")
    choose(page, "Sites whose column", "status")
    choose(page, "Value", "open")
    expect_answer(page, f"5 of {len(clinics)} sites, added to {len(there)} existing")
    chart = maps_of(page).first
    eventually(lambda: marked(chart, "Existing") == there)
    picture(page, screenshot, "clinics")

    page.get_by_role("button", name="Download or link").click()
    new, name = fetch_table(page, "New sites, CSV")
    assert name == "clinics-spread-5-new-sites.csv"
    assert new["Clinic ID"].tolist() == marked(chart) and set(new["status"]) == {"possible"}
    everything, _ = fetch_table(page, "New and existing sites")
    assert everything["Clinic ID"].tolist() == [*new["Clinic ID"], *there]
    expect(page.get_by_text("Send the scenario file instead")).to_be_visible()


def test_a_managers_plan_is_scored_and_shown_beside_the_best(visit, screenshot):
    problem = Problem("europe-airports", separation=400, cover_radius=300, min_covered="max")
    proposed = ["LHR", "CDG", "FRA", "MAD", "FCO"]
    page = visit("?set=europe-airports&count=8&separation=400&cover_radius=300")
    expect_answer(page, "8 of 981")
    choose(page, "What I want", "Judge a plan of my own")
    choose(page, "The best is for", "Reach the most people")
    expect(page.get_by_role("combobox", name="People in each place")).to_be_attached()
    page.get_by_label("Paste its ids or names").fill(", ".join(proposed))
    page.get_by_role("button", name="Judge this plan").click()
    expect_answer(page, "5 sites", "Your plan breaks 1 rule")
    mine, best = maps_of(page).nth(0), maps_of(page).nth(1)
    eventually(lambda: len(marked(best)) == 5)
    click_site(mine, "HEL")
    expect_answer(page, "6 sites", "Your plan breaks 1 rule")

    answer = check(problem, [*proposed, "HEL"])
    expect(page.get_by_test_id("stMetricValue").last).to_have_text(words.share(answer.share_of_best))
    expect(page.get_by_text(re.compile("CDG and LHR are .* apart, but the separation is 400 km"))).to_be_visible()
    expect(page.get_by_text(f"drops {len(answer.changes.dropped)} and adds")).to_be_visible()
    eventually(lambda: marked(best) == list(answer.best.selected) and marked(mine) == list(answer.plan.selected))
    picture(page, screenshot, "manager")
    page.get_by_role("button", name="Undo").click()
    expect_answer(page, "5 sites", "Your plan breaks 1 rule")


def test_an_area_and_a_state_are_ruled_out_with_the_other_rules_intact_and_then_undone(visit, screenshot):
    rules = "set=au-postcodes&count=12&separation=400&group=state&max_per_group=4"
    page, sites = visit(f"?{rules}"), load_sites("au-postcodes")
    chart, settings = maps_of(page).first, lambda: set(page.url.partition("?")[2].split("&"))
    expect_answer(page, "12 of 3,172")
    before, asked = marked(chart), settings()
    draw_box(chart, ["6799", "6798"], margin=10)
    expect(page.get_by_text("2 sites in this area")).to_be_visible()
    screenshot(page, "job-rule-out-area")
    page.locator(".st-key-site-card").get_by_role("button", name="Never choose").click()
    eventually(lambda: marked(chart, "Excluded") == ["6798", "6799"])
    section(page, "Include, exclude, why not")
    choose(page, "Sites whose column", "state")
    choose(page, "Value", "TAS")

    ruled_out = {"exclude": ["6798", "6799"], "exclude_where": ["state=TAS"]}
    expected = solve(Problem(sites, count=12, separation=400, group="state", max_per_group=4, **ruled_out))
    eventually(lambda: marked(chart) == list(expected.selected))
    expect_answer(page, "12 of 3,172")
    assert settings() == asked | {"exclude=6798", "exclude=6799", "exclude_where=state%3DTAS"}
    picture(page, screenshot, "rule-out")
    for left in (2, 0):
        page.get_by_role("button", name="Undo").click()
        eventually(lambda left=left: len(marked(chart, "Excluded")) == left)
    eventually(lambda: marked(chart) == before)
    assert settings() == asked


def test_forty_plots_are_laid_150_metres_apart_over_a_forest(visit, screenshot):
    outline = shapely.Polygon(FOREST)
    page = visit("data")
    upload(page, "forest.geojson", shapely.to_geojson(outline).encode())
    enter(page, "Grid spacing", 75)
    expect(page.get_by_role("heading", name="187 candidate sites")).to_be_visible()
    page.get_by_role("button", name="Spread these sites").click()
    enter(page, "Number of sites", 40)
    expect_answer(page, "40 of 187")
    section(page, "Spacing and count")
    enter(page, "Exact separation (m)", 150)
    expect_answer(page, "40 of 187 .* closer than 150 m")
    section(page, "Spacing and count")
    picture(page, screenshot, "forest")

    page.get_by_role("button", name="Download or link").click()
    plots, _ = fetch_table(page, "CSV")
    points = plots[["longitude", "latitude"]].to_numpy(float)
    assert len(points) == 40 and shapely.intersects_xy(outline.buffer(1e-7), points).all()
    assert GreatCircle(points).closest_pair(np.arange(40))[0] >= 0.15 * (1 - 1e-8)


def test_the_fewest_sites_that_reach_nine_in_ten_people_are_found_and_the_link_shows_the_same(visit, screenshot):
    page = visit("?set=pacific-towns")
    expect_answer(page, "of 984")
    choose(page, "What I want", "As few as are enough")
    expect(page.get_by_label("Cover at least (% of population)")).to_have_value("90")
    enter(page, "A site covers places within (km)", 50)
    asked = Problem("pacific-towns", count="min", cover_radius=50, cover_weight="population", min_covered="90%")
    fewest = len(solve(asked, gap=0.5).selected)
    expect(page.get_by_text("Covered within 50 km")).to_be_visible()
    expect_answer(page, f"The smallest possible count is {fewest}")
    page.get_by_role("button", name="Download or link").click()
    link = page.get_by_test_id("stCode").inner_text().strip()
    picture(page, screenshot, "fewest")

    other = visit("?" + link.partition("?")[2])
    assert link.startswith(page.url.partition("?")[0].rstrip("/"))
    expect_answer(other, f"The smallest possible count is {fewest}")
    expect(other.get_by_role("combobox", name="What I want")).to_have_value("As few as are enough")
