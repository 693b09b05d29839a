"""Distances between sites, computed on demand so that coordinates never need an n×n matrix."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.sites.definiteness import least_shift

EARTH_RADIUS_KM = 6371.0088
TOLERANCE = 1e-9
"""Lengths are compared to this relative precision."""
_PATIENCE = 10**7  # distances, or about a tenth of a second
_BLOCK = 1 << 16  # distances at a time: half a megabyte stays in the processor's cache


def blocks(rows: int, width: int) -> Iterator[slice]:
    """Slices of `rows` rows, each small enough to fit the cache at this width."""
    step = max(16, _BLOCK // max(width, 1))
    return (slice(start, start + step) for start in range(0, rows, step))


class Space(ABC):
    """The distances Q between sites, which are named by position."""

    unit: str
    size: int

    @cached_property
    def rounding(self) -> float:
        """How much of a distance may be due to the rounding of the coordinates."""
        return 0.0

    @abstractmethod
    def between(self, a: Indices, b: Indices) -> Floats:
        """The block Q[a, b], as a new array."""

    @abstractmethod
    def near(self, site: int, radius: float) -> Indices:
        """The sites closer than `radius` to this one, itself included, in no particular order."""

    @property
    @abstractmethod
    def diameter(self) -> float:
        """A number that no distance exceeds."""

    def tolerance(self, length: float) -> float:
        """How far a distance may miss this length and still count as exactly that.

        Coordinates of 6e6 are rounded to 1e-9, which is more than one part in a billion of a step of 0.1.
        """
        return length * TOLERANCE + min(self.rounding, length * 1e-4)

    def most_spread(self, count: int) -> float:
        """A bound on the spread of any `count` sites."""
        return math.comb(count, 2) * self.diameter

    def shift(self, clock: Clock) -> float:
        """A λ ≥ 0 for which Q − λI is conditionally negative definite, the property that all cuts rest on."""
        return 0.0

    def closer(self, a: Indices, b: Indices, radius: float) -> Mask:
        """Which pairs of the block are closer than `radius`."""
        return self.between(a, b) < radius

    def product(self, a: Indices, b: Indices, weights: Floats | None = None) -> Floats:
        """Q[a, b] @ weights; with no weights, each site's total distance to the sites `b`."""
        weights = np.ones(len(b)) if weights is None else weights
        result = np.zeros((len(a), *weights.shape[1:]))
        if len(b):
            for part in blocks(len(a), len(b)):
                result[part] = self.between(a[part], b) @ weights
        return result

    def spread(self, sites: Indices, clock: Clock | None = None) -> float:
        """The sum of distances over all unordered pairs of these sites. The clock can stop a sum that takes long."""
        total = 0.0
        for part in blocks(len(sites), len(sites)):
            if clock is not None and part.start * len(sites) > _PATIENCE:
                clock.check()
            block = self.between(sites[part], sites[part.start :])
            total += block.sum() - block[:, : len(block)].sum() / 2
        return float(total)

    def closest_pair(self, sites: Indices) -> tuple[float, int, int]:
        """The least distance among two or more sites, and the two that have it."""
        best = (np.inf, -1, -1)
        for part in blocks(len(sites), len(sites)):
            block = self.between(sites[part], sites[part.start :])
            np.fill_diagonal(block, np.inf)
            row, column = np.unravel_index(block.argmin(), block.shape)
            best = min(best, (float(block[row, column]), int(sites[part][row]), int(sites[part.start + column])))
        return best


class Euclidean(Space):
    """Points in any dimension, with straight-line distances."""

    def __init__(self, points: Floats, unit: str = "units") -> None:
        self.points, self.unit, self.size = np.ascontiguousarray(points, float), unit, len(points)

    @cached_property
    def rounding(self) -> float:
        """A short distance has both ends about as far from the origin, so one stray point does not count."""
        farthest = self.points[np.abs(self.points).argmax() // self.points.shape[1]]
        others = self.points[(self.points != farthest).any(axis=1)]
        largest = np.abs(others if len(others) else farthest).max()
        return float(self.from_straight(np.spacing(np.array([largest])))[0]) * 8

    def between(self, a: Indices, b: Indices) -> Floats:
        return self.from_straight(cdist(self.points.take(a, axis=0), self.points.take(b, axis=0)))

    def closer(self, a: Indices, b: Indices, radius: float) -> Mask:
        squares = cdist(self.points.take(a, axis=0), self.points.take(b, axis=0), "sqeuclidean")
        return squares < self.to_straight(radius) ** 2

    def closest_pair(self, sites: Indices) -> tuple[float, int, int]:
        if len(sites) < 500 or self.points.shape[1] > 6:
            return super().closest_pair(sites)
        lengths, pairs = KDTree(self.points[sites]).query(self.points[sites], 2)
        return super().closest_pair(sites[np.sort(pairs[lengths[:, 1].argmin()])])

    def from_straight(self, lengths: Floats) -> Floats:
        """The distances of steps with these straight-line lengths; may reuse the array."""
        return lengths

    def to_straight(self, distance: float) -> float:
        """The straight-line length of a step of this distance."""
        return distance

    def near(self, site: int, radius: float) -> Indices:
        reach = self.to_straight(radius)
        axis, order, along, points = self._sorted
        start, stop = along.searchsorted(self.points[site, axis] + np.array([-1.001, 1.001]) * reach, side="left")
        stop = max(stop, along.searchsorted(self.points[site, axis], side="right"))
        return order[start:stop][cdist(self.points[[site]], points[start:stop], "sqeuclidean")[0] < reach**2]

    @cached_property
    def diameter(self) -> float:
        return float(self.from_straight(np.linalg.norm([np.ptp(self.points, axis=0)], axis=1))[0])

    @cached_property
    def _sorted(self) -> tuple[int, Indices, Floats, Floats]:
        """Sorted along the widest axis. Scanning a strip beats a k-d tree, which hands back Python lists."""
        axis = int(np.ptp(self.points, axis=0).argmax())
        order = np.argsort(self.points[:, axis])
        return axis, order, self.points[order, axis], self.points[order]


class GreatCircle(Euclidean):
    """Places on the Earth, held as unit vectors, with distances in km along the surface."""

    def __init__(self, points: Floats) -> None:
        """Takes longitudes and latitudes, or unit vectors."""
        if points.shape[1] == 2:
            lon, lat = np.radians(points.T)
            points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        super().__init__(points, "km")

    def most_spread(self, count: int) -> float:
        """Distance measures the great circles between two sites, and none parts more than count²/4 pairs."""
        return min(super().most_spread(count), count**2 // 4 * math.pi * EARTH_RADIUS_KM)

    def from_straight(self, lengths: Floats) -> Floats:
        lengths *= 0.5
        np.arcsin(np.minimum(lengths, 1, out=lengths), out=lengths)
        lengths *= 2 * EARTH_RADIUS_KM
        return lengths

    def to_straight(self, distance: float) -> float:
        angle = distance / EARTH_RADIUS_KM
        return 2 * math.sin(angle / 2) if angle <= math.pi else angle


class Matrix(Space):
    """Given distances: symmetric, at least 0 and with a zero diagonal, but not always those of any points."""

    def __init__(self, distances: Floats, unit: str = "units") -> None:
        self.distances, self.unit, self.size = distances, unit, len(distances)
        self._least_shift: float | None = None

    def between(self, a: Indices, b: Indices) -> Floats:
        return self.distances[np.ix_(a, b)]

    def near(self, site: int, radius: float) -> Indices:
        return np.flatnonzero(self.distances[site] < radius)

    @cached_property
    def diameter(self) -> float:
        return float(self.distances.max())

    def shift(self, clock: Clock) -> float:
        return max(0.0, self.least_shift(clock))

    def least_shift(self, clock: Clock) -> float:
        """As `shift`, but negative if Q has room to spare."""
        if self._least_shift is None:
            self._least_shift = least_shift(self.distances, clock)
        return self._least_shift
