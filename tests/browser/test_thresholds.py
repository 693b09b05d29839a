import re

from playwright.sync_api import expect

from tests.browser.harness import download, eventually, pixels_of

ORANGE, GREEN = (232, 89, 12), (18, 160, 110)


def open_thresholds(visit, link="?set=au-postcodes&count=50&separation=100", **options):
    page = visit(link, **options)
    expect(page.get_by_text("Proved best").first).to_be_visible()  # Explore has taken the link's rules by then
    page.get_by_role("link", name="Thresholds").click()
    expect(page.get_by_role("button", name="Draw the curve")).to_be_visible()
    return page


def run_sweep(page, *, to, steps, start=None):
    for label, value in ((r"^From", start), (r"^To", to), (r"^Steps", steps)):
        if value is not None:
            box = page.get_by_role("spinbutton", name=re.compile(label))
            box.fill(str(value))
            box.press("Enter")
    expect(page.get_by_text(f"{steps} solves of at most")).to_be_visible()
    page.get_by_role("button", name="Run sweep").click()


def point(page, label):
    return page.locator(
        f'[data-testid="stVegaLiteChart"] [aria-roledescription="point"][aria-label*=": {label};"]'
    ).first


def show(page, view):
    page.get_by_role("radio", name=view).click()


def maps_of(page):
    return page.get_by_test_id("stDeckGlJsonChart")


def test_a_sweep_draws_a_curve_whose_points_can_be_opened_and_compared(visit, screenshot):
    page = open_thresholds(visit)
    run_sweep(page, to=150, steps=4)
    expect(page.get_by_text("Thresholds to show")).to_be_visible()
    point(page, "50 km").click()
    expect(page.get_by_text("0.95% less spread than at 0 km").first).to_be_visible()
    expect(page.locator(".st-key-thresholds-point").get_by_role("combobox")).to_have_value("50 km")
    eventually(lambda: len(pixels_of(maps_of(page).first, ORANGE)))
    screenshot(page, "thresholds")

    expect(maps_of(page)).to_have_count(4)
    eventually(lambda: len(pixels_of(maps_of(page).last, ORANGE)))
    screenshot(page, "thresholds-side-by-side")

    show(page, "Compare two")
    summary = page.get_by_text(re.compile(r"\d+ kept, \d+ dropped, \d+ added"))
    kept, dropped, added = map(int, re.findall(r"\d+", summary.inner_text())[:3])
    assert kept + dropped == kept + added == 50
    expect(maps_of(page)).to_have_count(2)
    eventually(lambda: len(pixels_of(maps_of(page).last, GREEN)))
    screenshot(page, "thresholds-compare")

    show(page, "Always chosen")
    always = page.get_by_text(re.compile(r"\d+ sites are chosen at every separation"))
    assert 0 < int(always.inner_text().split()[0]) <= kept
    eventually(lambda: len(pixels_of(maps_of(page).last, ORANGE)))
    screenshot(page, "thresholds-always")

    show(page, "Table")
    with page.expect_download() as started:
        page.get_by_role("button", name="Report with this sweep").click()
    assert "150 km" in started.value.path().read_text(encoding="utf-8")


def test_a_sweep_that_ends_while_another_page_is_open_reaches_the_report(visit):
    page = open_thresholds(visit)
    run_sweep(page, to=200, steps=9)
    expect(point(page, "25 km")).to_be_visible()

    def report_after_a_detour():
        page.get_by_role("link", name="How it works").click()
        expect(page.get_by_role("button", name="Download")).to_have_count(0)
        page.get_by_role("link", name="Explore").first.click()
        expect(page.get_by_text("Proved best").first).to_be_visible()
        return download(page, "Report")

    eventually(lambda: "175 km" in report_after_a_detour())


def test_an_impossible_point_is_marked_and_explained(visit, screenshot):
    page = open_thresholds(visit, theme="dark")
    run_sweep(page, to=2000, steps=3)
    expect(page.get_by_text("Thresholds to show")).to_be_visible()
    expect(page.get_by_test_id("stVegaLiteChart").get_by_text("Impossible", exact=True)).to_be_visible()
    point(page, "2,000 km").click()
    expect(page.get_by_text(re.compile("cannot all be kept.*2,000 km"))).to_be_visible()
    screenshot(page, "thresholds-impossible-dark")


def test_the_count_can_be_swept_and_a_point_opened_in_explore(visit):
    page = open_thresholds(visit)
    page.get_by_text("Budget", exact=True).click()
    expect(page.get_by_text("no budget to vary")).to_be_visible()
    page.get_by_text("Count", exact=True).click()
    expect(page.get_by_text("What do more sites bring?")).to_be_visible()
    run_sweep(page, start=3, to=7, steps=3)
    expect(page.get_by_text("Thresholds to show")).to_be_visible()
    point(page, "5").click()
    expect(page.locator(".st-key-thresholds-point").get_by_role("combobox")).to_have_value("5")
    page.get_by_role("button", name="Open in Explore").click()
    expect(page).to_have_url(re.compile("count=5"))


def test_the_budget_can_be_swept(visit, screenshot):
    page = open_thresholds(visit, "?set=au-postcodes&count=3&cost=cost&budget=300")
    page.get_by_text("Budget", exact=True).click()
    expect(page.get_by_text("What does more budget buy?")).to_be_visible()
    run_sweep(page, start=1, to=601, steps=3)
    expect(page.get_by_text("Thresholds to show")).to_be_visible()
    point(page, "1").click()
    expect(page.get_by_text(re.compile(r"a budget of 1\. Raise the budget to \d+"))).to_be_visible()
    screenshot(page, "thresholds-budget")


def test_stop_keeps_the_points_so_far(visit, screenshot):
    page = open_thresholds(visit, theme="dark")
    run_sweep(page, to=390, steps=40)
    expect(point(page, "20 km")).to_be_visible()
    screenshot(page, "thresholds-filling-dark")
    page.get_by_role("button", name="Stop").last.click()
    expect(page.get_by_text(re.compile(r"Stopped after \d+ of 40 points"))).to_be_visible()
    expect(point(page, "10 km")).to_be_visible()
