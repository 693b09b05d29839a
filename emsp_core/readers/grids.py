"""Rows of cells, from text or a spreadsheet, to a table: find the header, and set aside what is above it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import pandas as pd

from emsp_core.common.caps import MAX_COLUMNS, check_table_shape
from emsp_core.common.words import counted, shown
from emsp_core.errors import InputError
from emsp_core.readers.columns import looks_like_data, named_positions
from emsp_core.readers.contents import Contents, cell_text, numbered
from emsp_core.readers.matrices import Row, Rows, find_matrix, read_matrix

HEAD = 60
"""The header is looked for in this many rows."""

_CELLS_AT_A_TIME = 200_000
_WIDEST_JUDGED = 200
_FRACTION = re.compile(r"\d\.\d\d")  # a cell such as "lat: 48.21" is no heading
_TOO_LONG = "more cells than the header (put quotes round any value that holds the separator)"


def read_grid(rows: Rows, format: str, decimal_mark: str | None = None) -> Contents:
    head = list(islice(rows(), HEAD))
    if not head:
        raise InputError("The file is empty. It needs a header row and one row for each site.")
    if found := find_matrix(head):
        above, contents = found[0], read_matrix(rows, head, *found, format, decimal_mark)
    else:
        check_table_shape(1, max(map(_width, head)))
        above, headed = find_header(head)
        body = islice(rows(), above + headed, None)
        table, faults = _table(body, head[above:], headed, delimited=format != "Excel")
        contents = Contents(format, table, headed=headed, decimal_mark=decimal_mark, faults=faults)
    if not above:
        return contents
    start = next(filter(None, map(cell_text, head[0])), "")
    notice = f"Skipped {counted(above, 'row')} above the table, starting with {shown(start)}."
    return replace(contents, notices=(notice, *contents.notices))


def find_header(head: Sequence[Row]) -> tuple[int, bool]:
    """The row at which the table starts, and whether that row is a header."""
    if (named := named_header(head)) is not None:
        return named, True
    filled = [sum(1 for cell in row if cell_text(cell)) for row in head]
    usual = Counter(reversed(filled)).most_common(1)[0][0]
    data = [{place for place, cell in enumerate(row[:_WIDEST_JUDGED]) if looks_like_data(cell)} for row in head]
    counts = Counter(place for places in data for place in places)
    rows_with_data = sum(map(bool, data))
    numeric = {place for place, count in counts.items() if count > rows_with_data / 2}
    first = next((i for i, places in enumerate(data) if numeric and len(places & numeric) > len(numeric) / 2), None)
    wide = [i for i, count in enumerate(filled[:first]) if count > usual / 2]
    if not wide:
        return first or 0, first is None
    return max(wide, key=lambda i: filled[i] if first is not None else -i), True


def named_header(head: Sequence[Row]) -> int | None:
    """The row whose cells name a pair of coordinates. A title may too, with fewer cells, or a site, with numbers."""
    scores = {}
    for i, row in enumerate(head):
        texts = [text for text in map(cell_text, row[:MAX_COLUMNS]) if text]
        if named_positions([text for text in texts if not _FRACTION.search(text)]):
            scores[i] = len(texts) - 2 * sum(map(looks_like_data, texts))
    return max(scores, key=scores.__getitem__, default=None)


def _table(
    rows: Iterator[Row], head: Sequence[Row], headed: bool, delimited: bool
) -> tuple[pd.DataFrame, dict[int, str]]:
    header = list(head[0]) if headed else []
    if not delimited:
        width = max(map(_width, head))
    elif headed:  # in text, a row longer than the header has a separator too many, and its cells have slipped
        width = min(len(header), max(map(_width, head)))
    else:
        width = Counter(map(_width, head)).most_common(1)[0][0]
    width = max(width, 1)

    # Built in pieces, because a cell takes several times more memory as a Python string than in a column.
    pieces, faults, count = [], {}, 0
    while batch := list(islice(rows, _CELLS_AT_A_TIME // width)):
        for i, row in enumerate(batch):
            if len(row) != width:
                if delimited and _width(row) > width:
                    faults[count + i + 1] = _TOO_LONG
                batch[i] = [*row[:width], *[""] * (width - len(row))]
        count += len(batch)
        check_table_shape(count, width)
        pieces.append(pd.DataFrame(dict(enumerate(map(_column, zip(*batch, strict=True))))))
    if not pieces:
        raise InputError("The file has a header but no rows under it. Add one row for each site.")
    table, header = pd.concat(pieces), [*header, *[""] * width]
    used = [place for place in range(width) if cell_text(header[place]) or (table[place].fillna("") != "").any()]
    return numbered(table[used].set_axis([header[place] for place in used], axis=1)), faults


def _column(cells: Row) -> pd.Series:
    if set(map(type, cells)) == {str}:
        return pd.Series(cells, dtype="str").str.strip()
    return pd.Series([cell.strip() or None if isinstance(cell, str) else cell for cell in cells], dtype=object)


def _width(row: Row) -> int:
    """The length of a row without its trailing blanks."""
    return next((place for place in range(len(row), 0, -1) if cell_text(row[place - 1])), 0)
