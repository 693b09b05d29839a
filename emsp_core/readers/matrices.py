"""Distance matrices: finding one in rows of cells, and checking it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.common.caps import check_matrix_rows, check_table_shape
from emsp_core.common.numerals import decimal_marks, read_numbers, readings
from emsp_core.common.words import name_list, shown
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, cell_text, numbered
from emsp_core.sites.spaces import blocks

Row = Sequence[Any]
Rows = Callable[[], Iterator[Row]]
"""Gives a table's rows afresh at each call, without the empty ones."""

LARGEST = 1e15
"""Beyond this a float cannot tell whole units apart, so it is no real distance or coordinate."""

_ROUNDING = 1e-9
_BLANK = ("", "-", "–", "—")


def checked_matrix(matrix: Floats, labels: Sequence[str] | None = None) -> Floats:
    """The matrix, if it is square, finite, at least 0, symmetric and 0 on its diagonal. Evens out rounding in place."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"A distance matrix needs as many rows as columns, but this one has the shape {matrix.shape}.")
    n = len(matrix)
    check_matrix_rows(n)

    def site(i: int) -> str:
        return f"site {i + 1}" if labels is None else shown(labels[i])

    if not (matrix.min() >= 0 and matrix.max() <= LARGEST):
        i, j = divmod(int(np.argmin((matrix >= 0) & (matrix <= LARGEST))), n)
        found = "missing or not a number" if np.isnan(matrix[i, j]) else f"{matrix[i, j]:g}"
        raise InputError(
            f"The distance from {site(i)} to {site(j)} is {found}. "
            f"Every distance must be a number from 0 to {LARGEST:g}, and not negative."
        )
    if matrix.diagonal().max() > _ROUNDING * matrix.max():
        i = int(matrix.diagonal().argmax())
        raise InputError(f"The distance from {site(i)} to itself is {matrix[i, i]:g}. Set the diagonal to 0.")
    for part in blocks(n, n):
        there, back = matrix[part], matrix[:, part].T
        if (uneven := abs(there - back) > _ROUNDING * there).any():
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
            if not readings(headings[side]) and all(cell_text(cell) in _BLANK or readings(cell) for cell in diagonal):
                return top, side
    return None


def read_matrix(rows: Rows, head: Sequence[Row], top: int, side: int, format: str, mark: str | None) -> Contents:
    """A labelled matrix. Columns that are no site's label, such as a latitude or a cost, become the table."""
    headings = [cell_text(cell) for cell in _with_corner(head[top], head[top + 1])]
    check_matrix_rows(len(headings) - 100)  # refuses at once what no number of other columns would explain
    labels = []
    for row in islice(rows(), top + 1, None):
        labels.append(cell_text(_cell(row, side)))
        check_matrix_rows(len(labels))
    places = _label_places(labels, headings, side)
    others = sorted(set(range(len(headings))) - set(places))
    check_table_shape(len(labels), len(others))
    marks = decimal_marks(_cell(row, place) for row in head[top + 1 :] for place in places[:100])
    mark = min(marks) if len(marks) == 1 else mark

    matrix, records = np.empty((len(labels), len(labels))), []
    for i, row in enumerate(islice(rows(), top + 1, None)):
        if any(map(cell_text, row[len(headings) :])):
            raise InputError(f"The matrix row {shown(labels[i])} has more cells than the header. Check its separators.")
        padded = [*row, *[""] * (len(headings) - len(row))]
        matrix[i] = _distances([padded[place] for place in places], mark, labels[i])
        records.append([padded[place] for place in others])
    notices = _fill_blanks(matrix)
    headings[side] = headings[side] or "id"
    table = numbered(pd.DataFrame(records, columns=[headings[place] for place in others]))
    if extra := [headings[place] for place in others if place != side and headings[place]]:
        notices += (f"No row of the matrix is labelled {name_list(extra)}, so those columns are not distances.",)
    label_column = table.columns[others.index(side)]
    checked_matrix(matrix, labels)
    return Contents(
        f"{format} distance matrix", table, matrix=matrix, id=label_column, decimal_mark=mark, notices=notices
    )


def _label_places(labels: list[str], headings: list[str], side: int) -> list[int]:
    across = pd.Index(headings[side + 1 :])
    for names in (pd.Index(labels), across[across.isin(labels)]):
        if names.has_duplicates:
            repeated = name_list(names[names.duplicated()].unique())
            raise InputError(f"The matrix has the label {repeated} more than once. Give each site its own.")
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


def _distances(cells: list[Any], mark: str | None, label: str) -> Floats:
    if mark != ",":
        try:
            return np.array(cells, float)
        except (ValueError, TypeError, OverflowError):
            pass
    values = read_numbers(pd.Series(cells), mark).values
    for place in np.flatnonzero(np.isnan(values)):
        if cell_text(cells[place]) not in _BLANK:
            raise InputError(
                f"The matrix row {shown(label)} has {shown(cells[place])}, which is not clearly a number. "
                "Write distances without units or thousands separators, and with a point for decimals."
            )
    return values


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
