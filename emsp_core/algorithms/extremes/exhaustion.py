"""Solves a program to the last step of its objective, however far apart the sizes of its terms are.

A solver's bound is believed only up to a noise in proportion to the largest term that is still free. Where that leaves
the question open, the largest term is fixed either way and so taken out of the solver's sight.
"""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.clock import Clock
from emsp_core.solvers.loosening import power_of_2, without_fixed
from emsp_core.solvers.program import Outcome, Program, Rows
from emsp_core.solvers.solver import Request, Solver

ROUNDOFF = 1e-13
"""What a sum of our own may be wrong by, relative to the sizes of its terms."""
_NOISE = 1e-8  # of the largest term
_TOLERANCE = 2e-7  # for each column, in the solver's units


class Judge(Protocol):
    """Knows what a point is really worth, and what is still of interest."""

    @property
    def floor(self) -> float:
        """Only an objective above this is of interest. It is infinite once nothing is."""

    @property
    def margin(self) -> float:
        """How far the floor is above the best point."""

    def start(self) -> Floats | None: ...

    def take(self, values: Floats) -> None: ...

    def tighten(self, bound: float) -> None: ...

    def refute(self, values: Floats) -> Rows | None:
        """Rows that cut off this point, which was taken, and none of interest."""


def exhaust(program: Program, judge: Judge, solver: Solver, clock: Clock) -> None:
    """Ends with the bound at the judge's floor, unless some point could be neither confirmed nor refuted."""
    waiting, doubt = [(program, math.inf)], -math.inf

    def tell(bound: float) -> None:
        judge.tighten(max(bound, doubt, judge.floor, *(ceiling for _, ceiling in waiting)))

    def is_over() -> bool:
        return judge.floor == math.inf or clock.expired

    while waiting:
        part, ceiling = waiting.pop()
        if ceiling <= judge.floor:
            continue
        clock.check()
        view = _View.of(part, judge.margin)
        start = judge.start()
        request = Request(
            start=None if start is None else start[view.free],
            cutoff=(judge.floor - view.constant - 1.01 * view.noise) / view.unit,
            lean=start is not None,
            on_point=lambda values, view=view: judge.take(view.point(values)),  # type: ignore[misc]
            on_bound=lambda bound, view=view: tell(view.bound(bound)),  # type: ignore[misc]
        )
        values, bound = view.solve(solver, Clock(clock.remaining, is_over), request)
        if values is not None:
            judge.take(values)
        tell(ceiling := min(ceiling, bound))
        if ceiling <= judge.floor:
            continue
        clock.check()
        sizes = np.abs(part.objective) * (view.free & part.integer)
        noise_is_to_blame = ceiling - 2 * view.noise <= judge.floor and 10 * sizes.max() >= view.largest > 0
        if not noise_is_to_blame and values is not None and (rows := judge.refute(values)) is not None:
            waiting.append((part.with_rows(rows), ceiling))
        elif noise_is_to_blame:
            column = np.arange(len(sizes)) == sizes.argmax()
            waiting += [(_fixed(part, column, end), ceiling) for end in (part.lower, part.upper)]
        else:
            doubt = max(doubt, ceiling)
    tell(-math.inf)


@dataclass(frozen=True)
class Prices:
    """A bound that rests on our own arithmetic alone."""

    bound: float
    gains: Floats
    """For a 0/1 column: the bound falls by this much at 0 if it is positive, and by its size at 1 if negative."""
    point: Floats
    """A fractional point that is near the best."""

    def barred(self, floor: float) -> Mask:
        """The 0/1 columns that are 0 at every point above the floor."""
        return (self.gains < 0) & (self.bound + self.gains <= floor)

    def fix(self, program: Program, floor: float, start: Floats | None) -> Program:
        """Keeps every point above the floor, and `start`."""
        binary = program.integer & (program.lower == 0) & (program.upper == 1)
        better = np.where(self.gains > 0, 1.0, 0.0)
        settled = binary & (self.gains != 0) & (self.bound - np.abs(self.gains) <= floor)
        return _fixed(program, settled if start is None else settled & (start == better), better)


def price(program: Program, solver: Solver, clock: Clock) -> Prices | None:
    """From the duals of the linear relaxation. The bound is true whatever they are."""
    unit, rows = float(power_of_2(np.abs(program.objective).max(initial=0) / 1024 or 1.0)), program.rows
    found = solver.solve(replace(program.relaxed(), objective=program.objective / unit), clock)
    clock.check()
    if found.duals is None or found.values is None:
        return None
    limits = np.where(found.duals > 0, rows.upper, rows.lower)
    duals, limits = (np.where(np.isfinite(limits), numbers, 0) for numbers in (found.duals * unit, limits))
    gains = program.objective - rows.matrix.T @ duals
    errors = ROUNDOFF * (np.abs(program.objective) + rows.magnitudes.T @ np.abs(duals))
    with np.errstate(invalid="ignore"):  # 0 × ∞, for a variable with no limit
        corners = [(gains + sign * errors) * end for sign in (1, -1) for end in (program.lower, program.upper)]
    terms = np.append(duals * limits, np.where(np.isnan(corners), 0, corners).max(axis=0))
    sure = np.sign(gains) * np.maximum(np.abs(gains) - errors, 0)
    return Prices(float(terms.sum() + ROUNDOFF * np.abs(terms).sum()), sure, found.values)


def _fixed(program: Program, columns: Mask, values: Floats) -> Program:
    lower, upper = (np.where(columns, values, ends) for ends in (program.lower, program.upper))
    return replace(program, lower=lower, upper=upper)


@dataclass(frozen=True)
class _View:
    """What a solver is shown of a program: the free columns, with an objective in which the margin is plain to see."""

    whole: Program
    free: Mask
    constant: float
    largest: float
    unit: float
    noise: float

    @staticmethod
    def of(program: Program, margin: float) -> "_View":
        free = program.lower < program.upper
        sizes = np.abs(program.objective[free])
        largest = float(sizes.max(initial=0))
        unit = float(power_of_2(np.clip(margin / 256, largest / 2**19, largest) or 1.0))
        noise = _NOISE * largest + _TOLERANCE * unit * (50 + len(sizes))
        constant = math.fsum(program.objective[~free] * program.lower[~free])
        return _View(program, free, constant, largest, unit, noise + 4 * math.ulp(constant) if largest else 0.0)

    def point(self, values: Floats) -> Floats:
        point = self.whole.lower.copy()
        point[self.free] = values
        return point

    def bound(self, bound: float) -> float:
        return self.constant + (bound * self.unit + self.noise if self.largest or math.isinf(bound) else 0.0)

    def solve(self, solver: Solver, clock: Clock, request: Request) -> tuple[Floats | None, float]:
        whole, free = self.whole, self.free
        if not free.any():
            return (whole.lower, self.constant) if whole.admits(whole.lower, 1e-6) else (None, -math.inf)
        rows = without_fixed(whole.rows, whole)
        matrix, lower, upper = rows.matrix[:, free], whole.lower[free], whole.upper[free]
        rising, falling = matrix.maximum(0), matrix.minimum(0)
        binds = (rising @ upper + falling @ lower > rows.upper) | (rising @ lower + falling @ upper < rows.lower)
        binds[:1] = True  # not every solver takes a program with no rows
        rows = Rows(matrix[binds], rows.lower[binds], rows.upper[binds])
        if not self.largest:
            request = replace(request, cutoff=-math.inf)
        found = solver.solve(
            Program(whole.objective[free] / self.unit, lower, upper, whole.integer[free], rows), clock, request
        )
        bound = request.cutoff if found.outcome is Outcome.INFEASIBLE else found.bound
        return None if found.values is None else self.point(found.values), self.bound(bound)
