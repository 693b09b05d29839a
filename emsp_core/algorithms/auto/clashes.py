"""The separation rule as a relation between pairs of sites, and the cliques that grow from it."""

import numpy as np
from scipy.spatial import KDTree

from emsp_core.algorithms.auto import tuning
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.rules import Problem, reach
from emsp_core.sites.cliques import bitsets, grow
from emsp_core.sites.spaces import Euclidean, Space, blocks


class Clashes:
    """Two sites clash if they are too close or, under the neighbourhood rule, if both are close to any one site."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._space, self._radius, self._clock = problem.space, reach(problem), clock
        self._shared = problem.separation_rule == "neighbourhood"
        tabulated = self._shared and self._space.size <= tuning.TABLE_SITES
        self._table = _SharedNeighbours(self._space, self._radius, clock) if tabulated else None

    def between(self, a: Indices, b: Indices) -> Mask:
        """Which pairs clash. A site clashes with itself."""
        if self._table is not None:
            return self._table.between(a, b)
        space, table = self._space, np.zeros((len(a), len(b)), bool)
        if not self._shared:
            for part in blocks(len(a), len(b) // 8):
                table[part] = space.closer(a[part], b, self._radius)
        elif table.size:
            nearby = np.zeros(space.size, bool)
            for site in min(a, b, key=len):
                nearby[space.near(site, self._radius)] = True
            witnesses = np.flatnonzero(nearby)
            for part in blocks(len(witnesses), (len(a) + len(b)) // 16):
                self._clock.check()
                left, right = (space.closer(ends, witnesses[part], self._radius).astype(np.float32) for ends in (a, b))
                table |= left @ right.T > 0
        return table

    def around(self, site: int) -> Indices:
        """All the sites that clash with this one."""
        if not self._shared:
            return self._space.near(site, self._radius)
        metric = isinstance(self._space, Euclidean)
        near = self._space.near(site, 2.001 * self._radius) if metric else np.arange(self._space.size)
        return near[self.between(np.array([site]), near)[0]]

    def neighbours(self, sites: Indices) -> list[int]:
        """For each site, the others that it clashes with, as a bitset of places in `sites`."""
        rows: list[int] = []
        for part in blocks(len(sites), len(sites) // 64):
            self._clock.check()
            rows += bitsets(self.between(sites[part], sites))
        return [row & ~(1 << place) for place, row in enumerate(rows)]

    def apart(self, order: Indices, most: int) -> Indices:
        """Up to `most` sites, taken in this order whenever they clash with none taken so far."""
        space, taken = self._space, np.zeros(0, int)
        if self._shared or not isinstance(space, Euclidean) or space.points.shape[1] > 3 or most < tuning.MANY_APART:
            return self._apart(order, most)
        for batch in np.array_split(order, 1 + len(order) // (2 * tuning.MANY_APART)):
            reach = space.to_straight(self._radius) * (1 + 1e-12)
            lengths = KDTree(space.points[taken]).query(space.points[batch], distance_upper_bound=reach)[0]
            taken = np.append(taken, self._apart(batch[lengths == np.inf], most - len(taken)))
            if len(taken) == most:
                break
        return taken

    def _apart(self, order: Indices, most: int) -> Indices:
        taken = np.zeros(0, int)
        for start in range(0, len(order), 256):
            self._clock.check()
            batch = order[start : start + 256]
            batch = batch[~self.between(batch, taken).any(axis=1)]
            strangers = [~(row | 1 << place) for place, row in enumerate(self.neighbours(batch))]
            taken = np.append(taken, batch[grow(strangers, (1 << len(batch)) - 1)])
            if len(taken) >= most:
                break
        return taken[:most]

    def enlarge(self, clique: Indices, priority: Floats) -> Indices:
        """Adds sites that clash with the whole clique, by falling priority. Sites of priority −∞ are left out."""
        waiting = self.around(clique[0])
        waiting = waiting[priority[waiting] > -np.inf]
        waiting = waiting[clique.take(clique.searchsorted(waiting), mode="clip") != waiting]
        waiting = self._clashing_with_all(waiting, clique)
        waiting = waiting[np.argsort(-priority[waiting])]
        while len(waiting):
            self._clock.check()
            batch, waiting = waiting[: tuning.CLIQUE_BATCH], waiting[tuning.CLIQUE_BATCH :]
            joined = batch[grow(self.neighbours(batch), (1 << len(batch)) - 1)]
            clique, waiting = np.append(clique, joined), self._clashing_with_all(waiting, joined)
            if len(waiting) > tuning.CLIQUE_CROWD and isinstance(self._space, Euclidean):
                return np.sort(np.append(clique, self._in_one_ball(self._space, waiting)))
        return np.sort(clique)

    def _clashing_with_all(self, sites: Indices, members: Indices) -> Indices:
        return sites[self.between(members, sites).all(axis=0)] if len(sites) else sites

    def _in_one_ball(self, space: Euclidean, sites: Indices) -> Indices:
        """Those in a ball too small to hold two sites that are far enough apart."""
        points = space.points[sites]
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        return sites[np.linalg.norm(points - centre, axis=1) < space.to_straight(self._radius) * (0.5 - 1e-7)]


class _SharedNeighbours:
    """The neighbourhood rule with one bit for each pair, which is far quicker than seeking witnesses each time."""

    def __init__(self, space: Space, radius: float, clock: Clock) -> None:
        everyone, self._clock = np.arange(space.size), clock
        parts = (space.closer(everyone[part], everyone, radius) for part in blocks(space.size, space.size))
        self._close = np.concatenate([np.packbits(part, axis=1) for part in parts])
        self._clash, self._known = np.zeros_like(self._close), np.zeros(space.size, bool)

    def between(self, a: Indices, b: Indices) -> Mask:
        for site in a[~self._known[a]].tolist():
            self._clock.check()
            witnesses = np.unpackbits(self._close[site]).nonzero()
            self._clash[site], self._known[site] = np.bitwise_or.reduce(self._close[witnesses]), True
        return np.unpackbits(self._clash[a], axis=1).take(b, axis=1).view(bool)
