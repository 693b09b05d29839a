"""Where no count or total ties them, the parts of a program that share no row are solved one by one."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from emsp_core.algorithms.extremes import efforts
from emsp_core.algorithms.extremes.annealing import improve
from emsp_core.algorithms.extremes.contest import Contest
from emsp_core.algorithms.extremes.exhaustion import exhaust, price
from emsp_core.algorithms.extremes.formulation import Formulation
from emsp_core.algorithms.extremes.frontier import best_packing
from emsp_core.algorithms.extremes.rivals import gathered
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock, Stopped, part_of
from emsp_core.solvers.program import Program, Rows


def falls_apart(formulation: Formulation) -> bool:
    """Whether its only rows that matter are cliques and needed places."""
    size = len(formulation.field)
    plain = len(formulation.program.objective) == size and formulation.has_all_cliques
    return plain and formulation.field.terms.is_untied(size)


def solve_in_parts(contest: Contest, formulation: Formulation, start: Floats, clock: Clock) -> None:
    """Each part's relaxation first, for an early bound; then the proofs, the smallest first."""
    program, solver, size = formulation.program, contest.push.solver, len(start)
    local = slice(formulation.tying_rows, None)
    matrix, lower, upper = program.rows.matrix[local], program.rows.lower[local], program.rows.upper[local]
    labels = connected_components(sparse.block_array([[None, matrix.T], [matrix, None]]), directed=False)[1]
    groups = gathered(np.unique(labels[:size], return_inverse=True)[1], efforts.PART)
    whole, by_column, parts = _Whole(contest, formulation, start.copy()), matrix.tocsc(), []
    for columns in groups:
        clock.check()
        own = np.unique(by_column[:, columns].indices)
        rows = Rows(matrix[own][:, columns], lower[own], upper[own])
        ends = program.lower[columns], program.upper[columns]
        parts.append(_Part(whole, columns, Program(program.objective[columns], *ends, program.integer[columns], rows)))
    whole.parts = parts
    try:
        for part in parts:
            if len(part.program.rows) and (prices := price(part.program, solver, clock)) is not None:
                part.take(prices.point.round())
                part.tighten(prices.bound)
                part.program = prices.fix(part.program, part.floor, part.start())
        for part in parts:
            if part.bound > part.floor and formulation.field.footprints is None and len(part.columns) <= efforts.MANY:
                _along_a_front(part, part_of(clock, 0.5))
            if part.bound > part.floor and len(part.columns) > 2 * efforts.PART:
                _search(part, formulation.field, part_of(clock, 0.4))
            if part.bound > part.floor:
                exhaust(part.program, part, solver, clock)
    finally:
        whole.tell(at_once=True)


def _along_a_front(part: "_Part", clock: Clock) -> None:
    """For a part whose rows are all cliques. What its sums lose by rounding is far less than the margin."""
    program = part.program
    taken, cliques = program.lower > 0, program.rows.matrix
    free = np.flatnonzero((program.upper > program.lower) & (cliques.T @ (cliques @ taken) == 0))
    with suppress(Stopped):
        found = best_packing(cliques[:, free], program.objective[free], efforts.CHOICES, clock) if len(free) else free
        if found is not None:
            taken[free[found]] = True
            part.take(taken.astype(float))
            value = math.fsum(program.objective[taken])
            part.tighten(value + 2 * len(found) * math.ulp(program.objective[free[found]].sum()))


def _search(part: "_Part", field: Field, clock: Clock) -> None:
    """Only a large part is harder for a solver than for the local search."""
    footprints = field.footprints and replace(field.footprints.among(part.columns), spare=0.0)
    start = np.flatnonzero(part.start())
    moves = 3 * efforts.MOVES * len(start)
    for chosen in improve(Field(field.terms, field.sites[part.columns], footprints), start, moves, clock):
        part.take(np.bincount(chosen, minlength=len(part.columns)).astype(float))
        if part.bound <= part.floor:
            return


class _Whole:
    def __init__(self, contest: Contest, formulation: Formulation, point: Floats) -> None:
        self.contest, self._field, self.point = contest, formulation.field, point
        self.parts: list[_Part] = []
        self.news = 0
        """How many sites are in the parts that have improved since the last offer."""

    def tell(self, at_once: bool = False) -> None:
        """An offer is checked as a whole, which is too slow to do for each of hundreds of parts."""
        if self.news > (0 if at_once else len(self.point) // 10):
            self.news = 0
            self.contest.offer(self._field, np.flatnonzero(self.point))
        bound = math.fsum(part.bound for part in self.parts)
        self.contest.tighten(bound + 4 * math.ulp(bound))


class _Part:
    """The `Judge` of a part. Its rows have whole numbers only, so it can check a point exactly."""

    def __init__(self, whole: _Whole, columns: Indices, program: Program) -> None:
        self._whole, self.columns, self.program, self._rows = whole, columns, program, replace(program)
        self._step, self._value = whole.contest.push.step, math.fsum(program.objective * self.start())
        self.bound = math.fsum(np.maximum(program.objective * program.lower, program.objective * program.upper))

    @property
    def margin(self) -> float:
        return 0.9 * self._step or 1e-7 * abs(self._value)

    @property
    def floor(self) -> float:
        return self._value + self.margin

    def start(self) -> Floats:
        return self._whole.point[self.columns]

    def take(self, values: Floats) -> None:
        values = values.round()
        if (value := math.fsum(self.program.objective * values)) > self._value and self._rows.admits(values, 0):
            self._whole.point[self.columns], self._value = values, value
            self._whole.news += len(values)
            self._whole.tell()

    def tighten(self, bound: float) -> None:
        """The program may have lost the points that are not above the floor."""
        bound = max(bound, self.floor)
        if self._step and bound < math.inf:
            steps = (bound - self._value) / self._step
            bound = self._value + math.floor(steps + 0.01 + 1e-15 * abs(bound) / self._step) * self._step
        if bound < self.bound:
            self.bound = bound
            self._whole.tell()

    def refute(self, values: Floats) -> None:
        return None
