"""Cells: a tree of ever smaller groups of sites, which knows the groups that are wholly close to each other."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.spatial.distance import cdist

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.sites.spaces import Euclidean, Space, blocks

CORNERS = 12
MOST_MEASURED = 3e8
"""Pairs of points times dimensions. No outline fits well in over three, so up to this much work they are measured."""
_MOST_DIMENSIONS = 10
_MOST_UNEVEN_SPLITS = 60  # in a row: outliers can make each split part a single site from the rest
_ROUNDING = 1e-13  # of the largest coordinate: hundreds of times what the few steps to an outline can lose

_ANGLES = np.arange(CORNERS) * 2 * np.pi / CORNERS
_NORMALS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_NEXT = np.roll(np.arange(CORNERS), -1)
_MEETING = np.linalg.inv(np.stack([_NORMALS, _NORMALS[_NEXT]], axis=1))
"""Takes the offsets of a side and the next to the corner where they meet."""


class Unsuitable(Exception):
    """There is no SAT solver, or the width is too small or the distances too disorderly for cells to help."""


class Cells(ABC):
    """Cells are numbered as they are made. Cell 0 holds every site, and is its own parent."""

    def __init__(self, space: Space, sites: Indices) -> None:
        self.space, self._order, self._made = space, sites.copy(), 0
        most = 2 * len(sites)
        self._start, self._stop = np.zeros(most, int), np.zeros(most, int)
        self.parent, self._depth = np.zeros(most, int), np.zeros(most, int)
        self.halves: dict[int, tuple[int, int]] = {}
        self.middle = np.zeros(most, int)
        """The site that stands for each cell."""
        self.size = np.zeros(most)
        """A distance that no two of a cell's sites exceed. A cell can be split unless this is 0."""
        self._add(0, len(sites), 0)

    def __len__(self) -> int:
        return self._made

    def members(self, cell: int) -> Indices:
        return self._order[self._start[cell] : self._stop[cell]]

    def apart_from(self, cell: int) -> Mask:
        """The cells that share no site with this one."""
        return (self._stop[: len(self)] <= self._start[cell]) | (self._start[: len(self)] >= self._stop[cell])

    def split(self, cell: int) -> tuple[int, int]:
        members, start, stop = self.members(cell), self._start[cell], self._stop[cell]
        deep = self._depth[cell] > _MOST_UNEVEN_SPLITS
        beyond = np.arange(len(members)) >= len(members) // 2 if deep else self._beyond(members)
        members[:] = np.concatenate([members[~beyond], members[beyond]])
        cut = stop - np.count_nonzero(beyond)
        self.halves[cell] = self._add(start, cut, cell), self._add(cut, stop, cell)
        return self.halves[cell]

    def _add(self, start: int, stop: int, parent: int) -> int:
        cell, self._made = self._made, self._made + 1
        self._start[cell], self._stop[cell], self.parent[cell] = start, stop, parent
        self._depth[cell] = self._depth[parent] + 1
        self.middle[cell], self.size[cell] = self._describe(cell, self.members(cell))
        return cell

    @abstractmethod
    def close_to(self, cell: int, width: float) -> Mask:
        """Cells of which no site is over `width` from any site of this one. It may miss some, but none of size 0."""

    @abstractmethod
    def _describe(self, cell: int, members: Indices) -> tuple[int, float]:
        """Takes note of a new cell. Returns its middle and its size."""

    @abstractmethod
    def _beyond(self, members: Indices) -> Mask:
        """About half of these sites, on one side of the others."""


def make_cells(space: Space, sites: Indices) -> Cells:
    if not isinstance(space, Euclidean):
        return MeasuredCells(space, sites)
    dimensions = space.points.shape[1]
    if dimensions not in (2, 3) and len(sites) ** 2 * dimensions <= MOST_MEASURED:
        return MeasuredCells(space, sites)
    if dimensions > _MOST_DIMENSIONS:
        raise Unsuitable
    return OutlinedCells(space, sites)


class MeasuredCells(Cells):
    """Looks at every distance, so it needs neither coordinates nor the triangle inequality."""

    def close_to(self, cell: int, width: float) -> Mask:
        middle = self.middle[cell : cell + 1]
        close = self.space.between(middle, self._order)[0] <= width
        close[close] = self._farthest(self.members(cell), self._order[close]) <= width
        far_before = np.append(0, np.cumsum(~close))
        return far_before[self._start[: len(self)]] == far_before[self._stop[: len(self)]]

    def _describe(self, cell: int, members: Indices) -> tuple[int, float]:
        farthest = self._farthest(members, members)
        # Sites that are no distance apart may still differ in their distances to others.
        return members[farthest.argmin()], max(farthest.max(), np.finfo(float).tiny * (len(members) > 1))

    def _beyond(self, members: Indices) -> Mask:
        from_one_end = self.space.between(members[[self.space.between(members[:1], members).argmax()]], members)[0]
        from_the_other = self.space.between(members[[from_one_end.argmax()]], members)[0]
        beyond = from_the_other < from_one_end
        return beyond if beyond.any() else np.arange(len(members)) >= len(members) // 2

    def _farthest(self, group: Indices, sites: Indices) -> Floats:
        farthest = np.zeros(len(sites))
        for part in blocks(len(group), len(sites)):
            np.maximum(farthest, self.space.between(group[part], sites).max(axis=0), out=farthest)
        return farthest


class OutlinedCells(Cells):
    """Draws a polygon round each cell. Distance is convex, so two polygons are farthest apart at their corners.

    A polygon lies in the plane that fits the cell best, and the cell's thickness covers what sticks out of it.
    A cell of few sites has those for its corners, and so its distances are the very ones that the rules check.
    """

    space: Euclidean

    def __init__(self, space: Euclidean, sites: Indices) -> None:
        most, dimensions = 2 * len(sites), space.points.shape[1]
        self._margin = _ROUNDING * dimensions * float(np.abs(space.points).max())
        self._corners, self._centres = np.empty((most, CORNERS, dimensions)), np.empty((most, dimensions))
        self._thickness, self._radius = np.zeros(most), np.zeros(most)
        super().__init__(space, sites)

    def close_to(self, cell: int, width: float) -> Mask:
        # Three tests, each dearer than the last, for what that left open: from middles, from our corners, from both.
        straight, corners, radius = self.space.to_straight(width), self._corners[cell], self._radius
        below, above = straight - self._margin, straight + self._margin
        apart = cdist(self._centres[cell : cell + 1], self._centres[: len(self)])[0]
        close = apart + radius[: len(self)] < below - radius[cell]
        unsure = np.flatnonzero(~close & (apart <= above))

        apart = cdist(corners, self._centres.take(unsure, axis=0)).max(axis=0) + self._thickness[cell]
        close[unsure] = sure = apart + radius[unsure] < below
        unsure = unsure[~sure & (apart <= above)]

        theirs = self._corners.take(unsure, axis=0).swapaxes(0, 1).reshape(-1, corners.shape[1])
        apart = cdist(corners, theirs).reshape(CORNERS**2, -1).max(axis=0) + self._thickness[cell]
        close[unsure] = self.space.from_straight(apart + self._thickness[unsure]) <= width
        return close

    def _describe(self, cell: int, members: Indices) -> tuple[int, float]:
        points = self.space.points.take(members, axis=0)
        if len(points) <= CORNERS or (points == points[0]).all():
            corners = points.take(np.arange(CORNERS), axis=0, mode="wrap")
        else:
            corners, thickness = _outline(points)
            self._thickness[cell] = thickness + self._margin
        middle = cdist(corners.mean(axis=0, keepdims=True), points).argmin()
        self._corners[cell], self._centres[cell] = corners, points[middle]
        self._radius[cell] = cdist(points[middle : middle + 1], points).max()
        longest = min(cdist(corners, corners).max() + 2 * self._thickness[cell], 2 * self._radius[cell] * (1 + 1e-12))
        return members[middle], self.space.from_straight(np.array([longest]))[0]

    def _beyond(self, members: Indices) -> Mask:
        axes = self.space.points.take(members, axis=0).T.copy()
        low, high = axes.min(axis=1), axes.max(axis=1)
        axis = (high - low).argmax()
        return axes[axis] - low[axis] > (high[axis] - low[axis]) / 2


def _outline(points: Floats) -> tuple[Floats, float]:
    """The corners of a polygon, and a distance from it within which all these points lie."""
    origin = points[0]
    steps = (points - origin).T
    if len(steps) == 2:
        plane, flat, thickness = np.eye(2), steps, 0.0
    else:
        mean = steps.mean(axis=1)
        origin, steps = origin + mean, steps - mean[:, None]
        plane = np.linalg.eigh(steps @ steps.T)[1].T[[-1, -2]] if len(steps) > 1 else np.eye(2, 1)
        flat = plane @ steps
        thickness = float(np.linalg.norm(steps - plane.T @ flat, axis=0).max())
    offsets = (_NORMALS @ flat).max(axis=1)
    corners = _MEETING[:, :, 0] * offsets[:, None] + _MEETING[:, :, 1] * offsets[_NEXT, None]
    return origin + corners @ plane, thickness
