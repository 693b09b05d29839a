"""Kept plans, undo, and the workspace that a reload brings back."""

import re

from playwright.sync_api import expect

from emsp_core import scenario
from tests.browser.harness import enter, expect_answer

SIZES = {"laptop": (1366, 768), "projector": (1920, 1080), "tablet": (820, 1100)}
DEPOTS = "name,lat,lon,cost\n" + "".join(
    f"Depot {n},{-20 - n % 5 * 3 - n / 9},{120 + n * 1.3},{1000 + 150 * abs(n - 10) ** 1.5:.0f}\n" for n in range(20)
)
WATCH = """() => {
  window.clashes = [];
  new MutationObserver(() => {
    const shown = (selector) => [...document.querySelectorAll(selector)].filter(
      (element) => element.checkVisibility({ opacityProperty: true }));
    if (document.querySelectorAll('input[aria-label="Number of sites"]').length > 1) clashes.push("two boxes");
    const set = document.querySelector('input[aria-label*="Location set"]')?.value;
    const verdict = shown('.st-key-verdict [data-testid="stCaptionContainer"]')[0]?.textContent ?? "";
    if (set === "European airports" && verdict.includes("of 984")) clashes.push("another set's answer");
  }).observe(document.body, { subtree: true, childList: true, attributes: true });
}"""


def keep(page, name):
    page.get_by_role("button", name="Keep").first.click()
    enter(page, "Name of the plan", name)
    expect(page.get_by_text(f"Kept as {name}.")).to_be_visible()
    page.keyboard.press("Escape")


def fetch(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def test_three_plans_at_different_budgets_outlive_a_reload_and_go_into_one_report(visit, screenshot):
    page = visit("?set=pacific-towns&count=4&separation=200&cost=cost&budget=2000")
    page.get_by_text("Capacity and budget").click()
    for name, budget in (("Generous", 2000), ("Middle", 600), ("Tight", 300)):
        enter(page, "Budget", budget)
        expect(page.get_by_text(re.compile(f"Budget used: .* of {budget:,}"))).to_be_visible()
        expect_answer(page, "4 of 984")
        keep(page, name)
    screenshot(page, "plans-keep")

    page.reload()
    expect(page.get_by_text(re.compile("Budget used: .* of 300"))).to_be_visible()
    page.get_by_role("link", name="Plans", exact=False).first.click()
    table = page.locator(".emsp-plans")
    expect(table.locator("thead th")).to_have_text(["Generous", "Middle", "Tight"])
    expect(table).to_contain_text(re.compile("budget of 2,000.*budget of 600.*budget of 300"))
    expect(page.get_by_text(re.compile(r"Tight: \d kept, \d gained, \d lost"))).to_be_visible()

    report = fetch(page, "Report of these plans").decode()
    assert all(f"<h3>{name}</h3>" in report for name in ("Generous", "Middle", "Tight"))
    plans = scenario.loads(fetch(page, "Scenario with all plans")).plans
    assert [plan.problem.budget for plan in plans.values()] == [2000, 600, 300]
    assert {plan.status for plan in plans.values()} == {"optimal"}
    for name, (width, height) in SIZES.items():
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_timeout(1500)  # for the picture's sake only
        screenshot(page, f"plans-{name}")

    page.locator(".st-key-plan-maps").get_by_role("button", name="Open").nth(1).click()
    expect(page.get_by_text(re.compile("Budget used: .* of 600"))).to_be_visible()


def test_an_upload_comes_back_to_its_own_tab_and_to_no_other(visit):
    page = visit("data")
    upload = {"name": "secret depots.csv", "mimeType": "text/csv", "buffer": DEPOTS.encode()}
    page.locator("input[type=file]").first.set_input_files(upload)
    expect(page.get_by_text("20 candidate sites")).to_be_visible()
    page.get_by_role("button", name="Spread these sites").click()
    enter(page, "Number of sites", 4)
    expect_answer(page, "4 of 20 sites")
    key = page.evaluate("sessionStorage.getItem('emsp-workspace')")
    assert len(key) > 40 and key not in page.url + str(page.context.cookies())

    stranger = visit()
    stranger.context.add_cookies(page.context.cookies())
    stranger.goto(page.url)
    expect(stranger.get_by_role("combobox", name="Location set")).to_have_value("Australian postcodes")
    assert "secret depots" not in stranger.content()
    stranger.close()

    with page.expect_popup() as opened:
        page.evaluate("window.open(location.href)")  # like a duplicated tab, it starts with the same key
    twin = opened.value
    expect_answer(twin, "4 of 20 sites")
    enter(twin, "Number of sites", 5)
    expect_answer(twin, "5 of 20 sites")
    page.reload()
    expect_answer(page, "4 of 20 sites")
    twin.reload()
    expect_answer(twin, "5 of 20 sites")


def test_undo_shows_in_the_controls_and_nothing_old_stays_beside_the_new(visit, screenshot):
    page = visit("?set=pacific-towns&count=6&separation=100")
    count, undo = page.get_by_label("Number of sites"), page.get_by_role("button", name="Undo")
    expect_answer(page, "6 of 984")
    expect(undo).to_be_disabled()
    page.evaluate(WATCH)
    page.get_by_role("button", name="Try an example").click()
    page.get_by_text("Air freight").click()
    expect_answer(page, "25 of 981")
    undo.click()
    expect_answer(page, "6 of 984")
    expect(count).to_have_value("6")
    page.get_by_role("button", name="Redo").click()
    expect_answer(page, "25 of 981")
    expect(count).to_have_value("25")
    assert page.evaluate("clashes") == []
    for name, (width, height) in SIZES.items():
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_timeout(1000)  # for the picture's sake only
        screenshot(page, f"first-screen-{name}")
