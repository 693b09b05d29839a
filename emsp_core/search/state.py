"""The state that every algorithm works on: the best verified selection, the best proved bound, and their history."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.rules import Problem, broken_rule, suggest_variables
from emsp_core.rules.custom import Custom
from emsp_core.search.result import Result, Status, Step
from emsp_core.search.trail import Trail
from emsp_core.solvers.solver import Solver

LEAST_GAP = 1e-9
"""Floating-point solvers cannot tell closer values apart, so a smaller gap is read as this one."""
_MANY = 200
_FAULT = 1e-6  # a bound this far below a verified selection is a fault, not rounding
_NOISE = 1e-8  # of the longest distance: what a solver's bound may be wrong by
_SPECK = 1e-3  # of the longest distance: for a spread below this, that noise exceeds the usual gap
_TOO_SMALL = "The spread is too small beside the longest distance to be proved. Exclude the far sites."


class Search:
    """An algorithm calls `offer` and `tighten` until the search is `proved` or the clock raises `Stopped`."""

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        clock: Clock,
        gap: float = 1e-6,
        on_progress: Callable[[Step], None] | None = None,
    ) -> None:
        self.problem, self.space, self.solver, self.clock = problem, problem.space, solver, clock
        self.gap, self._on_progress = max(gap, LEAST_GAP), on_progress
        self.best: Indices | None = None
        self.lower = -math.inf
        self.upper = problem.most_spread(problem.count_range[1])
        self.iterations = self.integer_cuts = self.lp_cuts = 0
        self.warnings: list[str] = []
        self.hints: list[Indices] = []
        """Selections from similar problems, which may break this one's rules."""
        self.trail = Trail()
        self._asked = problem
        self._kept: Indices = np.arange(len(problem.sites))
        self._variables: dict[str, float] = {}
        self._history: list[Step] = []

    @property
    def good_enough(self) -> float:
        """A bound of at most this ends the search. With no selection yet it is below 0, which no selection is."""
        if self.best is None:
            return -1e-6 * (self.space.diameter or 1.0)
        return math.inf if self.gap == math.inf else self.lower * (1 + self.gap)

    @property
    def proved(self) -> bool:
        """Whether the best selection is optimal within the gap, or there is provably none."""
        return self.upper <= self.good_enough

    @property
    def variables(self) -> list[float]:
        """The columns of the problem's own variables that go with the best selection."""
        return self.problem.rule(Custom).unknowns.columns(np.array([*self._variables.values()])).tolist()

    def narrow(self, problem: Problem, kept: Indices | None = None) -> None:
        """From now on, algorithms see this problem, which has the same best spread, on these of the sites.

        Selections are still checked against the problem that was asked.
        """
        self.problem, self.space = problem, problem.space
        if kept is not None:
            self._kept, self.trail = kept, Trail()
            self.hints = [kept.searchsorted(hint[np.isin(hint, kept)]) for hint in self.hints]
            self.best = None if self.best is None else kept.searchsorted(self.best)
        self.tighten(problem.most_spread(problem.count_range[1]))

    def offer(self, chosen: Indices, variables: Floats | Mapping[str, float] | None = None) -> bool:
        """Keeps these sites if they obey every rule and beat the best so far. Returns whether they obey the rules."""
        chosen = np.sort(chosen)
        values = suggest_variables(self.problem, chosen, variables)
        if broken_rule(self._asked, self._kept[chosen], values) is not None:
            return False
        if self.best is not None and np.array_equal(chosen, self.best):
            return True
        spread = self._spread(self._kept[chosen])
        if spread > self.lower:
            self.best, self.lower, self._variables = chosen, spread, values
            self._record(tuple(self.problem.sites.ids[chosen]))
        return True

    def offer_point(self, values: Floats) -> bool:
        """`offer`, for a solver's point whose first columns are those of `rules.full_program`."""
        n = self.space.size
        return self.offer(np.flatnonzero(values[:n] > 0.5), values[n : n + len(self.problem.variables)])

    def tighten(self, bound: float) -> None:
        """Notes a proof that no selection at all, the best so far included, exceeds `bound`; −∞ if there is none."""
        if 0 < bound < _SPECK * self.space.diameter:
            bound += _NOISE * self.space.diameter
        if bound < self.upper:
            self.upper = float(bound)
            self._record()

    def result(self, algorithm: str) -> Result:
        problem, best = self._asked, None if self.best is None else self._kept[self.best]
        self._record()
        if not self.proved and 0 < self.upper < _SPECK * self.space.diameter:
            self.warnings.append(_TOO_SMALL)
        statuses: tuple[Status, Status] = ("unknown", "infeasible") if best is None else ("feasible", "optimal")
        result = Result(
            problem,
            statuses[self.proved],
            algorithm,
            self.solver.name,
            self.clock.elapsed,
            objective=self._history[-1].lower,
            bound=self._history[-1].upper,
            history=tuple(self._history),
            iterations=self.iterations,
            integer_cuts=self.integer_cuts,
            lp_cuts=self.lp_cuts,
            warnings=(*problem.warnings, *self.warnings),
            variables=self._variables,
        )
        return result if best is None else result.with_sites(best, self.lower)

    def _spread(self, chosen: Indices) -> float:
        """For hundreds of sites, most of them the best selection's, only the pairs that changed are summed."""
        problem, before = self._asked, chosen[:0] if self.best is None else self._kept[self.best]
        changed = np.setxor1d(before, chosen, assume_unique=True)
        if len(chosen) < _MANY or 4 * len(changed) > len(chosen):
            return problem.spread(chosen, self.clock)
        signs, totals = np.where(np.isin(changed, chosen), 1.0, -1.0), problem.to_existing.totals[changed]
        for part in np.array_split(before, 1 + len(before) * len(changed) // 10**7):
            totals += problem.space.product(changed, part)
            self.clock.check()
        return self.lower + float(signs @ (totals + problem.space.product(changed, changed, signs) / 2))

    def _record(self, selected: tuple[str, ...] | None = None) -> None:
        lower, upper = None, None if self.proved else max(self.upper, 0.0)
        if self.best is not None:
            if self.upper < self.lower - _FAULT * max(self.lower, self.space.diameter):
                raise self.solver.fault("gave a bound below a verified selection")
            lower = self.lower
            upper = self.upper = max(self.upper, self.lower)
        self._history.append(Step(self.clock.elapsed, lower, upper, self.integer_cuts + self.lp_cuts, selected))
        if self._on_progress is not None:
            self._on_progress(self._history[-1])
