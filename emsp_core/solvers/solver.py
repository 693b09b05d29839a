"""The one interface through which algorithms reach a solver, and the checks on what a solver returns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.common.clock import Clock
from emsp_core.errors import SolverError
from emsp_core.solvers.program import Outcome, Program, Rows, Solution
from emsp_core.solvers.scaling import Scaling, is_plain, restate

_SLACK = 1e-4  # well above every solver's tolerance, and well below any real fault
_SETTLING = 0.2  # seconds for making a point exact, even once time is up
_SPLITS = 20  # a solver that is still wrong after this many is at fault itself


@dataclass(frozen=True)
class Request:
    """How to solve an integer program. Linear programs ignore it."""

    gap: float = 0.0
    """Stop once the bound is within this absolute amount of the best point."""
    start: Floats | None = None
    """A full point to begin from; one that breaks a row is ignored."""
    cutoff: float = -math.inf
    """Points worth no more than this are of no interest. With none above it, the outcome may be INFEASIBLE."""
    nodes: int | None = None
    """Stop after this many nodes: a limit on effort that, unlike time, gives the same answer twice."""
    lean: bool = False
    """The program is small and well started, so heuristics and restarts would cost more than they save."""
    on_point: Callable[[Floats], None] | None = None
    """Told of improving points as they are found, by solvers that can. They are not yet checked."""
    on_bound: Callable[[float], None] | None = None
    """Told of the bound as it falls, by solvers that can. It says nothing of points below the cutoff."""
    lazy: Callable[[Floats], Rows | None] | None = None
    """Given an integer point, returns rows that cut it off, or None to accept it. Needs `takes_lazy_rows`."""
    careful: bool = False
    """Use tighter tolerances and no presolve, in a linear program too. `solve` asks for this after a wrong answer."""


_DEFAULT = Request()


class Solver(ABC):
    """A mixed-integer solver. One instance serves one thread."""

    name: ClassVar[str]
    takes_lazy_rows: ClassVar[bool] = False
    takes_quadratic: ClassVar[bool] = False
    resumes: ClassVar[bool] = False
    """Whether a linear program that differs a little from the previous one is nearly free."""
    _scaling: Scaling | None = None
    """That of the latest linear program, which often differs from the next only in its bounds."""

    @abstractmethod
    def _run(self, program: Program, clock: Clock, request: Request) -> Solution:
        """Solves the program, and returns within about half a second once the clock has expired."""

    def solve(self, program: Program, clock: Clock, request: Request | None = None) -> Solution:
        """A solution whose point keeps the program's rows, and whose bound no known point contradicts.

        The numbers may be of any size. If no scaling lets a solver see them all, the outcome is STOPPED with no bound.
        """
        return self._recovering(program, clock, request or _DEFAULT, iter(range(_SPLITS)))

    def fault(self, what: str) -> SolverError:
        return SolverError(f"The solver {self.name} {what}, so its answer was rejected. Try another solver.")

    def _recovering(self, program: Program, clock: Clock, request: Request, splits: Iterator[int]) -> Solution:
        """After an answer that fails the checks, tries again with care, and then in parts."""
        if clock.expired:
            return Solution(Outcome.STOPPED)
        if request.start is not None and not program.admits(request.start, 1e-9):
            request = replace(request, start=None)
        found = None
        for careful in (False, True):
            try:
                found = self._scaled(program, clock, replace(request, careful=True) if careful else request)
                return self._checked(found, program, request)
            except SolverError as error:
                fault = error
        parts = [] if found is None or found.values is None else _split(program, found.values)
        if not parts or next(splits, None) is None:
            raise fault
        request = replace(request, on_bound=None)  # a part's bound says nothing of the whole
        return _joined(program, [self._recovering(part, clock, request, splits) for part in parts])

    def _scaled(self, program: Program, clock: Clock, request: Request) -> Solution:
        scaling = self._scaling
        if scaling is not None and scaling.fits(program):
            restated = scaling.with_bounds_of(program)
        elif is_plain(program):
            return self._run(program, clock, request)
        else:
            scaling = restate(program)
            restated, self._scaling = scaling.restated, None if program.integer.any() else scaling

        def settled(values: Floats) -> Floats:
            if not scaling.freed.any():
                return values
            fitted = self._scaled(scaling.to_settle(values), Clock(max(clock.remaining, _SETTLING)), _DEFAULT).values
            return values if fitted is None else np.where(scaling.freed, scaling.rounded(fitted), values)

        found = scaling.solution(self._run(restated, clock, _in_units(request, scaling, settled)))
        if found.values is not None and scaling.freed.any():
            found = replace(found, values=settled(found.values))
        return replace(found, outcome=Outcome.STOPPED) if scaling.unseen == math.inf else found

    def _checked(self, solution: Solution, program: Program, request: Request) -> Solution:
        outcome, values, bound = solution.outcome, solution.values, solution.bound
        if outcome is Outcome.INFEASIBLE:
            values, bound = None, -math.inf
        if values is None or not program.admits(values, _SLACK):
            if outcome is Outcome.OPTIMAL:
                raise self.fault("called a point optimal that is fractional or breaks a rule")
            values = None
        bound = max(bound, request.cutoff)
        for point in (values, request.start if request.lazy is None else None):
            if point is not None and _contradicts(program.value(point), bound):
                raise self.fault("gave a bound below a known selection")
        return Solution(outcome, values, bound, solution.duals)


def _contradicts(value: float, bound: float) -> bool:
    return value > bound + _SLACK * (1 + abs(value))


def _in_units(request: Request, scaling: Scaling, settled: Callable[[Floats], Floats]) -> Request:
    """The request for the restated program. Its listeners still hear of the original."""
    if request is _DEFAULT:
        return request
    start, on_point, on_bound, lazy = request.start, request.on_point, request.on_bound, request.lazy
    known = -math.inf if start is None or lazy else scaling.original.value(start)

    def tell_bound(bound: float) -> None:
        if on_bound and scaling.unseen < math.inf and not _contradicts(known, scaling.bound(bound)):
            on_bound(scaling.bound(bound))

    def ask(values: Floats) -> Rows | None:
        rows = lazy(settled(scaling.point(values))) if lazy else None
        return None if rows is None else scaling.rows(rows)

    return replace(
        request,
        gap=request.gap / scaling.worth,
        start=None if start is None else start / scaling.units,
        cutoff=(request.cutoff - scaling.unseen) / scaling.worth,
        on_point=on_point and (lambda values: on_point(settled(scaling.point(values)))),
        on_bound=on_bound and tell_bound,
        lazy=lazy and ask,
    )


def _split(program: Program, values: Floats) -> list[Program]:
    """Parts that hold every point between them, cut at the integer column most to blame for this wrong one."""
    free, rows = program.integer & (program.lower < program.upper), program.rows
    blame = np.abs(values - values.round()) * free
    if blame.max() <= _SLACK:
        blame = (rows.violations(values) > _SLACK) @ rows.magnitudes * free
    if not blame.max() > 0:
        return []
    column = int(blame.argmax())
    lower, upper = program.lower.copy(), program.upper.copy()
    upper[column] = np.floor(np.clip(values[column], lower[column], upper[column] - 0.5))
    lower[column] = upper[column] + 1
    return [replace(program, upper=upper), replace(program, lower=lower)]


def _joined(program: Program, parts: list[Solution]) -> Solution:
    outcomes = {part.outcome for part in parts}
    outcome = next(one for one in (Outcome.STOPPED, Outcome.OPTIMAL, Outcome.INFEASIBLE) if one in outcomes)
    best = max((part.values for part in parts if part.values is not None), key=program.value, default=None)
    return Solution(outcome, best, max(part.bound for part in parts))
