"""Where things go on a map."""

import math
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from pyproj import Geod

from emsp_core.common.arrays import Floats, Indices
from emsp_core.exports.layout import plane_positions
from emsp_core.sites import Sites

MOST_CANDIDATES = 25_000
_MERCATOR_LIMIT = 85.0
_SPHERE = Geod(a=1, b=1)
_PLANE_SIZE = 100.0


@dataclass(frozen=True, eq=False)
class Layout:
    """Drawing coordinates: degrees on a Mercator map, or a plane 100 wide.

    The graphics card works in single precision, so a plane is moved and scaled: drawn = (given − origin) × scale.
    """

    given: Floats
    geographic: bool
    origin: Floats
    scale: float = 1.0
    meridian: float = 0.0
    """The middle of the map. Longitudes run on past ±180 to stay within 180 of it."""

    def place(self, given: Floats) -> Floats:
        """Drawing coordinates for points in the sites' own."""
        if not self.geographic:
            return (given - self.origin) * self.scale
        across = (given[:, 0] - self.meridian + 180) % 360 - 180 + self.meridian
        latitudes = np.radians(given[:, 1].clip(-_MERCATOR_LIMIT, _MERCATOR_LIMIT))
        return np.column_stack([across, np.degrees(np.arcsinh(np.tan(latitudes)))])

    def place_line(self, given: Floats) -> Floats:
        """As `place`, but a line across the far side of the world stays in one piece."""
        line = self.place(given)
        if self.geographic and np.ptp(line[:, 0]) > 180:
            line[:, 0] = np.unwrap(line[:, 0], period=360)
        return line

    @cached_property
    def points(self) -> Floats:
        return self.place(self.given)

    @cached_property
    def shown(self) -> Indices:
        """The candidates to draw."""
        return thinned(self.points)

    @cached_property
    def corners(self) -> Floats:
        """The south-west and the north-east corner of the sites."""
        return corners_of(self.points)

    def line(self, ends: Floats, on_sphere: bool) -> Floats:
        """The way along which the distance between two points is measured."""
        if on_sphere:
            (lon, lat), (other_lon, other_lat) = ends
            ends = np.vstack([ends[0], _SPHERE.npts(lon, lat, other_lon, other_lat, 14), ends[1]])
        return self.place_line(ends)

    def inside(self, area: Floats) -> Indices:
        """Every site, drawn or not, within a ring in drawing coordinates. The ring may cross itself."""
        shape = shapely.make_valid(shapely.Polygon(area), method="structure")
        return np.flatnonzero(shapely.intersects_xy(shape, self.points))


_layouts: WeakKeyDictionary[Sites, Layout] = WeakKeyDictionary()


def layout_of(sites: Sites) -> Layout:
    """Worked out once, and kept as long as the sites are."""
    if sites not in _layouts:
        given = plane_positions(sites)
        if sites.geographic:
            _layouts[sites] = Layout(given, True, np.zeros(2), meridian=_middle_meridian(given[:, 0]))
        else:
            scale = _PLANE_SIZE / (float(np.ptp(given, axis=0).max()) or _PLANE_SIZE)
            _layouts[sites] = Layout(given, False, given.min(axis=0), scale)
    return _layouts[sites]


def corners_of(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)])


def thinned(points: Floats, most: int = MOST_CANDIDATES) -> Indices:
    """Of too many points, one in each cell of a grid keeps the outliers, and a sample the rest."""
    if len(points) <= most:
        return np.arange(len(points))
    side, span = math.isqrt(most // 2), np.maximum(np.ptp(points, axis=0), 1e-12)
    cells = ((points - points.min(axis=0)) / span * (side - 1)).astype(int) @ [side, 1]
    rank = np.random.default_rng(0).random(len(points))
    rank[np.unique(cells, return_index=True)[1]] = -1
    return np.sort(np.argpartition(rank, most)[:most])


def _middle_meridian(longitudes: Floats) -> float:
    """Halfway across the sites, by way of the 180th meridian if that is much shorter."""
    ordered = np.sort(longitudes)
    west, east, gaps = ordered[0], ordered[-1], np.diff(ordered, prepend=ordered[0])
    if gaps.max() > max(360 - (east - west), 45):
        west, east = ordered[gaps.argmax()], ordered[gaps.argmax() - 1] + 360
    return float(west + east) / 2
