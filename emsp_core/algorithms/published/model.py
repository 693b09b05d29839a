"""What the published algorithms share: every rule spelled out, and a solver whose answers are checked and recorded."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from emsp_core import rules
from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.clock import Stopped
from emsp_core.rules import Problem
from emsp_core.rules.rule import ROUNDING
from emsp_core.search import Search
from emsp_core.sites.spaces import blocks
from emsp_core.solvers.program import Outcome, Program, Rows
from emsp_core.solvers.solver import Request

_DOUBT = (
    "A selection met the custom constraints only within the solver's tolerance. It was left out, but not ruled out."
)


@dataclass(frozen=True)
class Answer:
    bound: float
    """On the program's objective, in the problem's own unit of distance."""
    x: Floats | None
    """The site columns of the solver's point. None if it has none, or if an integer point broke a rule."""


class Model:
    """The set K of the paper, less the selections that have been dealt with one by one."""

    def __init__(self, search: Search) -> None:
        self.search, self.n = search, search.space.size
        self.rules = rules.full_program(search.problem, search.clock)
        self.allowed = np.flatnonzero(self.rules.upper[: self.n])
        to_existing = search.problem.to_existing.totals * self.rules.upper[: self.n]
        longest = search.space.between(self.allowed[:1], self.allowed).max(initial=0)
        self.unit = float(max(longest, to_existing.max() / 100)) / 4 or 1.0
        """The distance that solvers see as 1."""
        self.to_existing = to_existing / self.unit
        """The linear term of the spread."""
        self.fewest, self.most = search.problem.count_range
        self.best_point: Floats | None = None
        """The best selection, with every column of `rules`."""
        self._bound = math.inf
        self._set_aside = -math.inf

    @property
    def finished(self) -> bool:
        return min(self._bound, self.search.upper) <= self.search.good_enough

    def matrix(self) -> Floats:
        """All of Q in the solver's unit, with zeros for the excluded sites."""
        distances = np.zeros((self.n, self.n))
        distances[np.ix_(self.allowed, self.allowed)] = self.search.space.between(self.allowed, self.allowed)
        return distances / self.unit

    def linear_part(self) -> Program:
        """`rules`, with the distances to the existing sites as its objective."""
        return replace(self.rules, objective=np.pad(self.to_existing, (0, len(self.rules.objective) - self.n)))

    def largest_selection(self, within: float = 0.5) -> Floats | None:
        """A selection whose count is `within` this of the largest possible; None if there is no selection."""
        while True:
            counting = replace(self.rules, objective=(np.arange(len(self.rules.objective)) < self.n).astype(float))
            request = Request(gap=within)
            solution = self.search.solver.solve(counting, self.search.clock, request)
            if solution.outcome is Outcome.INFEASIBLE:
                self.prove(-math.inf)
                return None
            x = self._accept(solution.values)
            self.most = int(min(self.most, solution.bound + 1e-3))
            self.prove(self.search.problem.most_spread(self.most))
            if solution.outcome is Outcome.STOPPED:
                raise Stopped
            if x is not None:
                return x

    def solve(
        self,
        program: Program,
        *,
        start: Floats | None = None,
        elsewhere: float | None = None,
        lazy: Callable[[Floats], Rows | None] | None = None,
    ) -> Answer:
        """Solves a program on `rules` whose objective is no less than the spread at a best selection.

        If it holds only some counts, `elsewhere` bounds the others, and only points that beat the best are sought.
        """
        search, floor = self.search, -math.inf if elsewhere is None else max(elsewhere, self.search.lower)

        def on_point(values: Floats) -> None:
            self._offer(values)

        def on_bound(bound: float) -> None:
            bound = max(bound * self.unit, floor)
            if search.upper - bound > (search.upper - max(search.lower, 0)) / 100:  # keeps the history short
                self.prove(bound)
            if search.proved:
                raise Stopped

        request = Request(
            gap=search.gap * max(search.lower, 0) / self.unit / 4,
            start=start,
            cutoff=-math.inf if elsewhere is None else search.lower / self.unit,
            on_point=on_point,
            on_bound=on_bound,
            lazy=lazy,
        )
        solution = search.solver.solve(program, search.clock, request)
        if program.integer.any():
            x = self._accept(solution.values)
        else:
            x = None if solution.values is None else solution.values[: self.n].clip(0, 1)
        self.prove(max(solution.bound * self.unit, floor))
        if solution.outcome is Outcome.STOPPED:
            raise Stopped
        return Answer(self._snapped(solution.bound * self.unit), x)

    def solve_exactly(self, build: Callable[[], Program], complete: Callable[[Floats], Floats]) -> None:
        """Solves a program whose objective is the spread itself. `complete` adds its columns to a point of `rules`."""
        while not self.finished:
            self.search.iterations += 1
            answer = self.solve(build(), start=None if self.best_point is None else complete(self.best_point))
            if answer.x is not None and not self.finished:
                self.set_aside(answer.x)

    def prove(self, bound: float) -> None:
        """Notes that no selection which `rules` still allows exceeds `bound`."""
        self._bound = min(self._bound, self._snapped(bound))
        self.search.tighten(max(self._bound, self._set_aside))

    def set_aside(self, x: Floats) -> None:
        """Removes a selection that the solver's tolerance overrates, which would otherwise come back for ever."""
        self._set_aside = max(self._set_aside, self.search.problem.spread(np.flatnonzero(x)))
        self.rules = self.rules.with_rows(_all_but(x))

    def rejection(self, values: Floats) -> Rows | None:
        """Offers an integer point. If it breaks a rule, returns a row that now excludes it."""
        if self._offer(values):
            return None
        problem, x = self.search.problem, values[: self.n].round()
        if rules.hangs_on_variables(problem, np.flatnonzero(x)):  # other values of the variables might do
            if _DOUBT not in self.search.warnings:
                self.search.warnings.append(_DOUBT)
            self.set_aside(x)
            return _all_but(x)
        self.rules = self.rules.with_rows(row := _excluding(problem, x))
        return row

    def _accept(self, values: Floats | None) -> Floats | None:
        return None if values is None or self.rejection(values) is not None else values[: self.n].round()

    def _offer(self, values: Floats) -> bool:
        before, kept = self.search.lower, self.search.offer_point(values)
        if self.search.lower > before:
            point = values[: len(self.rules.objective)]
            self.best_point = np.where(self.rules.integer, point.round(), point)
        return kept

    def _snapped(self, bound: float) -> float:
        """No relative gap closes on a spread of 0, but a bound below every positive distance proves it."""
        if self.search.lower != 0 or not 0 < bound < 1e-5 * self.unit:
            return bound
        if ((self.to_existing > 0) & (self.to_existing * self.unit <= 2 * bound)).any():
            return bound
        for part in blocks(len(self.allowed), len(self.allowed)):
            self.search.clock.check()
            distances = self.search.space.between(self.allowed[part], self.allowed)
            if ((distances > 0) & (distances <= 2 * bound)).any():
                return bound
        return 0.0


def _all_but(x: Floats) -> Rows:
    return Rows.of(2 * x - 1, upper=x.sum() - 1)


def _excluding(problem: Problem, x: Floats) -> Rows:
    """Where many sites weigh the same, countless selections miss a limit by the same hair. One row removes them all."""
    chosen = x > 0
    for weights, most, extras in rules.totals(problem):
        if extras is not None or weights[chosen].sum() <= most + 4 * ROUNDING * abs(most):
            continue
        if weights.min() >= 0:
            return Rows.of(_as_heavy(weights, chosen), upper=(chosen & (weights > 0)).sum() - 1)
        if weights.max() <= 0:  # the same, for the sites left out
            heavy = _as_heavy(-weights, ~chosen)
            return Rows.of(heavy, lower=heavy.sum() - (~chosen & (weights < 0)).sum() + 1)
    return _all_but(x)


def _as_heavy(weights: Floats, members: Mask) -> Floats:
    """Marks the members that weigh anything, and every site that weighs as much as the heaviest of them."""
    return ((weights > 0) & (members | (weights >= weights[members].max(initial=0)))).astype(float)
