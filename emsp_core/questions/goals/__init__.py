"""Goals: one limit pushed as far as the other rules allow, and then the best spread there.

A prover is a function of a `Push`. `PROVERS` names one for each goal that is not simply a sum.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from emsp_core import algorithms
from emsp_core.algorithms.extremes import best_sum, least_radius
from emsp_core.common.clock import Clock, Stopped, part_of
from emsp_core.errors import InputError
from emsp_core.questions import probing
from emsp_core.questions.goals import separation
from emsp_core.rules import Problem, breaches
from emsp_core.search import GoalStep, Push, Result, Search, Step
from emsp_core.solvers import make_solver

PROVERS: dict[str, Callable[[Push], None]] = {"separation": separation.prove, "cover_radius": least_radius.prove}
_GOAL_SHARE = 0.9  # of the time limit; while the goal is open, the spread at its value matters little
_SPREAD_SECONDS = 10.0  # with no time limit; or as long as the goal took
_SAMPLE = 3000
_MEASURES = 3  # a search for spread that cannot add up this many selections in its time is not begun


def prove(push: Push) -> None:
    """Goes as far as the push's clock allows."""
    with suppress(Stopped):
        if not push.proved:
            PROVERS.get(push.aim.name, best_sum.prove)(push)


def solve_goal(
    problem: Problem,
    method: algorithms.Method,
    clock: Clock,
    starts: probing.Starts = (),
    on_progress: Callable[[Step], None] | None = None,
    on_goal: Callable[[GoalStep], None] | None = None,
) -> Result:
    """The best spread at the best value found. It is optimal only if both are proved."""
    push = Push(problem, make_solver(method.solver), clock, on_goal)
    measuring, limit = _Measuring(push), clock.remaining * _GOAL_SHARE
    push.clock = Clock(limit, lambda: clock.expired or clock.remaining < min(measuring.seconds, limit))
    if push.aim.if_alone and problem.count_range[1] < 2:
        raise InputError(f"A single site has no {push.aim.title}. Choose at least two, or give a number.")
    algorithms.choose(method.algorithm, method.lp_tangents, push.solver, push.loose)  # fail before the wait
    for start in starts:
        push.offer(problem.sites.find(start))
    prove(push)
    if push.best is None and not push.proved:
        push.clock = clock  # with no selection to spread, the rest of the time is the goal's too
        prove(push)
    if push.best is None:
        return _with_no_value(push, method, clock, starts, on_progress)

    if push.aim.spread_may_end and clock.remaining == math.inf:
        clock = part_of(clock, at_most=max(_SPREAD_SECONDS, push.clock.elapsed))
    pushed, ids = push.at(push.value), problem.sites.ids[push.best]
    result = None
    if clock.remaining >= _MEASURES * measuring.seconds:
        result = probing.best(pushed, method, clock, [ids], on_progress=on_progress)
    if result is None or not result.selected:  # time ran out, or the start lacked the problem's own variables
        search = Search(pushed, push.solver, Clock(), method.gap, on_progress)
        search.offer(push.best, push.variables)
        result = search.result(method.algorithm)
    push.offer(result.indices, result.variables)
    status = result.status if push.proved else "feasible"
    warnings = (*result.warnings, *_enough_already(push))
    return replace(result, problem=push.at(push.value), status=status, goal=push.goal(), warnings=warnings)


class _Measuring:
    """The spread of tens of thousands of sites takes seconds merely to add up, and no result can do without it."""

    def __init__(self, push: Push) -> None:
        self._push, self._per_pair = push, 0.0

    @property
    def seconds(self) -> float:
        best = self._push.best
        if best is None or len(best) < 2 * _SAMPLE:
            return 0.0
        if not self._per_pair:
            watch = Clock()
            self._push.problem.space.spread(best[:_SAMPLE])
            self._per_pair = watch.elapsed / _SAMPLE**2
        return self._per_pair * len(best) ** 2


def _with_no_value(
    push: Push,
    method: algorithms.Method,
    clock: Clock,
    starts: probing.Starts,
    on_progress: Callable[[Step], None] | None,
) -> Result:
    if not push.impossible:
        warnings = push.loose.warnings
        return Result(
            push.loose,
            "unknown",
            method.algorithm,
            push.solver.name,
            clock.elapsed,
            warnings=warnings,
            goal=push.goal(),
        )
    bound = 0.0 if push.aim.if_alone else -math.inf  # a site that is alone has no spread
    result = probing.best(push.loose, method, clock, starts, bound, on_progress)
    warnings = (*result.warnings, push.aim.if_alone) if result.selected else result.warnings
    return replace(result, warnings=warnings, goal=push.goal())


def _enough_already(push: Push) -> list[str]:
    """A selection has at least one site, even where the best answer would be none."""
    if not push.aim.favours_few or push.aim.dial.unit or push.problem.existing_sites is None:
        return []
    asks_for_sites = push.problem.count_range[0] > 1 or push.problem.count == 1
    broken = {breach.name for breach in breaches(push.problem, np.zeros(0, int), push.variables)}
    if asks_for_sites or broken - {"count"}:
        return []
    return ["The existing sites keep these rules on their own, so no new site is needed. One is shown all the same."]
