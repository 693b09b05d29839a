"""The server's end of one worker process.

This is not `multiprocessing`, whose children re-run `__main__`: under Streamlit that is the page being drawn.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import psutil

from emsp_core.sites import Sites
from emsp_ui.session import wire

_SITES_KEPT = 3


class WorkerHandle:
    def __init__(self) -> None:
        self._folder = tempfile.mkdtemp(prefix="emsp-")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "emsp_ui.session.worker", self._folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # a group of its own, so that its CBC can be found even after it has died
        )
        assert self._process.stdin is not None and self._process.stdout is not None
        self._orders, self._replies, self._sending = self._process.stdin, self._process.stdout, threading.Lock()
        self._sites: list[str] = []

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def start(self, call: bytes, sites: Mapping[str, Sites]) -> None:
        """Sends a packed call, with those of its sites that the worker does not hold yet."""
        new = {name: item for name, item in sites.items() if name not in self._sites}
        recent = list(dict.fromkeys([*sites, *self._sites]))
        self._sites = recent[: max(_SITES_KEPT, len(sites))]
        self._send("run", (new, self._sites, call))

    def ask_to_stop(self) -> None:
        self._send("stop")

    def receive(self) -> tuple[str, Any]:
        return wire.receive(self._replies)

    def kill(self) -> None:
        """Ends the worker and every process that it started."""
        family: list[psutil.Process] = []
        if self.alive:
            with suppress(psutil.Error):
                family = psutil.Process(self._process.pid).children(recursive=True)
        self._process.kill()
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        for child in family:
            with suppress(psutil.Error):
                child.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in (self._orders, self._replies):
            with suppress(OSError):
                pipe.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _send(self, kind: str, body: Any = None) -> None:
        with self._sending, suppress(OSError, ValueError):  # `receive` reports a worker that has gone
            wire.send(self._orders, kind, body)
