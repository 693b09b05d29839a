"""Evenly spaced points in a region, on a plane or on the globe.

The points lie in rows. On the globe the rows are parallels of a sphere that is turned to bring the region to its
equator, and each row has the step that puts its points one spacing apart. So neighbours are that far apart anywhere.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats, Indices
from emsp_core.sites.spaces import EARTH_RADIUS_KM, GreatCircle

KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180
_SLACK = 1 + 1e-6  # so that rounding never puts points three steps apart under a separation of three steps
_FINE, _COARSE = 0.01, 0.5  # degrees: the longest edge that counts as straight, on the turned and the plain globe
_WIDEST_TURNED = np.cos(np.radians(60))


@dataclass(frozen=True)
class Runs:
    """Stretches of a row that lie in the region."""

    rows: Indices
    first: Indices
    lengths: Indices

    def cells(self) -> tuple[Indices, Indices]:
        """The row and the column of every point."""
        return np.repeat(self.rows, self.lengths), _ranges(self.first, self.lengths)


class Lattice:
    """Where the rows and columns lie. That depends on `region` alone, so no point moves when part is ruled out."""

    def __init__(self, region: Any, geographic: bool) -> None:
        import shapely

        self.geographic = geographic
        self._turn = _turn_to_equator(region) if geographic else None
        self.unit = KM_PER_DEGREE if geographic else 1.0
        west, south, east, north = shapely.bounds(self.flatten(region))
        self._middle, self._size = np.array([west + east, south + north]) / 2, np.array([east - west, north - south])

    def flatten(self, region: Any) -> Any:
        """The region in the lattice's own coordinates, in which rows are level."""
        import shapely

        if self._turn is None:
            return shapely.segmentize(region, _COARSE) if self.geographic else region
        return shapely.transform(shapely.segmentize(region, _FINE), lambda points: _turned(points, self._turn))

    def ground_area(self, flat: Any) -> float:
        import shapely

        if self.geographic:
            flat = shapely.transform(flat, lambda p: np.column_stack([p[:, 0] * np.cos(np.radians(p[:, 1])), p[:, 1]]))
        return float(flat.area) * self.unit**2

    def crossings(self, flat: Any, spacing: float) -> float:
        """About how often the rows cross the region's edge, which is what `runs` costs."""
        start, end = _edges(flat)
        return float(abs(end - start)[:, 1].sum()) * self.unit / spacing

    def runs(self, flat: Any, spacing: float) -> Runs:
        start, end = _edges(flat)
        top, step = self._top(spacing), self._step(spacing)
        at_start, at_end = (top - start[:, 1]) / step, (top - end[:, 1]) / step
        first, beyond = (np.ceil(pick(at_start, at_end)).astype(np.int64) for pick in (np.minimum, np.maximum))
        rows, edge = _ranges(first, beyond - first), np.repeat(np.arange(len(start)), beyond - first)
        share = (rows - at_start[edge]) / (at_end - at_start)[edge]
        x = start[edge, 0] + share * (end - start)[edge, 0]
        # Along a row, the crossings lead into the region and out of it by turns.
        order = np.lexsort((x, rows))
        rows, x = rows[order], x[order]
        left, across = self._columns(rows, spacing)
        columns = np.ceil((x - left) / across).astype(np.int64)
        return Runs(rows[::2], columns[::2], columns[1::2] - columns[::2])

    def points(self, rows: Indices, columns: Indices, spacing: float) -> Floats:
        left, across = self._columns(rows, spacing)
        points = np.column_stack([left + columns * across, self._top(spacing) - rows * self._step(spacing)])
        return points if self._turn is None else _turned(points, self._turn.T)

    def _step(self, spacing: float) -> float:
        return spacing / self.unit * _SLACK if self.geographic else spacing

    def _halves(self, spacing: float) -> Floats:
        """The steps from the middle to the first column and row."""
        return (np.maximum(np.round(self._size / self._step(spacing)), 1) - 1) / 2

    def _top(self, spacing: float) -> float:
        return float(self._middle[1] + self._halves(spacing)[1] * self._step(spacing))

    def _columns(self, rows: Indices, spacing: float) -> tuple[Floats, Floats]:
        """Where column 0 of each row is, and the step along the row."""
        step = self._step(spacing)
        across = np.full(len(rows), step)
        if self.geographic:
            half_chord = np.sin(np.radians(min(step, 180)) / 2)
            radius = np.maximum(np.cos(np.radians(self._top(spacing) - rows * step)), half_chord / 2)
            across = np.where(radius > half_chord, 2 * np.degrees(np.arcsin(np.minimum(half_chord / radius, 1))), 360)
            if self._turn is None:  # a row may go right round, and must meet itself
                across = 360 / np.floor(360 / across)
        return self._middle[0] - self._halves(spacing)[0] * across, across


def _turn_to_equator(region: Any) -> Floats | None:
    """The rotation that takes the region's middle to 0°, 0°; None if it spreads too far round the globe to have one."""
    import shapely

    corners = GreatCircle(shapely.get_coordinates(shapely.segmentize(region, _COARSE))).points
    middle = corners.min(axis=0) + corners.max(axis=0)
    lon, lat = np.arctan2(middle[1], middle[0]), np.arctan2(middle[2], np.hypot(*middle[:2]))
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    return np.array([up, east, np.cross(up, east)]) if (corners @ up).min() > _WIDEST_TURNED else None


def _turned(lon_lat: Floats, turn: Any) -> Floats:
    x, y, z = turn @ GreatCircle(lon_lat).points.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def _edges(region: Any) -> tuple[Floats, Floats]:
    import shapely

    corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(region)), return_index=True)
    joined = ring[1:] == ring[:-1]
    return corners[:-1][joined], corners[1:][joined]


def _ranges(first: Indices, lengths: Indices) -> Indices:
    """The ranges that start at `first` and have these lengths, end to end."""
    return np.repeat(first - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
