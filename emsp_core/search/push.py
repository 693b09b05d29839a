"""The state that the search for every goal works on: `Search`, for a limit in place of the spread."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.rules import Dial, Problem, broken_rule, suggest_variables
from emsp_core.solvers.solver import Solver

_PRECISION = 1e-6  # of a goal that is a sum, as of the spread
_ROUNDING = 1e-13  # what adding up may lose, so that finer steps cannot be told apart


@dataclass(frozen=True)
class GoalStep:
    """The state of a goal's search at one moment."""

    seconds: float
    value: float | None
    bound: float | None
    selected: tuple[str, ...] | None = None
    """The new best selection, on the steps that found one."""


@dataclass(frozen=True)
class Goal:
    """How far a limit could be pushed."""

    name: str
    value: float | None
    """What the selection reaches."""
    bound: float | None
    """No selection does better than this."""
    proved: bool
    history: tuple[GoalStep, ...] = ()
    asked: Mapping[str, Any] = field(default_factory=dict)
    """The changes that turn the result's problem back into the question."""

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "value": self.value, "bound": self.bound, "proved": self.proved}


class Push:
    """A prover calls `offer` and `tighten` until the goal is `proved` or the clock raises `Stopped`."""

    def __init__(
        self, problem: Problem, solver: Solver, clock: Clock, on_progress: Callable[[GoalStep], None] | None = None
    ) -> None:
        """`problem` has a goal. Its rows and its check leave that one limit out."""
        assert problem.aim is not None
        self.problem, self.aim, self.solver, self.clock = problem, problem.aim, solver, clock
        self.sign, self._on_progress = self.aim.sign, on_progress
        self.loose = problem.vary(**self.aim.lifted)
        """The other rules, as a problem with no goal."""
        self.best: Indices | None = None
        self.variables: dict[str, float] = {}
        self.value, self.bound = -self.sign * math.inf, float(self.aim.extreme)
        self.step = _step(self.aim.dial)
        """Every selection's value is a whole multiple of this, if it is not 0."""
        self.history: list[GoalStep] = []

    @property
    def impossible(self) -> bool:
        return self.bound == -self.sign * math.inf

    @property
    def precision(self) -> float:
        """A bound this near to the best value proves it. For a length, a limit this much tighter shuts the best out."""
        if self.best is None:
            return 0.0
        if self.aim.dial.unit:
            return 3 * self.problem.space.tolerance(self.value) or 1e-14 * self.problem.longest_distance
        return max(self.step / 2, _ROUNDING * abs(self.value)) if self.step else _PRECISION * abs(self.value)

    @property
    def margin(self) -> float:
        """For a sum: how far beyond the best value a bound may be, and still prove it with room for rounding."""
        return max(0.9 * self.step, self.precision / 2)

    @property
    def enough(self) -> float:
        """For a sum: a bound of this ends the search."""
        return self.value + self.sign * self.margin

    @property
    def next_value(self) -> float:
        """Ruling out this value, and all beyond it, proves the best so far."""
        return self.value + self.sign * max(self.step, self.precision)

    @property
    def proved(self) -> bool:
        """Whether the best selection's value cannot be beaten, or there is provably no selection."""
        if self.best is None:
            return self.impossible
        return self.sign * self.bound <= self.sign * (self.value + self.sign * self.precision)

    def at(self, value: float) -> Problem:
        """The problem with the goal's limit set to a value, and so with no goal."""
        return self.problem.vary(**self.aim.dial.changes(value))

    def offer(self, chosen: Indices, variables: Floats | Mapping[str, float] | None = None) -> bool:
        """Keeps these sites if they obey the other rules and beat the best so far. Returns whether they obey them."""
        chosen = np.sort(chosen)
        values = suggest_variables(self.problem, chosen, variables)
        if broken_rule(self.problem, chosen, values) is not None:
            return False
        value = self.aim.dial.needs(chosen)
        if math.isfinite(value) and self.sign * value > self.sign * self.value:
            self.best, self.value, self.variables = chosen, value, values
            self._record(tuple(self.problem.sites.ids[chosen]))
        return True

    def offer_point(self, values: Floats) -> bool:
        """`offer`, for a solver's point whose first columns are those of `rules.full_program`."""
        n = len(self.problem.sites)
        return self.offer(np.flatnonzero(values[:n] > 0.5), values[n : n + len(self.problem.variables)])

    def tighten(self, bound: float) -> None:
        """Notes a proof that no selection at all does better than `bound`, which is infinitely bad if there is none."""
        if self.step and math.isfinite(bound):
            steps = self.sign * bound / self.step
            bound = self.sign * math.floor(steps + 1e-6 + 4e-15 * abs(steps)) * self.step
        if self.sign * bound < self.sign * self.bound:
            self.bound = float(bound)
            self._record()

    def rule_out(self, value: float) -> None:
        """Notes a proof that no selection keeps the limit at this value."""
        self.tighten(value - self.sign * 1e-3 * self.step)

    def goal(self) -> Goal:
        asked = {name: getattr(self.problem, name) for name in self.aim.keywords}
        value, bound = self._state()
        return Goal(self.aim.name, value, bound, self.proved and value is not None, tuple(self.history), asked)

    def _state(self) -> tuple[float | None, float | None]:
        bound = self.bound if math.isfinite(self.bound) else None
        if self.best is None:
            return None, bound
        met = self.proved and (self.aim.dial.unit or math.isclose(self.bound, self.value, rel_tol=1e-9))
        return self.value, self.value if met else bound

    def _record(self, selected: tuple[str, ...] | None = None) -> None:
        if self.best is not None and self.sign * (self.value - self.bound) > 0:
            if abs(self.value - self.bound) > max(self.precision, 1e-9 * self.step):
                raise self.solver.fault("gave a bound that a verified selection beats")
            self.bound = self.value
        self.history.append(GoalStep(self.clock.elapsed, *self._state(), selected))
        if self._on_progress is not None:
            self._on_progress(self.history[-1])


def _step(dial: Dial) -> float:
    """The largest number that all the amounts are whole multiples of, or 0."""
    decimals, rounded = dial.decimals()
    if rounded or dial.unit:
        return 0.0
    if dial.amounts is None:
        return 1.0
    wholes = np.abs(dial.amounts * 10.0**decimals).round()
    if wholes.max(initial=0) >= 2**53:
        return 0.0
    return float(np.gcd.reduce(wholes.astype(np.int64)) or 1) / 10.0**decimals
