"""Any file of distances as a `DistanceTable`. The layout is told by what is in it, never by its name."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.words import name_list, shown
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, numbered
from emsp_core.readers.frames import read_array, read_frame
from emsp_core.readers.matrices import matrices_as_given
from emsp_core.readers.quantities import Quantities
from emsp_core.readers.text import decode
from emsp_core.readers.travel.distance_table import DistanceTable, id_index
from emsp_core.readers.travel.pair_lists import end_columns, pairs_in_text, read_pairs
from emsp_core.readers.travel.routing_json import read_routing_json
from emsp_core.readers.travel.travel_files import TravelFile, fetch, is_file
from emsp_core.sites import row_ids


def read_distances(source: Any, column: str | None = None, ids: Collection[str] = ()) -> DistanceTable:
    """A file that is known to hold distances. `ids` are those of the sites that it is wanted for."""
    if isinstance(source, np.ndarray | list):
        with matrices_as_given():
            numbers = read_array(source, None, True, None)
        return _one_measure(_unlabelled(Contents("Array", numbers.table, matrix=numbers.matrix)), column)
    file = None if isinstance(source, pd.DataFrame) else fetch(source, "distances")
    table = _in_text(file, column, ids) if file else _in_frame(source, column, ids)
    if table is None:
        with matrices_as_given(rectangular=True) as given:
            contents = file.contents() if file else read_frame(_with_labels(source))
        if given.targets and contents.matrix is not None:
            labels = id_index(contents.table["id"]), id_index(given.targets)
            table = _one_measure(DistanceTable(*labels, contents.matrix, given.unit), column)
        else:
            table = _in_contents(contents, column, ids)
        table = replace(table, notices=contents.notices + table.notices)
    return replace(table, label=file.label) if file else table


def routing_tool_table(source: Any, column: str | None, part: str | None) -> DistanceTable | None:
    """The table, if the source is plainly a list of pairs or a routing tool's answer rather than a list of sites."""
    if isinstance(source, pd.DataFrame):
        return _in_frame(source, column, ())
    file = frame = None
    with suppress(InputError):  # the reader of sites has said what is wrong
        file = fetch(source, "distances") if is_file(source) else None
    if file is None:
        return None
    if (table := _in_text(file, column, ())) is None:
        with suppress(InputError):
            frame = file.contents(part).table
        table = None if frame is None else _in_frame(frame, column, ())
    return table and replace(table, label=file.label)


def distance_columns(source: Any, ids: Collection[str] = ()) -> tuple[str, ...]:
    """The choices for `distance_column`, the default first. A square matrix has none."""
    return read_distances(source, ids=ids).columns


def _in_text(file: TravelFile, column: str | None, ids: Collection[str]) -> DistanceTable | None:
    try:
        text, _ = decode(file.data)
    except InputError:
        return None
    if text[:1000].lstrip().startswith("{"):
        return read_routing_json(text, column)
    if (found := pairs_in_text(text)) is None:
        return None
    return _in_frame(found[0], column, ids, found[1])


def _in_frame(
    frame: pd.DataFrame, column: str | None, ids: Collection[str], mark: str | None = None
) -> DistanceTable | None:
    table = numbered(pd.DataFrame(frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame))
    ends = end_columns(list(table.columns))
    return read_pairs(table, ends, column, mark, ids) if ends else None


def _in_contents(contents: Contents, column: str | None, ids: Collection[str]) -> DistanceTable:
    table = contents.table
    if found := _in_frame(table, column, ids, contents.decimal_mark):
        return found
    if contents.matrix is not None or (not contents.headed and len(table) == table.shape[1] > 1):
        return _one_measure(_unlabelled(contents), column)
    if table.shape[1] >= 3:
        ends = [(table.columns[0], table.columns[1])]
        if all(table[name].astype("str").isin(ids).mean() > 0.5 for name in ends[0]):
            return read_pairs(table, ends, column, contents.decimal_mark, ids)
    raise InputError(
        f"No distances were found in {shown(contents.label)}, whose columns are {name_list(table.columns, 8)}. Give a "
        "row for each pair, headed from_id, to_id and the distance; a square table with the ids along its top and "
        "down its side; or the JSON answer of OSRM, openrouteservice or Valhalla."
    )


def _unlabelled(contents: Contents) -> DistanceTable:
    values, cells = contents.matrix, Quantities(contents.decimal_mark)
    if values is None:
        values = np.array([cells.read(list(row), "The matrix") for row in contents.table.to_numpy(object)])
    numbers = id_index(row_ids(pd.RangeIndex(1, len(values) + 1)))
    return DistanceTable(numbers, numbers, values, cells.finish(values), has_ids=False)


def _with_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """An index of numbers is otherwise taken for mere row numbers."""
    is_labelled = not any(frame.index.names) and frame.index.astype(str).isin(frame.columns.astype(str)).sum() > 1
    return frame.rename_axis("id") if is_labelled and "id" not in frame.columns else frame


def _one_measure(table: DistanceTable, column: str | None) -> DistanceTable:
    if column is not None:
        raise InputError("--distance-column has nothing to apply to, as a square table has one measure. Leave it out.")
    return table
