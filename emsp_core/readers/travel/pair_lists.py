"""Tables with a row for each pair, as r5py, r5r, QGIS and ArcGIS write them."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Indices
from emsp_core.common.numerals import decimal_marks
from emsp_core.common.words import name_list, shown
from emsp_core.errors import InputError
from emsp_core.readers.contents import cell_text, unique_headings
from emsp_core.readers.delimited import find_delimiter
from emsp_core.readers.matrices import check_pair_count
from emsp_core.readers.quantities import Quantities, may_be_distance, split_unit, unit_named
from emsp_core.readers.travel.distance_table import DistanceTable, choose_measure, id_index

_KINDS = ("oid", "id", "fid", "", "index", "code", "name", "site", "node", "zone", "point", "location")
"""How the heading of a column of ids may end. Where a file has several, the earliest is the default."""
_ORIGIN = re.compile(rf"(?:from|origin|orig|source|src|input|(?:start|in)(?=.))({'|'.join(_KINDS)})")
_TARGET = re.compile(rf"(?:to|destination|dest|target|dst|(?:end|near)(?=.))({'|'.join(_KINDS)})")
_NO_MEASURE = re.compile(r".*rank|(object|o|f)?id|shapeleng(th)?|column\d+")
_LIKELIEST = (
    "totalcost",
    "traveltime(p50)?$",
    "total",
    "time|duration|minutes",
    "dist|length|km|miles|met",
    "cost",
    "",
)
_SAMPLE = 200_000


def end_columns(headings: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs of headings that say from where and to where."""
    origins, targets = (
        {match[1]: heading for heading in headings if (match := pattern.fullmatch(_plain(heading)))}
        for pattern in (_ORIGIN, _TARGET)
    )
    alike = [(origins[kind], targets[kind]) for kind in _KINDS if kind in origins and kind in targets]
    return alike or list(zip(origins.values(), targets.values(), strict=False))


def pairs_in_text(text: str) -> tuple[pd.DataFrame, str | None] | None:
    """The table and its likely decimal mark, if the first line heads a list of pairs.

    Such a list has millions of rows, which is more than the reader of sites takes.
    """
    delimiter = find_delimiter(text[:_SAMPLE])
    first = text[:_SAMPLE].lstrip("\n").partition("\n")[0]
    if not end_columns(next(csv.reader([first], delimiter=delimiter), [])):
        return None
    try:
        table = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            header=None,
            dtype="category",
            na_filter=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        where = re.search(r"(line|row) \d+", str(error))
        raise InputError(
            f"The list of pairs has a stray quote or a separator too many{f' at {where[0]}' if where else ''}. "
            "Correct it, or export it again."
        ) from None
    return table.iloc[1:].set_axis(unique_headings(table.iloc[0]), axis=1), "." if delimiter == "," else None


def read_pairs(
    table: pd.DataFrame, ends: list[tuple[str, str]], column: str | None, mark: str | None, ids: Collection[str]
) -> DistanceTable:
    """`ends` are the columns that may hold the ids. Those are taken that name the most of `ids`."""
    if table.empty:
        raise InputError("The list of pairs has a header but no rows. It needs one for each pair of sites.")
    start, end = ends[0] if len(ends) == 1 else max(ends, key=lambda pair: _labels(table[pair[0]])[1].isin(ids).sum())
    columns = _measures(table.drop(columns=[name for pair in ends for name in pair]))
    name, notices = choose_measure(column, columns)
    (rows, origins), (places, targets) = _labels(table[start]), _labels(table[end])
    check_pair_count(len(origins), len(targets))

    codes, distinct = pd.factorize(table[name], use_na_sentinel=False)
    cells = distinct.tolist()
    marks = decimal_marks(split_unit(cell)[0] for cell in islice(cells, 1000))
    reader = Quantities(min(marks) if len(marks) == 1 else mark)
    numbers = reader.read(cells, f"Column {shown(name)}")
    unit = reader.finish(numbers) or _unit_of(name, start)
    listed = numbers[codes]
    known = ~np.isnan(listed)
    values = np.full((len(origins), len(targets)), np.nan)
    values[rows[known], places[known]] = listed[known]
    if (twice := known & (values[rows, places] != listed)).any():
        i = twice.argmax()
        raise InputError(
            f"The pair from {shown(origins[rows[i]])} to {shown(targets[places[i]])} is listed as both {listed[i]:g} "
            f"and {values[rows[i], places[i]]:g}. Keep one row for each pair, such as those of one departure time."
        )
    counts_rows = _plain(start) == "originoid"
    return DistanceTable(origins, targets, values, unit, counts_rows=counts_rows, columns=columns, notices=notices)


def _labels(column: pd.Series) -> tuple[Indices, pd.Index]:
    """Each row's place among the column's distinct ids, and those ids."""
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    places, labels = pd.factorize(id_index([cell_text(cell) for cell in cells]))
    if "" in labels:
        row = int((places[codes] == labels.get_loc("")).argmax()) + 1
        raise InputError(f"Column {shown(column.name)} has no id in row {row}. Fill it in, or remove the row.")
    return places[codes], id_index(labels)


def _measures(table: pd.DataFrame) -> tuple[str, ...]:
    """The columns that may be the distance, the likeliest first."""
    names = [name for name in table.columns if not _NO_MEASURE.fullmatch(_plain(name))] or list(table.columns)
    numeric = [name for name in names if any(cell_text(c) and may_be_distance(c) for c in table[name].head(1000))]
    if not names:
        raise InputError("The list of pairs has ids, but no column of distances. Add one.")
    if not numeric and len(names) > 1:
        raise InputError(f"None of the columns {name_list(names)} holds distances. Add a column of numbers.")
    return tuple(
        sorted(numeric or names, key=lambda name: [not re.search(words, _plain(name)) for words in _LIKELIEST])
    )


def _unit_of(heading: str, origin_heading: str) -> str | None:
    if origin_heading == "from_id" and re.fullmatch(r"travel_time(_p\d+)?", heading):  # r5py and r5r
        return "min"
    return unit_named(re.split(r"[\W_]+", heading.strip(" )]"))[-1])


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())
