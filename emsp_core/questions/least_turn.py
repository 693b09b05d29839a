"""The search for the least turn of a dial that gives an infeasible problem a selection."""

import math

import numpy as np

from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock, part_of
from emsp_core.questions import probing
from emsp_core.rules import Dial, Problem, allowed_and_required, broken_rule, reach
from emsp_core.search import Result

_MOST_GREEDY = 1000  # each site taken costs a pass over the rest


def least_turn(problem: Problem, dial: Dial, first: Result, solver: str | None, clock: Clock) -> tuple[float, bool]:
    """The value nearest to the present one that was found to work, and whether none nearer can.

    The problem has no selection as it is. `first` is a selection that keeps every rule but the dial's.
    """
    decimals = dial.decimals()[0]
    scale = dial.direction * 10.0**decimals  # in notches, a larger number is always looser

    def value(notch: int) -> float:
        return dial.direction * notch if decimals == 0 else round(notch / scale, decimals)

    def notches(chosen: Indices) -> int:
        exact = dial.needs(chosen) * scale
        return math.ceil(exact - 1e-13 * abs(exact))

    works, fails, selected = notches(first.indices), math.floor((dial.now or 0) * scale), first.selected
    floor, step, greedy = fails, 0, _greedy(problem, dial)
    if greedy is not None and (guess := notches(greedy)) > fails:
        trial = problem.vary(**dial.changes(value(guess)))
        if guess < works and broken_rule(trial, greedy) is None:
            works, selected = guess, tuple(problem.sites.ids[greedy])
    while works - floor > 1 and not clock.expired:
        # Now and then try the very next notch: if the best so far is the answer, that alone proves it.
        notch, step = works - 1 if step % 3 == 0 else (works + floor) // 2, step + 1
        trial = problem.vary(**(dial.probes or dial.changes)(value(notch)))
        found = probing.find(trial, solver, part_of(clock, 0.3), [selected])
        if found.selected:
            works, selected = min(notch, notches(found.indices)), found.selected
        else:
            floor, fails = notch, notch if found.status == "infeasible" else fails
    return value(works), works - fails <= 1


def _greedy(problem: Problem, dial: Dial) -> Indices | None:
    """The sites that suit this limit best, kept apart. They are the answer whenever no other rule is in the way."""
    if dial.prefers is None:
        return None
    allowed, required = allowed_and_required(problem)
    order = np.argsort(np.where(required, -math.inf, dial.prefers), kind="stable")
    least, most = problem.count_range
    wanted, radius, taken = max(least, required.sum()) if dial.direction > 0 else most, reach(problem), list[int]()
    if radius == 0:
        return order[allowed[order]][:wanted]
    while len(taken) < min(wanted, _MOST_GREEDY) and len(order := order[allowed[order]]):
        taken.append(int(order[0]))
        allowed[problem.space.near(taken[-1], radius)] = False
    return np.array(taken, int)
