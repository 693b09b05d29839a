"""A check of the axis order for places where either order is possible, such as Europe."""

from functools import cache
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.readers.datasets import BASEMAP

_SAMPLE = 100


def fits_land_better_swapped(lon_lat: Floats) -> bool:
    """Whether few of these points are on inhabited land, and nearly all would be with their axes swapped."""
    points = lon_lat[(abs(lon_lat) <= 90).all(axis=1) & (lon_lat != 0).any(axis=1)]
    points = points[:: max(1, len(points) // _SAMPLE)]
    return len(points) >= 3 and _share_on_land(points) < 0.4 and _share_on_land(points[:, ::-1]) > 0.8


def _share_on_land(points: Floats) -> float:
    import shapely

    inhabited = shapely.points(points[points[:, 1] > -60])
    return len(np.unique(_countries().query(inhabited, "intersects")[0])) / len(points)


@cache
def _countries() -> Any:
    import shapely

    return shapely.STRtree(shapely.get_parts(shapely.from_geojson(BASEMAP.read_text(encoding="utf-8"))))
