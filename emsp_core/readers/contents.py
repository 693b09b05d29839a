"""What a file holds, before anything is decided about which columns mean what."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.common.words import name_list, shown
from emsp_core.errors import InputError


@dataclass(frozen=True, eq=False)
class Contents:
    """One sheet, layer or table."""

    format: str
    table: pd.DataFrame
    """Cells as the file has them, under unique text headings, indexed by data row number from 1."""
    label: str = "sites"
    shapes: np.ndarray | None = None
    """One Shapely geometry, or None, per row."""
    crs: Any = None
    """The coordinate system that the file declares for its shapes."""
    matrix: Floats | None = None
    id: str | None = None
    """The column of ids, where the format settles it."""
    planar: tuple[str, ...] = ()
    """The columns of plain coordinates, where the format settles them."""
    rules: Mapping[str, Any] = field(default_factory=dict)
    headed: bool = True
    """Whether the headings are the file's own."""
    decimal_mark: str | None = None
    """The mark that the format suggests, for when no cell shows one."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """Rows that cannot be trusted, with the reason."""
    part_kind: Literal["sheet", "layer"] = "layer"
    parts: tuple[str, ...] = ()
    part: str | None = None
    notices: tuple[str, ...] = ()


def numbered(table: pd.DataFrame) -> pd.DataFrame:
    """The table with rows numbered from 1 and unique text headings."""
    return table.set_axis(pd.RangeIndex(1, len(table) + 1)).set_axis(unique_headings(table.columns), axis=1)


def unique_headings(cells: Iterable[Any]) -> list[str]:
    headings: dict[str, None] = {}
    for place, cell in enumerate(cells, 1):
        heading = " ".join(cell_text(cell).split()) or f"column {place}"
        while heading in headings:
            heading += f" ({place})"
        headings[heading] = None
    return list(headings)


def cell_text(cell: Any) -> str:
    """A cell as its owner sees it: a spreadsheet holds the id 17 as 17.0."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(cell).removesuffix(".0")
    return str(cell)


def column_text(column: pd.Series) -> pd.Series:
    """`cell_text` for a whole column."""
    if isinstance(column.dtype, pd.StringDtype) or pd.api.types.is_integer_dtype(column):
        return column.astype("str").fillna("").str.strip()
    return pd.Series([cell_text(cell) for cell in column], column.index, "str")


def choose(wanted: Any, names: Sequence[str], kind: str) -> str:
    """The sheet, layer or column that the user named, forgiving case and stray spaces."""
    if wanted in names:
        return str(wanted)
    fitting = [name for name in names if name.casefold().split() == str(wanted).casefold().split()]
    if len(fitting) > 1:
        raise InputError(f"The {kind} {shown(wanted)} could be any of {name_list(fitting)}. Spell it as one of them.")
    if fitting:
        return fitting[0]
    raise InputError(f"There is no {kind} {shown(wanted)}. The {kind}s are: {name_list(names)}.")
