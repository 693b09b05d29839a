"""From the cells or shapes that hold positions to coordinates, with a reason for each row that has none."""

from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.common.numerals import read_numbers
from emsp_core.common.words import counted, row_list, shown
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, column_text
from emsp_core.readers.crs import WGS84, in_degrees, parse_crs, to_lon_lat
from emsp_core.readers.matrices import LARGEST
from emsp_core.readers.positions.angles import from_angles
from emsp_core.readers.positions.axis_order import check_order, check_projected_order, from_pairs
from emsp_core.readers.positions.located import Located, Offer, Position
from emsp_core.readers.positions.shapes import read_shapes, usable_shapes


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
        if not contents.planar and _look_like_degrees(usable):
            located.offers.append(Offer("Read them as longitude and latitude", {"crs": WGS84}))
        return located
    if points.shape[1] != 2:
        raise InputError(f"A position on a map needs two coordinates, not {position}. Name just the x and y columns.")

    given = declared if crs is None else crs
    system = None if given is None or (isinstance(given, str) and given == WGS84) else parse_crs(given)
    if system is None or in_degrees(system):
        if crs is None and not geographic and 2 * (abs(usable) > 360).any(axis=1).sum() > len(usable):
            located.doubt(
                f"The numbers in {position} are too large for degrees, so they are taken as plain coordinates. "
                "To put them on a map, name their CRS."
            )
            return located
        if given is None and position.kind == "shapes":
            located.notices.append(
                "The shapes have no CRS, and are taken as longitude and latitude. If they are not, name their CRS."
            )
        check_order(located, position, named or position.first is not None)
        _check_degrees(located)
    else:
        check_projected_order(located, position, system, named)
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
        shapes, declared = read_shapes(column_text(columns[0]))
        located = _from_shapes(shapes, "the position cannot be read")
    elif position.kind == "pair":
        located = from_pairs(table, position)
    elif position.kind == "degrees" or (angles and len(columns) == 2):
        located = from_angles(table, position)
    else:
        located = Located(np.column_stack([_planar(column, mark) for column in columns]))
    blank, unread = np.zeros(len(table), bool), np.isnan(located.points).any(axis=1)
    blank[unread] = np.any([column_text(column[unread]) == "" for column in columns], axis=0)
    located.faults = {"the position is missing": blank, **located.faults}
    return located, declared


def _look_like_degrees(points: Floats) -> bool:
    if points.shape[1] < 2 or not len(points):
        return False
    sizes = np.sort(np.quantile(abs(points[:, :2]), 0.9, axis=0))
    return bool((sizes <= [90, 360]).all() and (points[:, :2] % 1).any())


def _planar(column: pd.Series, mark: str | None) -> Floats:
    values, ambiguous, _ = read_numbers(column, mark)
    if ambiguous.any():
        raise InputError(
            f"Column {column.name!r} has {shown(column[ambiguous].iloc[0])}, where the mark may stand for thousands "
            f"or for decimals, in {row_list(column.index[ambiguous])}. Write these without thousands separators."
        )
    return values


def _from_shapes(shapes: np.ndarray, fault: str) -> Located:
    import shapely

    present = usable_shapes(shapes)
    located = Located(np.full((len(shapes), 2), np.nan), faults={fault: ~present})
    points, rows = shapely.get_coordinates(shapely.point_on_surface(shapes[present]), return_index=True)
    located.points[np.flatnonzero(present)[rows]] = points
    if extended := int((shapely.get_num_coordinates(shapes[present]) > 1).sum()):
        located.notices.append(
            f"Polygons, lines and groups of points stand as one representative point each: {counted(extended, 'row')}."
        )
    return located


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
