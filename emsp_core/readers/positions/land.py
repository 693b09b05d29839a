"""Where the land is, as evidence between two readings that are both possible."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.readers.datasets import BASEMAP

_SAMPLE = 100


def fits_land_better_swapped(lon_lat: Floats) -> bool:
    """Whether few of these points are on inhabited land, and nearly all would be with their axes swapped."""
    points = _some(lon_lat[(abs(lon_lat) <= 90).all(axis=1)])
    return len(points) >= 3 and _share_on_land(points) < 0.4 and _share_on_land(points[:, ::-1]) > 0.8


def best_on_land(readings: Sequence[Floats]) -> int | None:
    """Which of these readings of the same sites puts most of them on land, while no other puts many there."""
    shares = np.array([_share_on_land(points) if len(points) else 0 for points in map(_some, readings)])
    return int(shares.argmax()) if shares.max() >= 0.6 and (shares > shares.max() - 0.5).sum() == 1 else None


def _some(lon_lat: Floats) -> Floats:
    points = lon_lat[np.isfinite(lon_lat).all(axis=1) & (lon_lat != 0).any(axis=1)]
    return points[:: max(1, len(points) // _SAMPLE)]


def _share_on_land(points: Floats) -> float:
    import shapely

    inhabited = shapely.points(points[points[:, 1] > -60])
    return len(np.unique(_countries().query(inhabited, "intersects")[0])) / len(points)


@cache
def _countries() -> Any:
    import shapely

    return shapely.STRtree(shapely.get_parts(shapely.from_geojson(BASEMAP.read_text(encoding="utf-8"))))
