"""The report as a stakeholder gets it: a file, opened with no network."""

import re
from dataclasses import replace

import pytest

from emsp_core import Problem, save, solve
from tests.samples import NAMES, towns

MARKUP = "</title></svg><img src=picture.png><script>document.body.remove()</script>"


@pytest.fixture
def opened(browser, tmp_path):
    sites = towns(**{MARKUP[:30]: ["<i>x</i>"] * 8})
    sites = replace(sites, label=MARKUP, credit=MARKUP, warnings=(MARKUP,))
    result = solve(Problem(sites, count=7, separation=300, include=["0100", "0200"]), alternatives=1)
    save(result, tmp_path / "report.html", sweep=[result, solve(replace(result.problem, separation=9000))])
    # The page's own policy would block a request before it is seen, so it is switched off here.
    context, requests, faults = browser.new_context(offline=True, bypass_csp=True), [], []
    context.on("request", lambda request: requests.append(request.url))
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.goto((tmp_path / "report.html").as_uri())
    yield page, requests, faults
    context.close()


def test_the_report_asks_for_nothing_but_itself_and_draws_without_errors(opened):
    page, requests, faults = opened
    assert page.locator("#map .site").count() == 7
    assert page.locator("#map .land").bounding_box()["width"] > 400
    assert page.locator("#sweep svg .infeasible").first.is_visible()
    assert (requests, faults) == ([page.url], [])


def test_users_text_stays_text_in_the_report(opened):
    page, _, _ = opened
    assert page.locator("img, script, b, i").count() == 0
    assert MARKUP in page.locator(".kicker").inner_text()
    assert page.locator("#sites td:nth-child(3)").all_inner_texts()[:2] == NAMES[:2]


def test_the_report_prints_on_a_few_pages_with_nothing_past_the_margin(opened):
    page, _, _ = opened
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 3
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1000})  # A4 less its margins
    assert page.evaluate("document.documentElement.scrollWidth") == 680
