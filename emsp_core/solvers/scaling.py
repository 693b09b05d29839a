"""Restates a program in numbers near 1, since solvers work to absolute tolerances and drop small entries unasked.

The restated program holds every point of the original. So its bounds and its infeasibility are proofs for the
original too, while its points have to be checked.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from emsp_core.common.arrays import Floats, Mask
from emsp_core.solvers.loosening import (
    LARGEST,
    TINY,
    USUAL,
    by_entry,
    by_row,
    needs,
    power_of_2,
    restate_rows,
    with_margins,
    without_fixed,
)
from emsp_core.solvers.program import Program, Rows, Solution

_WORTHLESS = 1e-7  # solvers take an objective term below this for 0


@dataclass(frozen=True)
class Scaling:
    """How one program was restated. Every factor is a power of 2, so scaling loses no digit."""

    original: Program
    restated: Program
    sizes: Floats
    units: Floats
    """What 1 in each restated column stands for."""
    row_units: Floats
    worth: float
    """What 1 in the restated objective stands for."""
    unseen: float
    """The most that the objective's removed terms can add; ∞ if a solver may overlook a term of any size."""
    freed: Mask
    """Columns that a solver may leave a little beyond the original's rows. The objective does not rest on them."""

    def fits(self, program: Program) -> bool:
        """Whether this linear program differs from the original only by bounds that call for the same scaling."""
        same = program.rows is self.original.rows and program.objective is self.original.objective
        return same and not (program.integer.any() or (_sizes(program) != self.sizes).any())

    def with_bounds_of(self, program: Program) -> Program:
        return replace(self.restated, lower=program.lower / self.units, upper=program.upper / self.units)

    def rows(self, rows: Rows) -> Rows:
        """Further rows for the restated program."""
        rows = Rows.stack([rows], len(self.units))
        return restate_rows(rows, self.units, self.sizes / self.units)[0]

    def point(self, values: Floats) -> Floats:
        return self.rounded(values * self.units)

    def rounded(self, values: Floats) -> Floats:
        """Makes whole the integer columns that the solver took as continuous."""
        if self.restated.integer is self.original.integer:
            return values
        return np.where(self.original.integer & ~self.restated.integer, values.round(), values)

    def to_settle(self, values: Floats) -> Program:
        """The linear program that fits the freed columns to the rest of this point, under the original rows."""
        program, rows = self.original, self.original.rows
        values = np.where(program.integer, values.round(), values)
        lower, upper = np.where(self.freed, program.lower, values), np.where(self.freed, program.upper, values)
        theirs = rows.magnitudes @ self.freed > 0
        rows = Rows(rows.matrix[theirs], rows.lower[theirs], rows.upper[theirs])
        program = Program(np.zeros(len(values)), lower, upper, np.zeros(len(values), bool), rows)
        return replace(program, rows=without_fixed(rows, program))

    def bound(self, bound: float) -> float:
        return math.inf if self.unseen == math.inf else bound * self.worth + self.unseen

    def solution(self, found: Solution) -> Solution:
        values = None if found.values is None else self.point(found.values)
        duals = None if found.duals is None else found.duals * self.worth / self.row_units
        return Solution(found.outcome, values, self.bound(found.bound), duals)


def is_plain(program: Program) -> bool:
    """A quick way to see that a linear program needs no restating."""
    rows, sizes = program.rows, _sizes(program)
    if program.integer.any() or not len(rows.sizes) or sizes.min() < USUAL[0]:
        return False
    worths, least = np.abs(program.objective), rows.sizes.min()
    return bool(
        least >= TINY
        and (least * LARGEST >= 1 or sizes[rows.matrix.indices[rows.sizes * LARGEST < 1]].max() <= USUAL[1])
        and rows.sizes.max() <= USUAL[1]
        and USUAL[0] <= worths.max() <= LARGEST
        and by_row(np.maximum, rows.sizes, rows).min() >= USUAL[0]
        and (worths[sizes > USUAL[1]] >= USUAL[0]).all()
    )


def restate(program: Program) -> Scaling:
    sizes, integer = _sizes(program), program.integer
    rows = without_fixed(program.rows, program) if integer.any() else program.rows
    units = _column_units(program, rows, sizes)
    if (integer & (units > 1)).any():  # a step of 1 is too fine for a solver to see, so it is left to rounding
        integer = integer & (units == 1)
    reach = sizes / units
    rows, row_units, faithful = restate_rows(rows, units, reach)

    objective, quadratic = program.objective * units, program.quadratic
    largest = max(np.abs(objective).max(initial=0), 0 if quadratic is None else np.abs(quadratic).max())
    worth = 1.0
    if largest > 0 and not USUAL[0] <= largest <= LARGEST:  # a large one stays large, so its small terms are seen
        worth = float(power_of_2(largest if largest < 1 else 2 * largest / LARGEST))
    objective /= worth
    tiny = (np.abs(objective) < _WORTHLESS) & (objective != 0)
    unseen = worth * float(np.abs(objective[tiny]) @ reach[tiny]) if faithful else math.inf
    if unseen < math.inf:
        objective[tiny] = 0
    quadratic = None if quadratic is None else quadratic / worth
    restated = Program(objective, program.lower / units, program.upper / units, integer, rows, quadratic, program.keys)
    freed = np.zeros_like(integer)
    if integer.any():
        rows, freed = with_margins(restated)
        restated = replace(restated, rows=rows)
    return Scaling(program, restated, sizes, units, row_units, worth, unseen, freed)


def _sizes(program: Program) -> Floats:
    """How far from 0 each column can be. One that is fixed at 0 counts as 1, so that fixing changes no scale."""
    sizes = np.maximum(-program.lower, program.upper)
    sizes[sizes <= 0] = 1
    return sizes


def _column_units(program: Program, rows: Rows, sizes: Floats) -> Floats:
    """A column of an unusual size gets the unit in which its terms match the others in its rows."""
    units, small, large = np.ones(len(sizes)), sizes < USUAL[0], sizes > USUAL[1]
    odd = np.where(program.integer, sizes > LARGEST, small | large)
    odd[: 0 if program.quadratic is None else len(program.quadratic)] = False
    if not odd.any():
        return units
    columns = rows.matrix.indices
    others = by_row(np.maximum, np.where(odd[columns], 0, rows.sizes), rows)
    others = np.where(others > 0, np.maximum(others, needs(rows) / USUAL[1]), needs(rows))
    others = by_entry(others, rows)
    telling = odd[columns] & (others > 0) & (rows.sizes > 0)
    matches = np.log2(others[telling]) - np.log2(rows.sizes[telling])
    least, most = np.full(len(sizes), np.inf), np.full(len(sizes), -np.inf)
    np.minimum.at(least, columns[telling], matches)
    np.maximum.at(most, columns[telling], matches)
    told = least <= most
    wanted = np.where(odd & (sizes < np.inf), sizes, 1)
    wanted[told] = np.minimum(sizes[told], 2 ** ((least[told] + most[told]) / 2))
    # One that carries the objective is in the objective's unit, which stands unless every row finds it too small.
    worths = np.abs(program.objective)
    valued = told & large & (worths >= USUAL[0]) & (worths <= LARGEST)
    wanted[valued] = np.clip(2 ** least[valued], 1, sizes[valued])
    unusual = np.where(program.integer, wanted > LARGEST, (wanted < USUAL[0]) | (wanted > USUAL[1]))
    return np.where(unusual, power_of_2(wanted), units)
