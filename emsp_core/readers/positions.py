"""From the cells or shapes that hold positions to coordinates, with a reason for each row that has none."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.numerals import read_numbers
from emsp_core.common.words import counted, row_list, shown
from emsp_core.errors import InputError
from emsp_core.readers.columns import Position, says_lon_first, words
from emsp_core.readers.contents import Contents, column_text
from emsp_core.readers.crs import WGS84, in_degrees, parse_crs, to_lon_lat
from emsp_core.readers.degrees import Axis, parse_pair, read_angles
from emsp_core.readers.land import fits_land_better_swapped
from emsp_core.readers.matrices import LARGEST


@dataclass
class Located:
    """Coordinates for every row, filled in step by step."""

    points: Floats
    crs: str | None = None
    """The name of the system that the numbers were in; None if they are planar."""
    faults: dict[str, Mask] = field(default_factory=dict)
    """For each reason to leave rows out, the rows. The first reason that applies is the one reported."""
    notices: list[str] = field(default_factory=list)


def locate(
    contents: Contents, position: Position, *, crs: Any, geographic: bool | None, named: bool, mark: str | None
) -> Located:
    """`named` says that the user chose the columns, which are then never swapped."""
    located, declared = _numbers(contents, position, mark, angles=crs is not None and in_degrees(parse_crs(crs)))
    points, planar = located.points, position.kind == "planar"
    located.faults["the position cannot be read"] = np.asarray(~(abs(points) <= LARGEST).all(axis=1))
    usable = points[~located.faults["the position cannot be read"]]
    if geographic is False and crs is None:
        return located
    if crs is None and planar and not geographic:
        if not contents.planar and not named:
            located.notices.append(
                f"Columns {position} are taken as plain coordinates, in their own units. To put them on a map, name "
                "their CRS: EPSG:4326 for longitude and latitude."
            )
        return located
    if points.shape[1] != 2:
        raise InputError(f"A position on a map needs two coordinates, not {position}. Name just the x and y columns.")

    given = declared if crs is None else crs
    system = None if given is None or (isinstance(given, str) and given == WGS84) else parse_crs(given)
    if system is None or in_degrees(system):
        if crs is None and not geographic and 2 * (abs(usable) > 360).any(axis=1).sum() > len(usable):
            located.notices.append(
                f"The numbers in {position} are too large for degrees, so they are taken as plain coordinates. "
                "To put them on a map, name their CRS."
            )
            return located
        if given is None and position.kind == "shapes":
            located.notices.append(
                "The shapes have no CRS, and are taken as longitude and latitude. If they are not, name their CRS."
            )
        _check_order(located, position, named)
        _check_degrees(located)
    if system is not None:
        located.faults.setdefault("the position is exactly 0,0, which stands for unknown", (points == 0).all(axis=1))
        located.points = to_lon_lat(points, system)
        lon, lat = located.points.T
        located.faults["the position is outside the CRS"] = ~(abs(lon) <= 180) | ~(abs(lat) <= 90)
    located.crs = "WGS 84" if system is None else system.name
    return located


def _numbers(contents: Contents, position: Position, mark: str | None, angles: bool) -> tuple[Located, Any]:
    """The numbers as written, x first, and the CRS that came with them."""
    table = contents.table
    if position.kind == "shapes":
        assert contents.shapes is not None
        return _from_shapes(contents.shapes, "the shape is missing or cannot be read"), contents.crs
    columns, declared = [table[name] for name in position.columns], None
    if position.kind == "wkt":
        located, declared = _from_wkt(column_text(columns[0]))
    elif position.kind == "pair":
        lon_first = says_lon_first(position.columns[0])
        located = Located(np.array([parse_pair(cell, lon_first) for cell in columns[0]]))
    elif position.kind == "degrees" or (angles and len(columns) == 2):
        located = _from_angles(table, position)
    else:
        located = Located(np.column_stack([_planar(column, mark) for column in columns]))
    blank, unread = np.zeros(len(table), bool), np.isnan(located.points).any(axis=1)
    blank[unread] = np.any([column_text(column[unread]) == "" for column in columns], axis=0)
    located.faults = {"the position is missing": blank, **located.faults}
    return located, declared


def _planar(column: pd.Series, mark: str | None) -> Floats:
    values, ambiguous, _ = read_numbers(column, mark)
    if ambiguous.any():
        raise InputError(
            f"Column {column.name!r} has {shown(column[ambiguous].iloc[0])}, where the mark may stand for thousands "
            f"or for decimals, in {row_list(column.index[ambiguous])}. Write these without thousands separators."
        )
    return values


def _from_angles(table: pd.DataFrame, position: Position) -> Located:
    axes: tuple[Axis, Axis] = ("lon", "lat")
    located, crossed = Located(np.empty((len(table), 2))), []
    for place, (name, axis) in enumerate(zip(position.columns, axes, strict=True)):
        values, wrong_letter = read_angles(table[name], axis)
        crossed.append(wrong_letter)
        turned, source = _far_side(table, name, "S" if axis == "lat" else "W")
        if turned.any() and not (values < 0).any():
            values[turned] *= -1
            located.notices.append(f"Values of {name!r} count as {'south' if axis == 'lat' else 'west'} {source}.")
        located.points[:, place] = values
    both = crossed[0] & crossed[1]
    if both.any():
        located.points[both] = located.points[both, ::-1]
        located.notices.append(
            f"Columns {position} are swapped in {row_list(table.index[both])}, and were read by their N, S, E and W."
        )
    located.faults["N, S, E or W is in the wrong column"] = crossed[0] ^ crossed[1]
    return located


def _far_side(table: pd.DataFrame, name: str, letter: str) -> tuple[Mask, str]:
    """The rows that are south, or west, by a heading such as "Lat (°S)" or by letters in the next column."""
    spelled, near = set(words(name).split()), {"S": "N", "W": "E"}[letter]
    if spelled & {letter.lower(), {"S": "south", "W": "west"}[letter]} and near.lower() not in spelled:
        bracketed = re.search(rf"[(\[°]\s*(deg\w*\s*)?{letter}(outh|est)?\b", name, re.IGNORECASE)
        return np.full(len(table), bool(bracketed)), "because its heading says so"
    after = table.columns.get_loc(name) + 1
    if after < len(table.columns) and re.search(r"\b(n ?s|e ?w|dir\w*|hem\w*|ref)\b", words(table.columns[after])):
        letters = column_text(table.iloc[:, after]).str.upper()
        if letters.isin([letter, near, ""]).all():
            return (letters == letter).to_numpy(), f"where {table.columns[after]!r} says {letter}"
    return np.zeros(len(table), bool), ""


def _from_wkt(texts: pd.Series) -> tuple[Located, str | None]:
    import shapely

    codes = texts.str.extract(r"(?i)^SRID=(\d+);")[0].dropna().unique()
    if len(codes) > 1:
        raise InputError(f"Column {texts.name!r} mixes the SRIDs {codes[0]} and {codes[1]}. Convert them to one.")
    texts = texts.str.replace(r"(?i)^SRID=\d+;", "", regex=True).str.replace("−", "-")
    # GEOS recurses into collections, and its newer curve types are not known to Shapely.
    texts = texts.mask((texts.str.count("(?i)COLLECTION") > 20) | texts.str.contains("(?i)CURVE|CIRCULAR|SURFACE"), "")
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(texts.to_numpy(object), on_invalid="ignore")
    return _from_shapes(shapes, "the position cannot be read"), f"EPSG:{codes[0]}" if len(codes) else None


def _from_shapes(shapes: np.ndarray, fault: str) -> Located:
    import shapely

    present = ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)
    corners, owners = shapely.get_coordinates(shapes, return_index=True)
    present[owners[~(abs(corners) <= LARGEST).all(axis=1)]] = False
    located = Located(np.full((len(shapes), 2), np.nan), faults={fault: ~present})
    points, rows = shapely.get_coordinates(shapely.point_on_surface(shapes[present]), return_index=True)
    located.points[np.flatnonzero(present)[rows]] = points
    if extended := int((shapely.get_num_coordinates(shapes[present]) > 1).sum()):
        located.notices.append(
            f"Polygons, lines and groups of points stand as one representative point each: {counted(extended, 'row')}."
        )
    return located


def _check_order(located: Located, position: Position, named: bool) -> None:
    """Swap the axes if most rows are only possible that way; ask if many are."""
    size = abs(located.points)
    total = int(((size <= 360).all(axis=1) & (size > 0).any(axis=1)).sum())
    if_swapped = int(((size[:, 1] > 90) & (size[:, 1] <= 360) & (size[:, 0] <= 90)).sum())
    as_given = int(((size[:, 0] > 90) & (size[:, 0] <= 360) & (size[:, 1] <= 90)).sum())
    swapped = f"Latitude and longitude look swapped in {position}"
    evidence = f"{swapped}: {if_swapped:,} of {total:,} latitudes are beyond ±90°."
    most = 2 * if_swapped > total and if_swapped > 10 * as_given
    if most and not (named and position.kind == "degrees"):
        located.points[:] = located.points[:, ::-1].copy()
        located.notices.append(f"{evidence} They were read the other way round; check the map.")
    elif most or (not named and not as_given and if_swapped > max(2, total / 5)):
        raise InputError(f"{evidence} Name the latitude and longitude columns the right way round, or swap the values.")
    elif not named and not as_given and fits_land_better_swapped(located.points):
        located.notices.append(
            f"{swapped}: the sites lie at sea or in Antarctica, but would be on land the other way round. "
            "If that is wrong, name the latitude and longitude columns the right way round."
        )


def _check_degrees(located: Located) -> None:
    lon, lat = located.points.T
    located.faults |= {
        "the position is exactly 0,0, which stands for unknown": (lon == 0) & (lat == 0),
        "the latitude is beyond ±90° (if it is swapped with the longitude, swap them back)": (abs(lat) > 90)
        & (abs(lat) <= 180)
        & (abs(lon) <= 90),
        "the latitude is beyond ±90°": abs(lat) > 90,
    }
    # Where other longitudes are negative, one above 180 is a slip, not another convention.
    wrapped = (lon > 180) & (lon <= 360) & (abs(lat) <= 90)
    if wrapped.any() and not ((lon < 0) & (lon >= -180) & (abs(lat) <= 90)).any():
        lon[wrapped] = np.round(lon[wrapped] - 360, 12)
        rows = row_list(np.flatnonzero(wrapped) + 1)
        located.notices.append(f"Longitudes above 180° are read as running from 0 to 360, in {rows}.")
    located.faults["the longitude is beyond ±180°"] = abs(lon) > 180
