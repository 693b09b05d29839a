"""A real server and a real browser, for the browser tests and the slider benchmark."""

import http.client
import io
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 90_000  # milliseconds; only a failing test waits this long
_HAS_COME_TO_REST = """async (box) => {
  const section = box.closest("details");
  if (section && (section.getAnimations().length || section.scrollHeight > section.clientHeight + 1)) return false;
  box.scrollIntoView({ block: "nearest" });
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
  return true;
}"""


@dataclass
class Server:
    url: str
    process: subprocess.Popen[bytes]
    log: Path


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_server(folder: str | Path, script: Path | None = None, **environment: str) -> Iterator[Server]:
    """The app as `emsp app` starts it, or another Streamlit script, from `folder`, on a free loopback port."""
    port, log = free_port(), Path(folder) / "server.log"
    command = [sys.executable, "-c", f"from emsp_core.cli.app import serve; serve('127.0.0.1', {port})"]
    if script:
        options = [f"--server.port={port}", "--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
        command = [sys.executable, "-m", "streamlit", "run", str(script), *options, "--server.fileWatcherType=none"]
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


def expect_answer(page: Page, rules: str, headline: str = "Proved best") -> None:
    expect(page.locator(".st-key-verdict")).to_contain_text(re.compile(f"{headline}.*{rules}", re.S))
    if headline != "Solving":  # the headline arrives before the map and the rest of its run
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def enter(page: Page, label: str, value: object) -> None:
    box = page.get_by_label(label, exact=True)
    box.fill(str(value))
    box.press("Enter")


def open_list(box: Locator) -> None:
    """Opens a select box. Any scroll around it would shut it again, as happens while its section is still unfolding."""
    eventually(lambda: box.evaluate(_HAS_COME_TO_REST))
    box.click()


def download(page: Page, label: str) -> str:
    """The text of a file from Explore's Download menu."""
    page.get_by_role("button", name="Download", exact=False).first.click()
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_text(encoding="utf-8")


def maps_of(page: Page) -> Locator:
    return page.get_by_test_id("stDeckGlJsonChart")


def drawn(chart: Locator) -> Locator:
    """Waits until a map shows all that it has been sent, and returns it. Wait for the page's own answer first."""
    chart.and_(chart.page.locator("[aria-busy=false]")).wait_for()
    return chart


def marked(chart: Locator, label: str = "Chosen") -> list[str]:
    """The ids of the sites that a map marks under a legend entry that starts with this label."""
    ids = (
        "(frame, label) => frame.map.scene.marks.filter((m) => m.label.startsWith(label)).flatMap((m) => m.points.ids)"
    )
    return list(drawn(chart).evaluate(ids, label))


def site_position(chart: Locator, site_id: str) -> tuple[float, float]:
    """Where a site is, in pixels from its map's top left corner."""
    x, y = drawn(chart).evaluate("(frame, id) => frame.map.locate(id)", site_id)
    return x, y


def names_on(chart: Locator) -> dict[str, list[float]]:
    """The texts on a map, each with its left, top, right and bottom."""
    return {name["text"]: name["box"] for name in drawn(chart).evaluate("frame => frame.map.written")}


def hover_site(chart: Locator, site_id: str) -> str:
    """Points at a site. Returns its tooltip."""
    x, y = site_position(chart, site_id)
    chart.hover(position={"x": x, "y": y})
    return chart.get_by_role("tooltip").inner_text()


def click_site(chart: Locator, site_id: str, held: float = 0) -> None:
    """Clicks a site, with the button down for `held` milliseconds."""
    x, y = site_position(chart, site_id)
    chart.click(position={"x": x, "y": y}, delay=held)


def draw_box(chart: Locator, site_ids: Sequence[str], margin: float = 6) -> None:
    """Draws a box that is this many pixels larger than these sites need."""
    points = np.array([site_position(chart, site_id) for site_id in site_ids])
    (left, top), (right, bottom) = (points.min(axis=0) - margin).tolist(), (points.max(axis=0) + margin).tolist()
    chart.get_by_role("button", name="Draw a box").click()
    chart.hover(position={"x": left, "y": top})
    chart.page.mouse.down()
    chart.hover(position={"x": right, "y": bottom})
    chart.page.mouse.up()


def drag(page: Page, slider: Locator, value: float) -> None:
    """Drags a slider that starts at 0 to this value, and leaves the mouse button down."""
    handle = slider.get_by_role("slider")
    top = float(handle.get_attribute("max") or 0)
    track = handle.evaluate("input => input.closest('[data-orientation]').getBoundingClientRect().toJSON()")
    y = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + track["width"] * float(handle.input_value()) / top, y)
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] * value / top, y, steps=2)
