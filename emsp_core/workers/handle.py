"""The pool's end of one worker process.

This is not `multiprocessing`, whose children run `__main__` again: a user's script, or the page being drawn.
"""

import os
import pickle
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

from emsp_core.workers import wire

_SERVE = "from emsp_core.workers.worker import main; main()"
_MOST_HELD = 6
_WINDOWS = os.name == "nt"
_NEW_PROCESS_GROUP = 0x200


class WorkerHandle:
    """Starts the process, which first imports `script` if the functions to run are in one."""

    def __init__(self, script: str = "") -> None:
        self._folder = tempfile.mkdtemp(prefix="emsp-")
        # In a group of its own, a worker does not get the terminal's Ctrl-C, and can be ended with all it started.
        apart: dict[str, Any] = {"creationflags": _NEW_PROCESS_GROUP} if _WINDOWS else {"start_new_session": True}
        command = [sys.executable, "-P", "-c", _SERVE, self._folder, script]
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        env = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": path}
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=env, **apart)
        assert self._process.stdin is not None and self._process.stdout is not None
        self._orders, self.replies, self._sending = self._process.stdin, self._process.stdout, threading.Lock()
        self._held: list[str] = []
        self._killed = False

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def start(self, call: bytes, large: Mapping[str, Any]) -> None:
        """Sends a packed call, with those of its large values that the worker does not hold yet."""
        new = {name: pickle.dumps(item) for name, item in large.items() if name not in self._held}
        self._held = list(dict.fromkeys([*large, *self._held]))[: max(_MOST_HELD, len(large))]
        self.send("run", (new, self._held, call))

    def kill(self) -> None:
        """Ends the worker and every process that it started, and removes their files."""
        if self._killed:  # its number may be another process's by now
            return
        self._killed = True
        family: list[psutil.Process] = []
        if self._process.poll() is None:
            with suppress(psutil.Error):
                family = psutil.Process(self._process.pid).children(recursive=True)
        self._process.kill()
        if not _WINDOWS:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        for child in family:
            with suppress(psutil.Error):
                child.kill()
        self._process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)
        for pipe in (self._orders, self.replies):
            with suppress(OSError):
                pipe.close()

    def send(self, kind: str, body: Any = None) -> None:
        with self._sending, suppress(OSError, ValueError):  # a worker that has gone shows in its replies
            wire.send(self._orders, kind, body)
