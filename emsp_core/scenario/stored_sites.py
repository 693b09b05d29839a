"""Sites as JSON, and back.

Bundled sites are stored in full too: a later release may change a set, and the file must still open whole.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from emsp_core.common.arrays import Floats
from emsp_core.common.caps import check_matrix_rows, check_table_shape
from emsp_core.common.json_field import Field
from emsp_core.readers.datasets import DATASETS, load_dataset
from emsp_core.readers.travel.travel_options import is_unit
from emsp_core.scenario import stored_travel
from emsp_core.sites import Sites
from emsp_core.sites.tabulating import distinct_names

_BLANK = type(None)
_KINDS: dict[str, tuple[set[type], str, str]] = {  # JSON types, and the dtype without and with blanks
    "text": ({str}, "str", "str"),
    "boolean": ({bool}, "bool", "boolean"),
    "integer": ({int}, "int64", "Int64"),
    "number": ({int, float, str}, "float64", "float64"),
}


def write(sites: Sites, others: Sequence[Sites] = ()) -> dict[str, Any]:
    """`others` are the existing sites and places from other files, whose travel distances are stored with these."""
    names = distinct_names(map(str, sites.table.columns), fold=False)
    matrix = sites.matrix
    optional = {
        "unit": None if sites.unit == Sites.unit else sites.unit,
        "outline": None if sites.outline is None else _write_outline(sites.outline),
        "travel": stored_travel.write(sites, others),
    }
    return {
        "label": sites.label,
        "credit": sites.credit,
        "dataset": sites.dataset,
        "warnings": list(sites.warnings),
        "geographic": bool(sites.geographic),
        "ids": sites.ids.tolist(),
        "names": None if sites.names is None else sites.names.tolist(),
        "rows": sites.table.index.tolist(),
        "coordinates": None if sites.coordinates is None else sites.coordinates.T.tolist(),
        "matrix": None if matrix is None else [row[:index].tolist() for index, row in enumerate(matrix)],
        "columns": [_write_column(name, column) for name, (_, column) in zip(names, sites.table.items(), strict=True)],
        **{key: value for key, value in optional.items() if value is not None},
    }


def read(field: Field) -> Sites:
    ids = field["ids"].texts()
    if not ids or len(set(ids)) < len(ids):
        field["ids"].refuse("a list of different ids")
    n, geographic = len(ids), field["geographic"].flag()
    check_table_shape(n, len(field["columns"].each()))
    coordinates = field["coordinates"].optional(lambda axes: _read_coordinates(axes, n, geographic))
    matrix = field["matrix"].optional(lambda rows: _read_matrix(rows, n))
    if coordinates is None and (matrix is None or geographic):
        field["coordinates"].refuse("given")
    sites = Sites(
        np.array(ids, object),
        _read_table(field, n),
        coordinates,
        geographic,
        matrix,
        names=field["names"].optional(lambda names: np.array(names.texts(n), object)),
        label=field["label"].text(),
        credit=field["credit"].text(),
        warnings=field["warnings"].optional(Field.texts, ()),
        unit=field["unit"].optional(_read_unit, Sites.unit),
        outline=field["outline"].optional(_read_outline),
    )
    sites = replace(sites, travel=field["travel"].optional(lambda travel: stored_travel.read(travel, sites)))
    name = field["dataset"].optional(Field.text)
    if name in DATASETS and write(bundled := load_dataset(name)) == write(replace(sites, dataset=name)):
        return bundled
    return sites


def _read_unit(field: Field) -> str:
    return field.value if is_unit(field.value) else field.refuse("a short name")


def _write_outline(outline: Any) -> list[Any]:
    import shapely

    polygons = [part for part in shapely.get_parts(shapely.get_parts(outline)) if part.geom_type == "Polygon"]
    return [[shapely.get_coordinates(ring).T.tolist() for ring in shapely.get_rings(one)] for one in polygons]


def _read_outline(field: Field) -> Any:
    import shapely

    polygons = [[stored_travel.read_line(ring, 4) for ring in polygon.each()] for polygon in field.each()]
    parts = [shapely.Polygon(rings[0], rings[1:]) for rings in polygons if rings]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _write_column(name: str, column: pd.Series) -> dict[str, Any]:
    if types.is_bool_dtype(column):
        kind = "boolean"
    elif types.is_signed_integer_dtype(column):
        kind = "integer"
    elif types.is_float_dtype(column):
        kind = "number"
    else:  # dates and mixed columns: rules read them as this same text
        kind, column = "text", column.astype("string")
    values = [None if blank else value for value, blank in zip(column.tolist(), column.isna(), strict=True)]
    if kind == "number":
        values = [value if value is None or math.isfinite(value) else str(value) for value in values]
    return {"name": name, "type": kind, "values": values}


def _read_table(field: Field, n: int) -> pd.DataFrame:
    rows = field["rows"].list_of({int}, "row numbers", n)
    if len(set(rows)) < n or not 0 <= min(rows) <= max(rows) < 2**63:
        field["rows"].refuse("a list of different row numbers")
    stored = field["columns"].each()
    columns = {column["name"].text(): _read_column(column, n) for column in stored}
    if len(columns) < len(stored):
        field["columns"].refuse("columns with different names")
    return pd.DataFrame(columns, index=pd.RangeIndex(n)).set_axis(pd.Index(rows))


def _read_column(field: Field, n: int) -> pd.Series:
    kind = field["type"].one_of(*_KINDS)
    allowed, plain, with_blanks = _KINDS[kind]
    values = field["values"].list_of({*allowed, _BLANK}, f"{kind} values", n)
    try:
        return pd.Series(values, dtype=with_blanks if None in values else plain)
    except (ValueError, TypeError, OverflowError):
        field["values"].refuse(f"a list of {kind} values")


def _read_coordinates(field: Field, n: int, geographic: bool) -> Floats:
    axes = [axis.numbers(n) for axis in field.each()]
    if geographic and (len(axes) != 2 or np.abs(axes[0]).max() > 360 or np.abs(axes[1]).max() > 90):
        field.refuse("a list of longitudes and a list of latitudes")
    if not axes or np.abs(axes).max() > stored_travel.LARGEST:
        field.refuse("one list of numbers below 1e100 for each axis")
    return np.column_stack(axes)


def _read_matrix(field: Field, n: int) -> Floats:
    check_matrix_rows(n)
    # Every row is checked before the square is made, so that a short file cannot ask for a huge one.
    rows = [row.numbers(index) for index, row in enumerate(field.each())]
    if len(rows) != n or not all(((row >= 0) & (row <= stored_travel.LARGEST)).all() for row in rows):
        field.refuse("each site's distances, from 0 to 1e100, to the sites before it")
    matrix = np.zeros((n, n))
    for index, row in enumerate(rows):
        matrix[index, :index] = matrix[:index, index] = row
    return matrix
