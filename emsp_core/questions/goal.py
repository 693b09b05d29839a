"""A limit pushed as far as the other rules allow, and then the best spread there."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from emsp_core import algorithms
from emsp_core.common.clock import Clock, part_of
from emsp_core.errors import InputError
from emsp_core.questions import probing
from emsp_core.questions.options import vary
from emsp_core.questions.widest import Widest, with_pairs
from emsp_core.rules import Problem
from emsp_core.search import Result, Search, Step
from emsp_core.solvers import make_solver


def solve_widest(
    problem: Problem,
    method: algorithms.Method,
    clock: Clock,
    starts: probing.Starts = (),
    on_progress: Callable[[Step], None] | None = None,
) -> Result:
    """The best spread at the largest separation found. It is optimal only if both are proved."""
    if problem.count_range[1] < 2:
        raise InputError("A single site has no largest separation. Choose at least two, or give a number.")
    pairs, loose = with_pairs(problem), vary(problem, separation=0.0)
    algorithms.choose(method.algorithm, method.lp_tangents, make_solver(method.solver), loose)  # fail before the wait
    first = probing.find(pairs, method.solver, clock, starts)
    if first.status == "unknown":
        return replace(first, problem=loose, algorithm=method.algorithm, bound=None, history=())
    if first.status == "infeasible":
        bound = 0.0 if problem.count_range[0] < 2 else -math.inf
        result = probing.best(loose, method, clock, starts, bound, on_progress)
        alone = ("The rules allow only a single site, so there is no largest separation.",)
        return replace(result, warnings=result.warnings + alone) if result.selected else result

    widest = Widest(pairs, method.solver, first)
    widest.run(part_of(clock, 0.7))
    spaced = vary(problem, separation=widest.achieved)
    result = probing.best(spaced, method, clock, [problem.sites.ids[widest.chosen]], on_progress=on_progress)
    if not result.selected:  # a start cannot carry the values of the problem's own variables
        search = Search(spaced, make_solver(method.solver), clock, method.gap, on_progress)
        search.offer(widest.chosen, np.array([widest.variables[variable.name] for variable in problem.variables]))
        result = search.result(method.algorithm)
    if widest.proved:
        return replace(result, separation_ceiling=widest.achieved)
    widest.offer(result.indices, result.variables)
    spaced, ceiling = vary(problem, separation=widest.achieved), max(widest.ceiling, widest.achieved)
    return replace(result, problem=spaced, status="feasible", separation_ceiling=ceiling)
