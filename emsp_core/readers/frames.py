"""DataFrames, GeoDataFrames and arrays."""

from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.caps import check_matrix_rows, check_site_count
from emsp_core.common.words import row_list
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, cell_text, numbered
from emsp_core.readers.crs import parse_crs, to_lon_lat
from emsp_core.readers.grids import HEAD
from emsp_core.readers.matrices import LARGEST, checked_matrix, find_matrix, read_matrix
from emsp_core.sites import Sites, row_ids


def read_frame(frame: pd.DataFrame, format: str = "Table") -> Contents:
    check_site_count(len(frame))
    geometry = getattr(frame, "active_geometry_name", None)
    shapes, crs = (None, None) if geometry is None else (frame.geometry.to_numpy(), frame.crs)
    table = pd.DataFrame(frame).drop(columns=[] if geometry is None else geometry)
    square = len(table) > 1 and table.index.equals(table.columns) and is_distance_matrix(table.to_numpy())
    if square or any(table.index.names) or not pd.api.types.is_numeric_dtype(table.index.dtype):
        unnamed = table.index.names == [None] and "id" not in table.columns
        if table.index.name is None or table.index.name not in table.columns:
            table = table.rename_axis("id") if unnamed else table
            table = table.reset_index(allow_duplicates=True)

    def rows(part: pd.DataFrame = table) -> Any:
        yield list(part.columns)
        yield from (row.tolist() for row in part.to_numpy(object))

    head = list(rows(table.head(HEAD)))
    if shapes is None and (found := find_matrix(head)) and found[0] == 0:
        return read_matrix(rows, head, *found, format, None)
    if shapes is None and all(isinstance(name, int) for name in table.columns):
        table = numbered(table)
        return Contents(format, table, planar=tuple(table.columns))
    return Contents(format, numbered(table), shapes=shapes, crs=crs)


def read_array(source: Any, geographic: bool | None, matrix: bool | None, crs: Any) -> Sites:
    """Points or distances. No row is ever left out, so that site i is always row i."""
    try:
        numbers = np.array(source, float)
    except (TypeError, ValueError, OverflowError):
        numbers = np.zeros(())
    if numbers.ndim not in (1, 2) or not numbers.size:
        raise InputError(
            "Sites must be a bundled name, a file, a DataFrame, a GeoDataFrame or an array of numbers with one row "
            f"for each site. This {type(source).__name__} is none of those."
        )
    numbers = numbers.reshape(len(numbers), -1)
    check_site_count(len(numbers))
    table = pd.DataFrame(index=pd.RangeIndex(1, len(numbers) + 1))
    if matrix or (matrix is None and len(numbers) > 2 and is_distance_matrix(numbers)):
        check_matrix_rows(len(numbers))
        notice = "The array was read as a distance matrix. If its rows are points, pass matrix=False."
        return Sites(row_ids(table.index), table, matrix=checked_matrix(numbers), warnings=() if matrix else (notice,))

    geographic = bool(geographic) or crs is not None
    if geographic and numbers.shape[1] != 2:
        raise InputError(f"Geographic points need two columns, longitude then latitude, not {numbers.shape[1]}.")
    if crs is not None:
        numbers = to_lon_lat(numbers, parse_crs(crs))
    if (bad := ~(abs(numbers) <= ([360, 90] if geographic else LARGEST)).all(axis=1)).any():
        order = " Give longitude first, then latitude." if geographic else ""
        raise InputError(f"The position is missing or impossible in {row_list(table.index[bad])}. Correct it.{order}")
    if geographic:
        numbers[:, 0] -= 360 * np.sign(numbers[:, 0]) * (abs(numbers[:, 0]) > 180)
    return Sites(row_ids(table.index), table, numbers, geographic)


def is_distance_matrix(cells: np.ndarray) -> bool:
    """Square with a zero diagonal, as points almost never are."""
    if cells.shape[0] != cells.shape[1]:
        return False
    return all(cell_text(cell) == "0" for cell in cells.diagonal())
