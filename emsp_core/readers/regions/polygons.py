"""Polygons made valid, and brought to longitudes from −180° to 180°."""

from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.common.words import shown
from emsp_core.errors import InputError
from emsp_core.readers.crs import to_lon_lat

_PIECES = 500  # an edge that is straight in a projection is a curve in degrees
_LEAP = 300  # degrees; an edge this long goes the short way round, over the 180th meridian


def polygons_only(shapes: np.ndarray) -> np.ndarray:
    """Each shape as a valid polygon or multipolygon, perhaps an empty one."""
    import shapely

    shapes = shapely.force_2d(shapes)
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    for row, shape in enumerate(shapes):
        if not shape.geom_type.endswith("Polygon"):
            shapes[row] = union(np.array(_polygons(shape), object))
    return shapes


def union(shapes: np.ndarray) -> Any:
    import shapely

    return shapely.union_all(shapes) if len(shapes) else shapely.Polygon()


def to_degrees(shapes: np.ndarray, crs: Any) -> np.ndarray:
    """Valid polygons in WGS 84, cut at the 180th meridian. With no CRS, the numbers are degrees already."""
    import shapely

    projected = crs is not None and crs.is_projected
    if projected:
        west, south, east, north = shapely.total_bounds(shapes)
        shapes = shapely.segmentize(polygons_only(shapes), max(east - west, north - south, 1) / _PIECES)
    shapes = shapely.transform(shapes, lambda points: points if crs is None else to_lon_lat(points, crs))
    if not (abs(shapely.get_coordinates(shapes)) <= [360.001, 90.001]).all():
        raise InputError(f"The polygons reach outside their CRS, {shown(crs.name)}. Name the right one.")
    west, _, east, _ = shapely.bounds(shapes).T
    leap = 180 if projected else _LEAP
    for row in np.flatnonzero((east - west > leap) | (east > 180) | (west < -180)):
        parts = [_cut(part, leap, projected) for part in _polygons(shapes[row])]
        shapes[row] = union(np.array(parts, object))
    return polygons_only(shapes)


def _polygons(shape: Any) -> list[Any]:
    if shape.geom_type == "Polygon":
        return [] if shape.is_empty else [shape]
    return [polygon for part in getattr(shape, "geoms", ()) for polygon in _polygons(part)]


def _cut(polygon: Any, leap: float, projected: bool) -> Any:
    import shapely

    outer, *holes = (_enclosed(shapely.get_coordinates(ring), leap, projected) for ring in shapely.get_rings(polygon))
    return outer - union(np.array(holes, object))


def _enclosed(ring: Floats, leap: float, projected: bool) -> Any:
    """What a ring encloses, with whatever lies past the 180th meridian moved to the other side."""
    import shapely

    steps = np.diff(ring[:, 0], prepend=ring[0, 0])
    lon, lat = ring[:, 0] - 360 * np.cumsum(np.sign(steps) * (abs(steps) > leap)), ring[:, 1]
    shape = shapely.Polygon(ring)
    if abs(lon[-1] - lon[0]) > 180:  # once round a pole
        if projected or not shape.is_valid:
            pole = np.copysign(90, lat.mean())
            shape = shapely.Polygon([*zip(lon, lat, strict=True), (lon[-1], pole), (lon[0], pole)])
    elif projected or (np.ptp(lon) > 0 and np.ptp(lat) < 90):  # or else it is a box round the world
        shape = shapely.Polygon(np.column_stack([lon, lat]))
    copies = np.array([shapely.transform(shape, lambda xy, turn=turn: xy + turn) for turn in ([-360, 0], 0, [360, 0])])
    return union(polygons_only(shapely.intersection(polygons_only(copies), shapely.box(-180, -90, 180, 90))))
