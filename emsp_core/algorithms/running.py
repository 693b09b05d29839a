"""Runs one algorithm on one problem."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from numbers import Real

from threadpoolctl import ThreadpoolController

from emsp_core.algorithms.catalogue import choose
from emsp_core.algorithms.presolve import presolve
from emsp_core.common.clock import Clock, Stopped, part_of
from emsp_core.errors import InputError
from emsp_core.rules import Problem
from emsp_core.search import Result, Search, Step, Trail
from emsp_core.solvers import make_solver


@dataclass(frozen=True)
class Method:
    """How to solve."""

    algorithm: str = "auto"
    solver: str | None = None
    lp_tangents: str | None = None
    gap: float = 1e-6

    def __post_init__(self) -> None:
        if not isinstance(self.gap, Real) or not 0 <= self.gap <= 1:
            raise InputError(f"The gap must be a number from 0 to 1, such as 1e-6, not {self.gap!r}.")


def run(
    problem: Problem,
    method: Method,
    clock: Clock,
    *,
    on_progress: Callable[[Step], None] | None = None,
    starts: Iterable[Iterable[str]] = (),
    known_bound: float = math.inf,
    trail: Trail | None = None,
) -> Result:
    """Solves a problem that has no goal.

    `starts` are selections to begin from, which need not keep the rules. `known_bound` must be a proved bound.
    """
    search = Search(problem, make_solver(method.solver), clock, method.gap, on_progress)
    algorithm = choose(method.algorithm, method.lp_tangents, search.solver, problem)
    search.trail = trail or search.trail
    search.tighten(known_bound)
    return _finish(search, algorithm, starts, method.algorithm)


def find_any(problem: Problem, solver: str | None, clock: Clock, starts: Iterable[Iterable[str]] = ()) -> Result:
    """Stops at the first selection that keeps the rules: the status is feasible, infeasible or unknown."""
    search = Search(problem, make_solver(solver), clock, math.inf)
    result = _finish(search, choose("auto", None, search.solver, problem), starts, "auto")
    return replace(result, status="feasible") if result.selected else result


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _finish(search: Search, algorithm: Callable[[Search], None], starts: Iterable[Iterable[str]], name: str) -> Result:
    def is_impossible(problem: Problem) -> bool:
        return find_any(problem, search.solver.name, part_of(search.clock, 0.1, at_most=2)).status == "infeasible"

    # Our matrices are small, and on a busy machine BLAS threads spend most of their time waiting for each other.
    with suppress(Stopped), _thread_pools().limit(limits=1, user_api="blas"):
        for ids in starts:
            search.hints.append(search.problem.sites.find(ids))
            search.offer(search.hints[-1])
        if not search.proved:
            presolve(search, None if search.gap == math.inf else is_impossible, faithful=name != "auto")
        if not search.proved:
            algorithm(search)
    return replace(search.result(name), seconds=search.clock.elapsed)
