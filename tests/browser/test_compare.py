"""The Compare and How it works pages, in a browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import eventually


def press(page, label):
    page.get_by_test_id("stSidebar").get_by_text(label, exact=True).click()


def row(page, label):
    return page.get_by_test_id("stTable").locator("tr", has_text=label)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_comparison_shows_each_run_and_can_be_stopped(visit, screenshot, theme):
    page = visit("compare", theme=theme, size=(1366, 1000))
    expect(page.get_by_text("3 runs, one at a time")).to_be_visible()
    press(page, "Glover")
    expect(page.get_by_text("4 runs, one at a time")).to_be_visible()
    page.get_by_test_id("stSidebar").get_by_role("slider").press("End")
    expect(page.get_by_text("at most 40 min")).to_be_visible()
    press(page, "Compare")

    expect(row(page, "Auto, HiGHS")).to_contain_text("Proved best")
    expect(row(page, "Repeated ILP, HiGHS")).to_contain_text("Running")
    expect(row(page, "Glover")).to_contain_text("Waiting")
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()

    expect(page.get_by_text(re.compile("Stopped. 1 of 4 finished the proof. Fastest: Auto, HiGHS"))).to_be_visible()
    expect(row(page, "Glover")).to_contain_text("Not run")
    expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(2)
    with page.expect_download() as download:
        page.get_by_role("button", name="Table as CSV").click()
    assert (
        download.value.path().read_text().startswith("Run,Outcome,Seconds,Best found,Ceiling,Iterations,Integer cuts")
    )
    screenshot(page, f"compare-{theme}")


def test_a_run_that_cannot_start_says_what_can(visit):
    page = visit("compare")
    for label, runs in (
        ("Glover", "4 runs"),
        ("Auto", "3 runs"),
        ("Repeated ILP", "2 runs"),
        ("Forced cardinality", "1 run"),
    ):
        press(page, label)
        expect(page.get_by_text(f"{runs}, one at a time")).to_be_visible()
    press(page, "Compare")
    expect(row(page, "Glover")).to_contain_text("Cannot run")
    expect(page.get_by_text("Use the algorithm auto")).to_be_visible()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_how_it_works_draws_its_pictures_and_steps_through_a_solve(visit, screenshot, theme):
    page = visit("how_it_works", theme=theme, size=(1366, 2500))
    pictures = page.get_by_test_id("stMain").locator("img")
    expect(pictures).to_have_count(10)
    eventually(lambda: pictures.evaluate_all("all => all.every(one => one.naturalWidth && one.width > 300)"))
    expect(page.get_by_text(re.compile(r"Ceiling: [\d,]+ km. Proved best"))).to_be_visible()
    screenshot(page, f"how-it-works-{theme}")
    page.get_by_role("slider").press("Home")
    expect(page.get_by_text("Best found by round 1:")).to_be_visible()
    expect(page.get_by_text("The best is at most")).to_be_visible()
