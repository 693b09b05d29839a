"""What surrounds a running solve: Ctrl-C, the progress line, and keeping standard output clean."""

import ctypes
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from enum import IntEnum
from types import FrameType

from emsp_core.errors import EmspError, InputError


class Exit(IntEnum):
    FOUND = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    STOPPED = 4


_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Escape codes in a file's text must not drive the terminal."""
    return _CONTROL.sub(" ", text)


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def report(error: EmspError) -> Exit:
    tell(f"error: {error}")
    return Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAULT


@contextmanager
def quit_on_interrupt() -> Iterator[None]:
    """For the imports, where a compiled module can turn a `KeyboardInterrupt` into an error of its own."""

    def leave(*_: object) -> None:
        tell("Stopped.")
        os._exit(Exit.STOPPED)

    with _on_interrupt(leave):
        yield


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Gives a `stop` that turns true on the first Ctrl-C or termination signal. The next one gives up at once."""
    stopped, first = threading.Event(), 0.0

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal first
        if not stopped.is_set():
            first = time.monotonic()
            stopped.set()
        elif time.monotonic() - first > 0.5:  # a wrapper such as `timeout` sends one stop twice
            raise KeyboardInterrupt

    with _on_interrupt(handle):
        yield stopped.is_set


@contextmanager
def _on_interrupt(handle: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    previous = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def output_to_stderr() -> Iterator[None]:
    """Solvers print from C and from child processes, so the file descriptor itself is pointed elsewhere."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        with suppress(OSError):
            ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


class ProgressLine:
    """One line on a terminal's standard error that keeps ticking while a solver is silent; nothing in a log file."""

    def __init__(
        self,
        stop: Callable[[], bool],
        text: str = "Looking for a selection",
        hint: str = "Ctrl-C keeps the best so far",
    ) -> None:
        self.text, self._hint = text, hint
        self._stop, self._start, self._width = stop, time.monotonic(), 0
        self._done = threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> "ProgressLine":
        if sys.stderr.isatty():
            self._draw()
            self._ticker.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._ticker.is_alive():
            self._ticker.join()
            self._write("")

    def _tick(self) -> None:
        while not self._done.wait(0.1):
            self._draw()

    def _draw(self) -> None:
        hint = "stopping; Ctrl-C again gives up" if self._stop() else self._hint
        self._write(f"{time.monotonic() - self._start:5.1f} s  {self.text}  ({hint})")

    def _write(self, line: str) -> None:
        columns = 80
        with suppress(OSError):
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or columns
        # Spaces rather than an erase code, which old Windows consoles lack; two more cover an echoed ^C.
        self._width = max(self._width, len(line) + 2)
        print("\r" + line.ljust(self._width)[: columns - 1], end="" if line else "\r", file=sys.stderr, flush=True)
