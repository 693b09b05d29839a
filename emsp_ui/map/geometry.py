"""Where things go on a map: the view that fits, the thinned candidates, the discs and the lines."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from pyproj import Geod

from emsp_core.common.arrays import Floats, Indices
from emsp_core.exports.layout import plane_positions
from emsp_core.sites import Sites
from emsp_core.sites.spaces import EARTH_RADIUS_KM

MOST_CANDIDATES = 25_000
_MERCATOR_LIMIT = 85.0
_SPHERE = Geod(a=EARTH_RADIUS_KM, b=EARTH_RADIUS_KM)
_PLANE_SIZE = 100.0


@dataclass(frozen=True, eq=False)
class Layout:
    """Every site's place in drawing coordinates: longitude and latitude, or a plane 100 wide.

    The browser draws in single precision, so a plane is moved and scaled: drawn = (given − origin) × scale.
    """

    points: Floats
    geographic: bool
    origin: Floats
    scale: float

    @cached_property
    def shown(self) -> Indices:
        """The candidates to draw. Of too many, one in each cell of a grid keeps the outliers, and a sample the rest."""
        n = len(self.points)
        if n <= MOST_CANDIDATES:
            return np.arange(n)
        span = np.maximum(np.ptp(self.points, axis=0), 1e-12)
        cells = ((self.points - self.points.min(axis=0)) / span * 119).astype(int) @ [120, 1]
        rank = np.random.default_rng(0).random(n)
        rank[np.unique(cells, return_index=True)[1]] = -1
        return np.sort(np.argpartition(rank, MOST_CANDIDATES)[:MOST_CANDIDATES])

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east, north. East is above 180 for sites that lie across that meridian."""
        (west, south), (east, north) = self.points.min(axis=0), self.points.max(axis=0)
        if self.geographic:
            longitudes = np.sort(self.points[:, 0])
            gaps = np.diff(longitudes, prepend=longitudes[0])
            if gaps.max() > max(360 - (east - west), 45):
                west, east = longitudes[gaps.argmax()], longitudes[gaps.argmax() - 1] + 360
        return float(west), float(south), float(east), float(north)

    def view(self, width: int, height: int) -> dict[str, Any]:
        """The deck.gl view state that shows every site in this many pixels."""
        west, south, east, north = self.bounds
        if not self.geographic:
            across, up = max(width - 130, 60) / max(east - west, 1), max(height - 90, 60) / max(north - south, 1)
            return {"target": [(west + east) / 2, (south + north) / 2, 0], "zoom": math.log2(min(across, up))}
        low, high = (math.asinh(math.tan(math.radians(latitude))) for latitude in (south, north))
        across, up = width * 360 / max(east - west, 1e-3), height * math.tau / max(high - low, 1e-5)
        return {
            "longitude": ((west + east) / 2 + 180) % 360 - 180,
            "latitude": math.degrees(math.atan(math.sinh((low + high) / 2))),
            "zoom": min(math.log2(0.93 * min(across, up) / 512), 15),
        }

    def pixels_per_unit(self, width: int, height: int) -> float:
        """The size on screen of one drawing unit from west to east, in the view that shows every site."""
        return float(2 ** self.view(width, height)["zoom"] * (512 / 360 if self.geographic else 1))

    def keeps_circles(self, sites: Indices, radius: float, on_sphere: bool) -> bool:
        """Whether discs around these sites look like circles around them, to within 2% of their radius."""
        if not on_sphere:
            return not self.geographic
        angle, latitude = radius / EARTH_RADIUS_KM, math.radians(np.abs(self.points[sites, 1]).max())
        return angle * max(math.tan(latitude), 0.5) / 2 < 0.02

    def discs(self, sites: Indices, radius: float, on_sphere: bool, corners: int = 32) -> Floats:
        """A ring of points around each site. A ring across the 180th meridian stays in one piece."""
        centres, angles = self.points[sites], np.linspace(0, 360, corners, endpoint=False)
        if on_sphere:
            lon, lat, bearing = np.broadcast_arrays(centres[:, :1], centres[:, 1:], angles)
            ring_lon, ring_lat, _ = _SPHERE.fwd(lon, lat, bearing, np.full(lon.shape, radius))
            rings = np.stack([lon + (ring_lon - lon + 180) % 360 - 180, ring_lat], axis=-1)
        else:
            circle = np.column_stack([np.sin(np.radians(angles)), np.cos(np.radians(angles))])
            rings = centres[:, None] + radius * self.scale * circle
        return _drawable(rings) if self.geographic else rings

    def line(self, one: int, other: int, on_sphere: bool) -> Floats:
        """The way along which the distance between two sites is measured."""
        ends = self.points[[one, other]]
        if not on_sphere:
            return ends
        (lon, lat), (other_lon, other_lat) = ends
        path = np.vstack([ends[0], _SPHERE.npts(lon, lat, other_lon, other_lat, 14), ends[1]])
        path[:, 0] = np.unwrap(path[:, 0], period=360)
        return _drawable(path)

    def ticks(self, axis: int) -> list[tuple[float, float]]:
        """Round values along one axis of a plane, each with its drawing coordinate."""
        rough = _PLANE_SIZE / self.scale / 6
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        low, high = (self.bounds[side] / self.scale + self.origin[axis] for side in (axis, axis + 2))
        values = step * np.arange(math.ceil(low / step - 0.15), math.floor(high / step + 0.15) + 1)
        return [(float(value), float((value - self.origin[axis]) * self.scale)) for value in values]


_layouts: WeakKeyDictionary[Sites, Layout] = WeakKeyDictionary()


def layout_of(sites: Sites) -> Layout:
    """Worked out once, and kept as long as the sites are."""
    if sites not in _layouts:
        if sites.geographic and sites.coordinates is not None:
            _layouts[sites] = Layout(_drawable(sites.coordinates), True, np.zeros(2), 1.0)
        else:
            points = plane_positions(sites)
            origin, scale = points.min(axis=0), _PLANE_SIZE / (float(np.ptp(points, axis=0).max()) or 1.0)
            _layouts[sites] = Layout((points - origin) * scale, False, origin, scale)
    return _layouts[sites]


def _drawable(lon_lat: Floats) -> Floats:
    return np.clip(lon_lat, [-math.inf, -_MERCATOR_LIMIT], [math.inf, _MERCATOR_LIMIT])
