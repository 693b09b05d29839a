"""The one interface through which algorithms reach a solver, and the checks on what a solver returns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

from emsp_core.common.arrays import Floats
from emsp_core.common.clock import Clock
from emsp_core.errors import SolverError
from emsp_core.solvers.program import Outcome, Program, Rows, Solution

_SLACK = 1e-4  # well above every solver's tolerance, and well below any real fault


@dataclass(frozen=True)
class Request:
    """How to solve an integer program. Linear programs ignore all of it."""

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


class Solver(ABC):
    """A mixed-integer solver. One instance serves one thread."""

    name: ClassVar[str]
    takes_lazy_rows: ClassVar[bool] = False
    takes_quadratic: ClassVar[bool] = False
    resumes: ClassVar[bool] = False
    """Whether a linear program that differs a little from the previous one is nearly free."""

    @abstractmethod
    def _run(self, program: Program, clock: Clock, request: Request) -> Solution:
        """Solves the program, and returns within about half a second once the clock has expired."""

    def solve(self, program: Program, clock: Clock, request: Request | None = None) -> Solution:
        """A solution whose point keeps the program's rows, and whose bound no known point contradicts."""
        request = request or Request()
        if clock.expired:
            return Solution(Outcome.STOPPED)
        if request.start is not None and program.violation(request.start) > 1e-9:
            request = replace(request, start=None)
        solution = self._run(program, clock, request)
        if solution.outcome is Outcome.INFEASIBLE:
            solution = Solution(Outcome.INFEASIBLE, bound=-math.inf)
        if solution.values is None or not program.violation(solution.values) <= _SLACK:
            if solution.outcome is Outcome.OPTIMAL:
                raise self.fault("called a point optimal that is fractional or breaks a rule")
            solution = replace(solution, values=None)
        solution = replace(solution, bound=max(solution.bound, request.cutoff))
        for point in (solution.values, request.start if request.lazy is None else None):
            if point is not None and program.value(point) > solution.bound + _SLACK * (1 + abs(program.value(point))):
                raise self.fault("gave a bound below a known selection")
        return solution

    def fault(self, what: str) -> SolverError:
        return SolverError(f"The solver {self.name} {what}, so its answer was rejected. Try another solver.")
