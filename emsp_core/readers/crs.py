"""Coordinate reference systems, named by the user or declared by a file."""

import re
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.common.words import shown
from emsp_core.errors import InputError

WGS84 = "EPSG:4326"

# A definition can name grid files, which PROJ would then open.
_NAMES_FILES = re.compile(r"PARAMETERFILE|grids|\b(init|file|model)\s*=", re.IGNORECASE)


def parse_crs(given: Any) -> Any:
    """A pyproj CRS from a code, a name, WKT, PROJJSON or a PROJ string."""
    import pyproj

    if isinstance(given, str):
        given = given.strip()
        given = f"EPSG:{given}" if given.isdigit() else re.sub(r"(?i)^epsg[ :]*(?=\d+$)", "EPSG:", given)
        if _NAMES_FILES.search(given):
            raise InputError("The CRS refers to other files, which are never opened. Name it by a code like EPSG:7855.")
    try:
        crs = pyproj.CRS.from_user_input(given)
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(f"The CRS {shown(given)} is not known. Name it by a code such as EPSG:7855.") from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"The CRS {shown(crs.name)} does not place points on a map. Name one such as EPSG:7855.")
    return crs


def in_degrees(crs: Any) -> bool:
    return bool(crs.is_geographic and crs.axis_info[0].unit_name.lower().startswith("degree"))


def to_lon_lat(points: Floats, crs: Any) -> Floats:
    """Points given as x, y in WGS 84 longitude and latitude; infinite where the CRS has no such place."""
    import pyproj

    if crs.equals(WGS84, ignore_axis_order=True):
        return points
    try:
        transformer = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
        x, y = points.T.tolist() if len(points) == 1 else points.T  # pyproj takes an array of one for a scalar
        return np.column_stack(transformer.transform(x, y))
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"The CRS {shown(crs.name)} cannot be converted to latitude and longitude. Name another."
        ) from None
