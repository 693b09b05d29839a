"""Scales and loosens rows until a solver can be trusted with them. No change loses a point that a row allowed."""

import numpy as np
from scipy import sparse

from emsp_core.common.arrays import Floats, Mask
from emsp_core.solvers.program import Program, Rows

USUAL = 2.0**-4, 2.0**12  # sizes that are left as they are
LARGEST = 2.0**20  # beyond this, a value's rounding error nears a solver's tolerance
TINY = 2e-9  # HiGHS and SCIP take an entry of 1e-9 for 0
_MARGIN = 2e-6  # presolve and cuts have ruled out integer points that met a limit more nearly than this


def without_fixed(rows: Rows, program: Program) -> Rows:
    """Moves the fixed columns into the limits, so that they do not set the scale of what is left to decide."""
    fixed = program.lower == program.upper
    if not (entries := fixed[rows.matrix.indices]).any():
        return rows
    values = np.where(fixed, program.lower, 0)
    taken = rows.matrix @ values
    # Sums of whole numbers are exact. Others are rounded, which may loom large in what is left.
    rough = by_row(np.logical_or, entries & (rows.sizes != rows.sizes.round()), rows) > 0
    error = 1e-14 * (rows.magnitudes @ np.abs(values))
    error[~rough & (error < 1)] = 0
    return Rows(_keeping(rows, rows.matrix.data, ~entries), rows.lower - taken - error, rows.upper - taken + error)


def restate_rows(rows: Rows, units: Floats, reach: Floats) -> tuple[Rows, Floats, bool]:
    """The rows, their units, and whether they are free of terms that matter and that a solver may overlook."""
    columns = rows.matrix.indices
    data = rows.matrix.data * units[columns]
    largest = np.maximum(by_row(np.maximum, np.abs(data), rows), needs(rows) / LARGEST)
    usual = (largest == 0) | ((largest >= USUAL[0]) & (largest <= USUAL[1]))
    row_units = np.where(usual, 1, power_of_2(largest))
    data /= by_entry(row_units, rows)
    matrix = sparse.csr_array((data, columns, rows.matrix.indptr), rows.matrix.shape)
    slack, faithful = np.zeros(len(rows)), True
    if (faint := np.abs(data) * LARGEST < 1).any():
        doubtful = faint & (data != 0) & (reach[columns] > LARGEST)
        tiny = (np.abs(data) < TINY) & ~doubtful
        slack = by_row(np.add, np.abs(data) * np.where(tiny, reach[columns].clip(max=LARGEST), 0), rows)
        matrix, faithful = _keeping(rows, data, ~tiny), not doubtful.any()
    return Rows(matrix, rows.lower / row_units - slack, rows.upper / row_units + slack), row_units, faithful


def with_margins(program: Program) -> tuple[Rows, Mask]:
    """Loosens the rows that an integer point can meet by a hair, and names the continuous columns that this frees.

    Rows on which the objective rests through continuous columns stay as they are, or no small gap would close.
    """
    rows, integer, columns = program.rows, program.integer, program.rows.matrix.indices

    def holding(entries: Mask) -> Mask:
        return by_row(np.logical_or, entries, rows) > 0

    def within(chosen: Mask) -> Mask:
        return np.bincount(columns[by_entry(chosen, rows) > 0], minlength=len(integer)) > 0

    valued = ~integer & (program.objective != 0)
    delicate = holding(integer[columns] & (rows.sizes != rows.sizes.round()))
    if not delicate.any():
        return rows, np.zeros_like(integer)
    while (more := within(bearing := holding(valued[columns])) & ~integer & ~valued).any():
        valued |= more
    delicate &= ~bearing
    margin = _MARGIN * np.maximum(by_row(np.maximum, rows.sizes, rows), 1) * delicate
    freed = ~integer & ~valued & (within(delicate) & ~integer).any()
    return Rows(rows.matrix, rows.lower - margin, rows.upper + margin), freed


def needs(rows: Rows) -> Floats:
    """How far from 0 each row has to be."""
    return np.nan_to_num(np.maximum(rows.lower, -rows.upper).clip(0), posinf=0)


def by_row(how: np.ufunc, entries: Floats | Mask, rows: Rows) -> Floats:
    """Reduces one number for each entry to one for each row; 0 for an empty row."""
    starts = rows.matrix.indptr
    filled, reduced = starts[1:] > starts[:-1], np.zeros(len(rows))
    reduced[filled] = how.reduceat(entries, starts[:-1][filled])
    return reduced


def by_entry(values: Floats | Mask, rows: Rows) -> Floats:
    return np.repeat(1.0 * values, np.diff(rows.matrix.indptr))


def _keeping(rows: Rows, data: Floats, kept: Mask) -> sparse.csr_array:
    starts = np.append(0, kept.cumsum())[rows.matrix.indptr].astype(np.int32)
    return sparse.csr_array((data[kept], rows.matrix.indices[kept], starts), rows.matrix.shape)


def power_of_2(sizes: Floats | float) -> Floats:
    """The largest power of 2 that is no more than each size."""
    return np.asarray(np.ldexp(0.5, np.frexp(sizes)[1]))
