"""A real server and a real browser, for the browser tests and the slider benchmark."""

import http.client
import io
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 90_000  # milliseconds; only a failing test waits this long


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log: Path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_server(folder, **environment):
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


def _answers(port):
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
def chromium():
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


def pixels_of(locator, colour):
    """The x and y of every pixel of an element that has this RGB colour."""
    image = np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), int)
    return np.argwhere(np.abs(image - colour).max(axis=2) <= 6)[:, ::-1]


def eventually(check, seconds=PATIENCE / 1000):
    """Returns the first true value of `check()`."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.1)
    return value
