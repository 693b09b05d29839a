"""What the questions share: checked options, shares of one clock, and cheap variants of a problem."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any

from emsp_core.clock import Clock
from emsp_core.errors import InputError
from emsp_core.problem import Problem


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) < math.inf or value % 1:
        raise InputError(f"The {name} must be a whole number of at least {least}, not {value!r}.")
    return int(float(value))


def start_clock(time_limit: Any, stop: Callable[[], bool] | None) -> Clock:
    if time_limit is not None and (isinstance(time_limit, bool) or not isinstance(time_limit, Real)):
        raise InputError(f"The time limit must be a number of seconds, not {time_limit!r}.")
    if time_limit is not None and not float(time_limit) >= 0:
        raise InputError(f"The time limit must be at least 0 seconds, not {time_limit!r}. Leave it out for no limit.")
    if stop is not None and not callable(stop):
        raise InputError("`stop` must be a function that returns True when it is time to stop, such as `event.is_set`.")
    return Clock(None if time_limit is None else float(time_limit), stop)


def check_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a problem such as Problem(sites, count=10), not a {type(problem).__name__}.")


def part_of(clock: Clock, share: float = 1.0, at_most: float = math.inf) -> Clock:
    """A clock for one stage: it has this share of the time that is left, and stops when the whole one does."""
    return Clock(min(clock.remaining * share, at_most), lambda: clock.expired)


def vary(problem: Problem, **changes: Any) -> Problem:
    """The same sites under other rules. The distances are handed on, as their search tree is slow to build."""
    varied = replace(problem, **changes)
    varied.__dict__["space"] = problem.space
    return varied
