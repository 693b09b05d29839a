"""Distance matrices: finding one in rows of cells, and checking it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.common.caps import MAX_CELLS, check_matrix_rows, check_table_shape
from emsp_core.common.numerals import decimal_marks, readings
from emsp_core.common.words import name_list, shown
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, cell_text, numbered
from emsp_core.readers.quantities import Quantities, may_be_distance, split_unit
from emsp_core.sites.spaces import blocks

Row = Sequence[Any]
Rows = Callable[[], Iterator[Row]]
"""Gives a table's rows afresh at each call, without the empty ones."""

LARGEST = 1e15
"""Beyond this a float cannot tell whole units apart, so it is no real distance or coordinate."""

ROUNDING = 1e-9


@dataclass
class AsGiven:
    """Whether a matrix may have other labels along its top than down its side; and what its reader found."""

    rectangular: bool
    targets: Sequence[str] = ()
    unit: str | None = None


_as_given: ContextVar[AsGiven | None] = ContextVar("as_given", default=None)


@contextmanager
def matrices_as_given(*, rectangular: bool = False) -> Iterator[AsGiven]:
    """In here, the readers of all formats let holes and uneven directions through, for the caller to settle.

    No proof holds on such a matrix, which is why they refuse one everywhere else.
    """
    token = _as_given.set(given := AsGiven(rectangular))
    try:
        yield given
    finally:
        _as_given.reset(token)


def checked_matrix(matrix: Floats, labels: Sequence[str] | None = None) -> Floats:
    """The matrix, if it is square, finite, at least 0, symmetric and 0 on its diagonal. Evens out rounding in place."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"A distance matrix needs as many rows as columns, but this one has the shape {matrix.shape}.")
    n = len(matrix)
    check_matrix_rows(n)

    def site(i: int) -> str:
        return f"site {i + 1}" if labels is None else shown(labels[i])

    diagonal = np.nan_to_num(matrix.diagonal())
    if diagonal.max() > ROUNDING * matrix.max(initial=0, where=matrix <= LARGEST):
        i = int(diagonal.argmax())
        raise InputError(f"The distance from {site(i)} to itself is {matrix[i, i]:g}. Set the diagonal to 0.")
    if _as_given.get():
        np.fill_diagonal(matrix, 0)
        return matrix
    if not (matrix.min() >= 0 and matrix.max() <= LARGEST):
        i, j = divmod(int(np.argmin((matrix >= 0) & (matrix <= LARGEST))), n)
        found = "missing or not a number" if np.isnan(matrix[i, j]) else f"{matrix[i, j]:g}"
        raise InputError(
            f"The distance from {site(i)} to {site(j)} is {found}. "
            f"Every distance must be a number from 0 to {LARGEST:g}, and not negative."
        )
    for part in blocks(n, n):
        there, back = matrix[part], matrix[:, part].T
        if (uneven := abs(there - back) > ROUNDING * there).any():
            i, j = divmod(int(uneven.argmax()) + part.start * n, n)
            raise InputError(
                f"The matrix is not symmetric: {site(i)} to {site(j)} is {matrix[i, j]:.12g}, but the way back is "
                f"{matrix[j, i]:.12g}. Use one value for both, such as their average."
            )
        mean = (there + back) / 2
        matrix[part], matrix[:, part] = mean, mean.T
    np.fill_diagonal(matrix, 0)
    return matrix


def find_matrix(head: Sequence[Row]) -> tuple[int, int] | None:
    """The header row and the label column, if the labels down a column come again along a row above them."""
    for top, header in enumerate(head[:20]):
        below = head[top + 1 :]
        if len(below) < 2:
            break
        headings = [cell_text(cell) for cell in _with_corner(header, below[0])]
        for side in range(min(3, len(headings) - 2)):
            places = {heading: place for place, heading in enumerate(headings) if heading and place > side}
            labels = [cell_text(_cell(row, side)) for row in below]
            known = set(labels) & set(places)
            if len(known) < 2 or len(known) < 0.6 * min(len(labels), len(places)):
                continue
            # Ordinary rows can echo each other too: bare small numbers, or a column that names each site's neighbour.
            diagonal = [_cell(row, places[label]) for row, label in zip(below, labels, strict=True) if label in known]
            if not readings(headings[side]) and all(map(may_be_distance, diagonal)):
                return top, side
    return None


def read_matrix(rows: Rows, head: Sequence[Row], top: int, side: int, format: str, mark: str | None) -> Contents:
    """A labelled matrix. Columns that are no site's label, such as a latitude or a cost, become the table."""
    headings = [cell_text(cell) for cell in _with_corner(head[top], head[top + 1])]
    if (given := _as_given.get()) and given.rectangular:
        return _rectangle(islice(rows(), top + 1, None), head[top + 1 :], headings, side, mark, given)
    check_matrix_rows(len(headings) - 100)  # refuses at once what no number of other columns would explain
    labels = []
    for row in islice(rows(), top + 1, None):
        labels.append(cell_text(_cell(row, side)))
        check_matrix_rows(len(labels))
    places = _label_places(labels, headings, side)
    others = sorted(set(range(len(headings))) - set(places))
    check_table_shape(len(labels), len(others))
    mark = _decimal_mark(head[top + 1 :], places, mark)

    matrix, records, cells = np.empty((len(labels), len(labels))), [], Quantities(mark)
    for i, row in enumerate(islice(rows(), top + 1, None)):
        padded = _padded(row, len(headings), labels[i])
        matrix[i] = cells.read([padded[place] for place in places], f"The matrix row {shown(labels[i])}")
        records.append([padded[place] for place in others])
    unit = cells.finish(matrix)
    if given:
        given.unit = unit
    notices = () if given else _fill_blanks(matrix)
    headings[side] = headings[side] or "id"
    table = numbered(pd.DataFrame(records, columns=[headings[place] for place in others]))
    if extra := [headings[place] for place in others if place != side and headings[place]]:
        notices += (f"No row of the matrix is labelled {name_list(extra)}, so those columns are not distances.",)
    label_column = table.columns[others.index(side)]
    checked_matrix(matrix, labels)
    return Contents(
        f"{format} distance matrix", table, matrix=matrix, id=label_column, decimal_mark=mark, notices=notices
    )


def _rectangle(
    body: Iterator[Row], head: Sequence[Row], headings: list[str], side: int, mark: str | None, given: AsGiven
) -> Contents:
    """Every column with a number in it is taken for a site's, since only the sites can tell which are."""
    places = [
        place
        for place in range(side + 1, len(headings))
        if headings[place] and any(may_be_distance(_cell(row, place)) for row in head)
    ]
    labels, distances, cells = [], [], Quantities(_decimal_mark(head, places, mark))
    for row in body:
        labels.append(cell_text(_cell(row, side)))
        check_pair_count(len(labels), len(places))
        padded = _padded(row, len(headings), labels[-1])
        distances.append(cells.read([padded[place] for place in places], f"The matrix row {shown(labels[-1])}"))
    matrix = np.array(distances)
    given.targets, given.unit = [headings[place] for place in places], cells.finish(matrix)
    _check_distinct(pd.Index(labels), pd.Index(given.targets))
    return Contents("Distance matrix", numbered(pd.DataFrame({"id": labels})), matrix=matrix, id="id")


def check_pair_count(origins: int, targets: int) -> None:
    if origins * targets > MAX_CELLS:
        raise InputError(
            f"The distances from {origins:,} points to {targets:,} are over the limit of {MAX_CELLS:,}. "
            "Use fewer sites or places."
        )


def _check_distinct(*sides: pd.Index) -> None:
    for names in sides:
        if names.has_duplicates:
            repeated = name_list(names[names.duplicated()].unique())
            raise InputError(f"The matrix has the label {repeated} more than once. Give each site its own.")


def _label_places(labels: list[str], headings: list[str], side: int) -> list[int]:
    across = pd.Index(headings[side + 1 :])
    _check_distinct(pd.Index(labels), across[across.isin(labels)])
    places = {heading: place for place, heading in enumerate(headings) if heading and place > side}
    if missing := [label for label in labels if label not in places]:
        raise InputError(
            f"The matrix is not square: it has a row but no column for {name_list(missing, 5)}. "
            "Use the same labels down the side and along the top."
        )
    used = [places[label] for label in labels]
    if among := sorted(set(range(min(used), max(used))) - set(used)):
        raise InputError(
            f"The matrix is not square: it has a column but no row for {name_list([headings[i] for i in among], 5)}. "
            "Add the row, or move a column that holds no distances to the end."
        )
    return used


def _decimal_mark(head: Sequence[Row], places: list[int], usual: str | None) -> str | None:
    marks = decimal_marks(split_unit(_cell(row, place))[0] for row in head for place in places[:100])
    return min(marks) if len(marks) == 1 else usual


def _padded(row: Row, width: int, label: str) -> list[Any]:
    if any(map(cell_text, row[width:])):
        raise InputError(f"The matrix row {shown(label)} has more cells than the header. Check its separators.")
    return [*row, *[""] * (width - len(row))]


def _fill_blanks(matrix: Floats) -> tuple[str, ...]:
    """Road atlases print one triangle and leave the diagonal blank."""
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    blank = np.isnan(matrix)
    if not blank.any():
        return ()
    matrix[blank] = matrix.T[blank]
    return ("Blank distances in the matrix were taken from the opposite direction.",)


def _with_corner(header: Row, first: Row) -> Row:
    """Some programs write no cell above the labels."""
    short = len(header) == len(first) - 1 and cell_text(header[0]) == cell_text(first[0]) != ""
    return ["", *header] if short else header


def _cell(row: Row, place: int) -> Any:
    return row[place] if place < len(row) else ""
