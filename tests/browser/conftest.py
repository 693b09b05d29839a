"""Fixtures for tests in a real browser.

    def test_the_data_page_opens(visit, screenshot):
        page = visit("data")                    # also: theme="dark", size=(1920, 1080)
        expect(page.get_by_text("Upload")).to_be_visible()
        screenshot(page, "data")                # test-screenshots/data.png

Each visit is a new session. A page error, a stack trace, or a request to any other address fails the test.
`tests.browser.harness` has `maps_of`, `drawn`, `marked`, `click_site`, `draw_box` and more, for working a map.
"""

import pytest
from playwright.sync_api import expect

from tests.browser import harness

expect.set_options(timeout=harness.PATIENCE)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with harness.running_server(tmp_path_factory.mktemp("any folder")) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with harness.chromium() as running:
        yield running


@pytest.fixture
def visit(server, browser):
    contexts, faults = [], []
    logged = len(server.log.read_text())

    def open_page(path="", *, theme="light", size=(1366, 768), server=server):
        context = browser.new_context(viewport={"width": size[0], "height": size[1]}, color_scheme=theme)
        contexts.append(context)
        context.set_default_timeout(harness.PATIENCE)
        own = (f"{server.url}/", "data:", "blob:", "file:")
        context.on("request", lambda sent: sent.url.startswith(own) or faults.append(f"Request to {sent.url}"))
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(f"Page error: {error}"))
        page.goto(f"{server.url}/{path}")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
    assert "Traceback" not in server.log.read_text()[logged:], server.log.read_text()[logged:]


@pytest.fixture
def screenshot():
    def save(page, name):
        page.screenshot(path=harness.ROOT / "test-screenshots" / f"{name}.png")

    return save
