"""Explore, as an analyst uses it."""

import re
from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

from emsp_core import Problem, Scenario, scenario, solve
from emsp_core.common import words
from emsp_core.readers.generate import random_sites
from tests.browser.harness import download, drawn, eventually, expect_answer, maps_of, marked, open_list

NAME = "<b>=1+1</b> *x* :red[y] :smile: $z$ www.a.invalid ![i](/i.png) a -> b"


def test_an_impossible_setting_is_fixed_in_one_click_and_the_report_downloads(visit, screenshot):
    page = visit("?set=pacific-towns&count=6&separation=2500")
    expect_answer(page, "2,500 km", "No selection keeps these rules")
    fix = page.get_by_role("button", name="Lower the count to")
    count = re.search(r"\d+", fix.inner_text())[0]
    drawn(maps_of(page).first)
    screenshot(page, "explore-infeasible")
    fix.click()
    expect_answer(page, f"{count} of 984 sites")
    expect(page.get_by_label("Number of sites")).to_have_value(count)
    report = download(page, "Report")
    assert "Proved best" in report and f"Choose {count} sites" in report


def test_an_opened_scenario_answers_why_not_in_plain_text_and_stays_in_its_session(visit, screenshot):
    sites = random_sites(30)
    best = solve(Problem(sites, count=5))
    left_out = next(site for site in sites.ids if site not in best.selected)
    names = np.where(sites.ids == left_out, NAME, "Town").astype(object)
    problem = Problem(replace(sites, names=names, label="Private depots"), count=5)
    loss = 1 - solve(replace(problem, include=[left_out])).objective / best.objective

    page = visit("?set=pacific-towns&count=3")
    page.get_by_text("Open a scenario").click()
    saved = {"name": "s.json", "mimeType": "application/json", "buffer": scenario.dumps(Scenario(problem))}
    page.locator("input[type=file]").set_input_files(saved)
    expect_answer(page, "5 of 30 sites")
    page.get_by_text("Include, exclude, why not").click()
    page.get_by_label("Find a site").fill("=1+1")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="=1+1").click()
    page.get_by_role("button", name="Why not this site?").click()
    card = page.locator(".st-key-site-card")
    expect(card).to_contain_text(f"Including it costs {words.percent(loss)}")
    assert card.inner_text().replace("\u2060", "").count(NAME) == 2
    assert card.locator("a, img, b, em, .katex").count() == 0
    assert left_out in eventually(lambda: marked(maps_of(page).first, "Would come in"))
    screenshot(page, "explore-why-not")

    page.get_by_role("tab", name="Nearly as good").click()
    page.get_by_role("button", name="Find alternatives").click()
    expect(page.get_by_text(re.compile(r"Alternative 3: [\d.]+% less spread"))).to_be_visible()

    other = visit("?set=pacific-towns&count=3")
    expect_answer(other, "3 of 984 sites")
    open_list(other.get_by_role("combobox", name="Location set"))
    expect(other.get_by_role("option", name="Random sites")).to_be_visible()
    assert "Private depots" not in other.content()


def test_stop_keeps_the_best_selection_so_far(visit, screenshot):
    page = visit("?set=pacific-towns&count=300&separation=2&algorithm=repeated-ilp&solver=cbc&gap=0&time_limit=600")
    expect_answer(page, "So far", "Solving")
    assert len(eventually(lambda: marked(maps_of(page).first))) == 300
    screenshot(page, "explore-solving")
    page.get_by_role("button", name="Stop", exact=False).last.click()
    expect(page.get_by_text("You stopped the search. This is the best it found.")).to_be_visible()
    expect_answer(page, "300 of 984 sites", "(Within|Best found)")
