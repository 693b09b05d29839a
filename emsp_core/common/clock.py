"""The time limit and the stop button, as one thing that reaches every loop and every solver."""

import math
import time
from collections.abc import Callable
from numbers import Real
from typing import Any

from emsp_core.errors import InputError


class Stopped(Exception):
    """Time is up or the user asked to stop. `algorithms.run` catches this and returns the best so far."""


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


def start_clock(time_limit: Any, stop: Callable[[], bool] | None) -> Clock:
    if time_limit is not None and (isinstance(time_limit, bool) or not isinstance(time_limit, Real)):
        raise InputError(f"The time limit must be a number of seconds, not {time_limit!r}.")
    if time_limit is not None and not float(time_limit) >= 0:
        raise InputError(f"The time limit must be at least 0 seconds, not {time_limit!r}. Leave it out for no limit.")
    if stop is not None and not callable(stop):
        raise InputError("`stop` must be a function that returns True when it is time to stop, such as `event.is_set`.")
    return Clock(None if time_limit is None else float(time_limit), stop)


def part_of(clock: Clock, share: float = 1.0, at_most: float = math.inf) -> Clock:
    """A clock for one stage: it has this share of the time that is left, and stops when the whole one does."""
    return Clock(min(clock.remaining * share, at_most), lambda: clock.expired)
