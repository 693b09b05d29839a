import re

from playwright.sync_api import expect

from tests.browser.harness import download, drawn, expect_answer, maps_of, marked
from tests.browser.test_data_page import upload
from tests.ui.data import travel_files as files


def bring(page, way, name, data):
    upload(page, "depots.csv", files.DEPOTS)
    expect(page.get_by_role("heading", name="6 candidate sites")).to_be_visible()
    page.get_by_text(way, exact=True).click()
    box = page.get_by_test_id("stMain").locator("input[type=file]")
    box.set_input_files({"name": name, "mimeType": "text/plain", "buffer": data})


def spread(page):
    page.get_by_role("button", name="Spread these sites").click()
    expect_answer(page, "sites")
    return marked(maps_of(page).first)


def test_a_table_with_a_hole_reaches_a_proved_map_and_a_scenario_that_reopens(visit, screenshot):
    page = visit("data")
    bring(page, "From a routing tool's table", "times.csv", files.pairs(without="AF"))
    expect(page.get_by_text("from 'A' to 'F' is missing")).to_be_visible()
    screenshot(page, "travel-hole")
    page.get_by_role("spinbutton", name="Value for missing pairs").fill("31")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Measured by travel, in min.")).to_be_attached()
    screenshot(page, "travel-table")
    assert {"C", "F"} < set(spread(page))

    saved = download(page, "Scenario").encode()
    page.keyboard.press("Escape")
    page.get_by_role("link", name=re.compile("Data$")).click()
    expect(page.get_by_role("spinbutton", name="Value for missing pairs")).to_have_value("31")
    box = page.get_by_test_id("stSidebar").locator("input[type=file]")
    box.set_input_files({"name": "saved.json", "mimeType": "text/plain", "buffer": saved})
    expect(page.get_by_text("As they came with the sites, in min")).to_be_attached()


def test_roads_outlast_a_reload_and_reach_a_proved_map(visit, screenshot):
    page = visit("data", size=(820, 1100))
    bring(page, "Along roads", "streets.geojson", files.roads())
    expect(page.get_by_text("Measured by travel, in km.")).to_be_attached()
    page.get_by_text("Time, in minutes").click()
    expect(page.get_by_text("Measured by travel, in min.")).to_be_attached()
    page.reload()
    expect(page.get_by_text("streets.geojson")).to_be_attached()
    expect(page.get_by_role("radio", name="Time, in minutes")).to_be_checked()
    drawn(maps_of(page))
    screenshot(page, "travel-roads")
    assert {"C", "F"} < set(spread(page))
    screenshot(page, "travel-roads-solved")
