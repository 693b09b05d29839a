"""A real server and a real browser, for the browser tests and the slider benchmark."""

import http.client
import io
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, Locator, Page, sync_playwright
from playwright.sync_api import TimeoutError as PlaywrightTimeout

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 90_000  # milliseconds; only a failing test waits this long


@dataclass
class Server:
    url: str
    process: subprocess.Popen[bytes]
    log: Path


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_server(folder: str | Path, **environment: str) -> Iterator[Server]:
    """The app as `emsp app` starts it, from `folder`, on a free loopback port."""
    port, log = free_port(), Path(folder) / "server.log"
    command = [sys.executable, "-c", f"from emsp_core.cli.app import serve; serve('127.0.0.1', {port})"]
    environment = {**os.environ, "STREAMLIT_SERVER_HEADLESS": "true", "PYTHONPATH": str(ROOT), **environment}
    with log.open("w") as output:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while not _answers(port):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield Server(f"http://127.0.0.1:{port}", process, log)
    finally:
        process.kill()
        process.wait()


def _answers(port: int) -> bool:
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=5)
    try:
        connection.request("GET", "/")
        connection.getresponse()
    except OSError:
        return False
    finally:
        connection.close()
    return True


@contextmanager
def chromium() -> Iterator[Browser]:
    """The browser that EMSP_CHROMIUM names, else one on the PATH, else Playwright's own. It resolves no host name."""
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    path = os.environ.get("EMSP_CHROMIUM") or next(filter(None, found), None)
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        try:
            yield browser
        finally:
            browser.close()


def pixels_of(locator: Locator, colour: tuple[int, int, int]) -> np.ndarray:
    """The x and y of every pixel of an element that has this RGB colour."""
    image = np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), int)
    return np.argwhere(np.abs(image - colour).max(axis=2) <= 6)[:, ::-1]


def eventually(check: Callable[[], Any], seconds: float = PATIENCE / 1000) -> Any:
    """Returns the first true value of `check()`."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.1)
    return value


def download(page: Page, label: str) -> str:
    """The text of a file from Explore's Download menu."""
    page.get_by_role("button", name="Download", exact=False).first.click()
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_text(encoding="utf-8")


def click_site(page: Page, colour: tuple[int, int, int]) -> str:
    """Clicks the westernmost marker of this colour on Explore's map. Returns its tooltip."""
    chart, tooltip = page.get_by_test_id("stDeckGlJsonChart").first, page.locator(".deck-tooltip").first

    def hover() -> object:
        if not (found := pixels_of(chart, colour).tolist()):
            return None
        x, y = min(found)
        for nudge in (0, 1):
            chart.hover(position={"x": x + nudge, "y": y})
            page.wait_for_timeout(300)
        return tooltip.is_visible() and tooltip.inner_text()

    def click() -> bool:
        # deck.gl takes a slow click for the start of a drag, and on a busy machine any click may be slow.
        page.mouse.down()
        page.mouse.up()
        with suppress(PlaywrightTimeout):
            page.locator(".st-key-site-card").wait_for(timeout=8000)
            return True
        return False

    text = eventually(hover)
    eventually(click)
    return text


def drag(page: Page, slider: Locator, value: float) -> None:
    """Drags a slider that starts at 0 to this value, and leaves the mouse button down."""
    handle = slider.get_by_role("slider")
    top = float(handle.get_attribute("max") or 0)
    track = handle.evaluate("input => input.closest('[data-orientation]').getBoundingClientRect().toJSON()")
    y = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + track["width"] * float(handle.input_value()) / top, y)
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] * value / top, y, steps=2)
