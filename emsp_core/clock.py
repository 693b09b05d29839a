"""The time limit and the stop button, as one thing that reaches every loop and every solver."""

import math
import time
from collections.abc import Callable


class Stopped(Exception):
    """Time is up or the user asked to stop. The engine catches this and returns the best so far."""


class Clock:
    """Starts when it is made."""

    def __init__(self, limit: float | None = None, stop: Callable[[], bool] | None = None) -> None:
        self._start, self._limit, self._stop = time.perf_counter(), math.inf if limit is None else limit, stop

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        """Seconds until the limit; infinite if there is none."""
        return max(0.0, self._limit - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining == 0 or (self._stop is not None and self._stop())

    def check(self) -> None:
        """Raises `Stopped` once the clock has expired."""
        if self.expired:
            raise Stopped
