"""What does more separation cost us? One problem solved for a series of values of one limit."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, fields, replace
from typing import Any

from emsp_core import algorithms
from emsp_core.common.clock import start_clock
from emsp_core.errors import InputError, SolverError
from emsp_core.questions.alternatives import check_alternatives
from emsp_core.questions.clash import limits_of
from emsp_core.questions.explanation import describe, explained, offer
from emsp_core.questions.options import check_problem
from emsp_core.questions.solve import Question
from emsp_core.rules import SWEEPS, Problem
from emsp_core.search import Fix, Result, Trail
from emsp_core.solvers import make_solver
from emsp_core.workers.batch import Stop, run_tasks


def sweep(
    problem: Problem,
    *,
    separations: Iterable[float | str] | None = None,
    counts: Iterable[int] | None = None,
    budgets: Iterable[float | str] | None = None,
    covered: Iterable[float | str] | None = None,
    radii: Iterable[float | str] | None = None,
    scores: Iterable[float | str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    on_result: Callable[[Result], None] | None = None,
    algorithm: str = "auto",
    solver: str | None = None,
    lp_tangents: str | None = None,
    gap: float = 1e-6,
    time_limit: float | None = None,
    stop: Stop | None = None,
    alternatives: int = 0,
    differ: int = 1,
    explain: bool = True,
) -> list[Result]:
    """One result for each value, in the order given. `on_result` hears of each as soon as it is done.

    `time_limit` is for each point. After `stop()`, Ctrl-C or a solver's failure, the points not done are unknown.
    `workers` local processes, or the Dask cluster at the address `scheduler`, solve several points at a time.
    """
    check_problem(problem)
    question = Question(
        algorithms.Method(algorithm, solver, lp_tangents, gap), *check_alternatives(alternatives, differ)
    )
    start_clock(time_limit, stop)
    swept = _swept(separations=separations, counts=counts, budgets=budgets, covered=covered, radii=radii, scores=scores)
    plan = _Plan(problem, *swept)
    solver_name = make_solver(solver).name

    shared = _Job(problem, question, time_limit, explain)
    batch = run_tasks(_solve_point, shared, plan.points(), workers=workers, scheduler=scheduler, stop=stop)
    reason = "The sweep was stopped before this point."
    try:
        with closing(batch), suppress(KeyboardInterrupt):
            for point, packed in batch:
                plan.trail = packed["trail"]
                result = plan.record(point, _unpack(packed, plan.problems[point.place]))
                if on_result is not None:
                    on_result(result)
    except SolverError as error:
        if not plan.results:
            raise
        reason = f"The sweep failed before this point was done. {error}"
    return [
        plan.results.get(place) or Result(one, "unknown", algorithm, solver_name, 0.0, warnings=(reason,))
        for place, one in enumerate(plan.problems)
    ]


@dataclass(frozen=True)
class _Job:
    problem: Problem
    question: Question
    time_limit: float | None
    explain: bool


@dataclass(frozen=True)
class _Point:
    place: int
    changes: dict[str, Any]
    starts: list[tuple[str, ...]]
    known_bound: float
    trail: Trail


def _solve_point(job: _Job, point: _Point, stop: Stop) -> dict[str, Any]:
    clock = start_clock(job.time_limit, stop)
    problem, trail = job.problem.vary(**point.changes), replace(point.trail)
    result = job.question.answer(problem, clock, point.starts, point.known_bound, trail=trail)
    if job.explain and point.known_bound > -math.inf:
        result = explained(result, job.question.method.solver, clock)
    return _pack(result) | {"trail": trail}


def _pack(result: Result) -> dict[str, Any]:
    """A result without its sites, which the other side already has."""
    others = None if result.alternatives is None else [_pack(other) for other in result.alternatives]
    found = {
        item.name: getattr(result, item.name) for item in fields(result) if item.name not in ("problem", "alternatives")
    }
    reached = {} if result.goal is None else {name: getattr(result.problem, name) for name in result.goal.asked}
    return {"found": found, "reached": reached, "alternatives": others}


def _unpack(packed: dict[str, Any], problem: Problem) -> Result:
    problem = problem.vary(**packed["reached"]) if packed["reached"] else problem
    others = packed["alternatives"]
    alternatives = None if others is None else tuple(_unpack(other, problem) for other in others)
    return Result(problem, alternatives=alternatives, **packed["found"])


def _swept(**given: Iterable[Any] | None) -> tuple[str, list[Any]]:
    named = {rule: values for rule, values in given.items() if values is not None}
    if len(named) != 1:
        raise InputError(f"A sweep varies one rule. Give exactly one of {', '.join(SWEEPS)}.")
    ((plural, values),) = named.items()
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if not listed or any(value is None for value in listed):
        raise InputError(f"The {plural} to sweep must be a list of one or more values, such as [10, 20, 30].")
    return SWEEPS[plural], listed


class _Plan:
    """Decides the order of the points, and what each can take from those that are done.

    A tighter limit, such as a wider separation, only removes selections. So bounds and infeasibility
    carry from loose points to tight ones, and selections from tight to loose. A loose point's optimum that still keeps
    the tighter rule meets the carried bound, and then the point takes no search at all. Counts and goals
    share only starts.
    """

    def __init__(self, problem: Problem, rule: str, values: Sequence[Any]) -> None:
        self.rule, self.changes = rule, [problem.dial(rule).changes(value) for value in values]
        self.problems = [problem.vary(**changes) for changes in self.changes]
        self.tightness = [self._tightness(one) for one in self.problems]
        self.results: dict[int, Result] = {}
        self.trail = Trail()

    def points(self) -> Iterator[_Point]:
        for place in sorted(range(len(self.problems)), key=self.tightness.__getitem__):
            bounds = [-math.inf if r.status == "infeasible" else r.bound for r in self._looser(place)]
            bound = min((bound for bound in bounds if bound is not None), default=math.inf)
            yield _Point(place, self.changes[place], self._starts(place), bound, self.trail)

    def record(self, point: _Point, result: Result) -> Result:
        if point.known_bound == -math.inf:
            result = self._explained_by_looser(point.place, result)
        self.results[point.place] = result
        return result

    def _tightness(self, problem: Problem) -> float:
        dial = problem.dial(self.rule)
        return math.inf if dial.now is None else -dial.direction * dial.now

    def _looser(self, place: int) -> list[Result]:
        """Finished points that allow every selection that this one does."""
        if self.problems[place].aim is not None or self.problems[place].dial(self.rule).probes is not None:
            return []
        return [result for other, result in self.results.items() if self.tightness[other] <= self.tightness[place]]

    def _starts(self, place: int) -> list[tuple[str, ...]]:
        """The selections of the nearest finished point on each side."""
        done = sorted((self.tightness[other], r.selected) for other, r in self.results.items() if r.selected)
        looser = [selected for tightness, selected in done if tightness <= self.tightness[place]]
        return looser[-1:] + [selected for _, selected in done[len(looser) :][:1]]

    def _explained_by_looser(self, place: int, result: Result) -> Result:
        """Explaining takes seconds, and the value that works is the same for every point beyond it."""
        source = next(other for other in self._looser(place) if other.status == "infeasible")
        if source.explanation is None:
            return result
        fixes = tuple(fix for fix in source.fixes if fix.changes.keys() == {self.rule})
        if (dial := result.problem.dial(self.rule)).states_shortfall:  # which was the other point's
            fixes = tuple(Fix(dial.turned(fix.changes[self.rule]), fix.changes) for fix in fixes)
        text = " ".join([describe(result.problem, limits_of(result.problem)), *offer(fixes)])
        return replace(result, explanation=text, fixes=fixes)
