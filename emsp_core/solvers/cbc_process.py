"""Finds a CBC that runs here, and runs it so that it can be stopped and never outlives us."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import pulp

from emsp_core.common.clock import Clock
from emsp_core.errors import SolverError

TICK = 0.02
"""Seconds between looks at the clock."""
_GRACE = 0.4  # seconds in which an interrupted CBC may write down its best point
_WINDOWS = os.name == "nt"
# In a session of its own, CBC hears of a Ctrl-C from us alone.
_DETACHED: dict[str, Any] = {"creationflags": 0x08000000} if _WINDOWS else {"start_new_session": True}


@cache
def find_cbc() -> str:
    """The first CBC that runs. PuLP's own comes last: it is old, and on macOS it is for Intel only."""
    for path in _candidates():
        with suppress(OSError, subprocess.SubprocessError):
            answer = subprocess.run(
                [path, "-quit"], stdin=subprocess.DEVNULL, capture_output=True, timeout=20, **_DETACHED
            )
            if answer.returncode == 0 and b"cbc" in answer.stdout.lower():
                return path
    raise SolverError(
        "No CBC program runs on this computer. Run `pip install cbcbox`, or put `cbc` on the PATH "
        "(`brew install cbc`, `apt install coinor-cbc`), or use the solver highs."
    )


def _candidates() -> Iterator[str]:
    with suppress(ImportError, OSError, RuntimeError):
        yield str(import_module("cbcbox").cbc_bin_path())
    if on_path := shutil.which("cbc"):
        yield os.path.abspath(on_path)
    yield pulp.PULP_CBC_CMD.pulp_cbc_path


def run_cbc(commands: list[str], folder: Path, clock: Clock) -> tuple[str, int, bool]:
    """CBC's log, its exit code, and whether it was interrupted.

    The first command is the model's file, which CBC takes in no other place. Files are named from `folder`.
    """
    if _WINDOWS and clock.remaining < 1e8:  # there is no gentle signal there
        commands = [commands[0], "-timeMode", "elapsed", "-seconds", str(clock.remaining), *commands[1:]]
    pipes: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([find_cbc(), *commands], cwd=folder, **pipes, **_DETACHED) as cbc, _guarded(cbc, folder):
        deadline = None
        while True:
            with suppress(subprocess.TimeoutExpired):
                log = cbc.communicate(timeout=TICK)[0]  # wakes as soon as CBC closes its log
                return log.decode(errors="replace"), cbc.returncode, deadline is not None or clock.remaining == 0
            if deadline is None and clock.expired:
                deadline = time.perf_counter() + _GRACE
            if deadline is not None and time.perf_counter() > deadline:
                cbc.kill()
            elif deadline is not None and not _WINDOWS:
                cbc.send_signal(signal.SIGINT)  # repeatedly, as each phase of CBC listens for itself


@contextmanager
def _guarded(cbc: "subprocess.Popen[bytes]", folder: Path) -> Iterator[None]:
    """Kills CBC on the way out. If we are killed ourselves, a guard that waits on a pipe from us does it."""
    if _WINDOWS:
        command = [sys.executable, "-ISc", f"import os; os.read(0, 1); os.kill({cbc.pid}, 9)"]
    else:
        command = ["/bin/sh", "-c", f'read -r _; kill -9 {cbc.pid}; rm -rf -- "$0"', str(folder)]
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    try:
        with subprocess.Popen(command, stdin=subprocess.PIPE, **quiet, **_DETACHED) as guard:
            try:
                yield
            finally:
                guard.kill()
    finally:
        cbc.kill()
