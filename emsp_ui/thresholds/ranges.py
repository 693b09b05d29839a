"""The range that a sweep is first offered: where moving the limit changes something. No Streamlit, for workers."""

import math
import threading
from collections.abc import Callable

from emsp_core import Problem, solve
from emsp_core.questions import estimate_widest
from emsp_core.rules import KEYWORDS

Range = tuple[float, float, int]
"""The first value, the last and the number of steps."""
_SECONDS = 4.0  # for each end; a rough end will do
_STEPS = 8


def takes_solves(rule: str) -> bool:
    return rule not in ("count", "separation")


def proposed_range(problem: Problem, rule: str, per: float = 1.0, stop: Callable[[], bool] | None = None) -> Range:
    """In round numbers of a unit that is `per` of the library's."""
    if rule == "count":
        return _counts(problem)
    if rule == "separation":
        # Proofs grow slow toward the largest separation, so the proposal stops short of it.
        top = 0.8 * estimate_widest(problem) / (2 if problem.separation_rule == "neighbourhood" else 1) / per or 1.0
        step = _round_down(top / _STEPS)
        return 0.0, step * int(top / step), int(top / step) + 1
    low, high = (end / per for end in _ends(problem, rule, stop or (lambda: False)))
    step = _round_down((high - low) / _STEPS)
    # Rounded toward the loose side, so that the tight end still has a selection.
    rounded = math.ceil if problem.dial(rule).direction > 0 else math.floor
    first, last = (rounded(round(end / step, 9)) for end in (low, high))
    return float(f"{first * step:.12g}"), float(f"{last * step:.12g}"), last - first + 1


def _counts(problem: Problem) -> Range:
    least, most = problem.count_range
    middle = most if isinstance(problem.count, int) or problem.max_count else max(least, min(10, most))
    stride, n = max(1, int(_round_down(middle / 5))), len(problem.sites)
    low = min(max(stride, 2, int(problem.included.sum())), n)
    strides = min(9, (n - low) // stride)
    return low, low + stride * strides, max(strides + 1, 2)


def _ends(problem: Problem, rule: str, stop: Callable[[], bool]) -> tuple[float, float]:
    """From the tightest value that any selection keeps, to the value at which the limit stops mattering."""
    dial, owner, goals = problem.dial(rule), problem.owner(rule), problem.goal_words
    ends = []
    if goals.keys() <= {rule} and (goals or owner.limits() or not dial.unit):
        lifted = problem.aim.lifted if problem.aim else owner.without(owner.limits())
        loose = solve(problem.vary(**lifted), gap=1e-3, time_limit=_SECONDS, stop=stop, explain=False)
        ends = [dial.needs(loose.indices)] if loose.selected else []
        ends += _tightest(problem, rule, stop)
    if len(ends) == 2 and not math.isclose(*ends, rel_tol=1e-6):
        return min(ends), max(ends)
    middle = dial.now or next(iter(ends), 0.0)
    if not middle and dial.amounts is not None:
        middle = float(abs(dial.amounts).sum())
    middle = middle or (estimate_widest(problem) if dial.unit else 0.0) or 1.0
    low, high = middle - abs(middle) / 2, middle + abs(middle) / 2
    if dial.direction < 0 and dial.amounts is not None:  # there is no more than all of it
        high = min(high, float(dial.amounts.clip(0).sum()))
    return min(low, high - abs(middle) / 2), high


def _tightest(problem: Problem, rule: str, stop: Callable[[], bool]) -> list[float]:
    spreading = threading.Event()  # the goal's value is known by then, and the spread is of no use here
    goal = solve(
        problem.vary(**{rule: KEYWORDS[rule].kind.goals[0]}),
        time_limit=_SECONDS,
        stop=lambda: spreading.is_set() or stop(),
        on_progress=lambda step: spreading.set(),
        explain=False,
    ).goal
    return [] if goal is None or goal.value is None else [goal.value]


def _round_down(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max(power * factor for factor in (1, 2, 2.5, 5) if factor == 1 or power * factor <= value)
