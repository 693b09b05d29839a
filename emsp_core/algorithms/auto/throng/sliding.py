"""Local search for a large selection: a site is added where there is room, or takes the place of the nearest."""

import numpy as np
from scipy.spatial import KDTree

from emsp_core.algorithms.auto.context import Context
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock


class Sliding:
    """No move breaks a rule that was kept, or one that was broken any further."""

    def __init__(self, context: Context, tree: KDTree, reach: float, selection: Indices) -> None:
        """`tree` holds all sites, and those within the straight length `reach` clash."""
        self._context, self._tree, self._reach = context, tree, reach
        self.chosen = np.isin(np.arange(tree.n), selection, kind="table")
        self._room = np.maximum(context.limits.most - context.limits.weights @ self.chosen.astype(float), 0)
        if context.reaches is not None:
            self._times = context.reaches.times_reached(selection)
            self._spare = max(1 - context.reaches.stakes @ (self._times == 0), 0)

    def sweep(self, scores: Floats, clock: Clock) -> float:
        """Makes the moves that raise the total score, each chosen site moving at most once. Returns the gain."""
        context, points, selection = self._context, self._tree.data, np.flatnonzero(self.chosen)
        sites, vacancies = (
            np.flatnonzero(context.allowed & ~self.chosen),
            context.problem.count_range[1] - len(selection),
        )
        lengths, nearest = KDTree(points[selection]).query(points[sites], 2)
        rivals, clear = selection[nearest[:, 0]], lengths[:, 0] >= self._reach
        gains = scores[sites] - np.where(clear & (vacancies > 0), 0, scores[rivals])
        useful = np.flatnonzero((gains > 0) & (lengths[:, 1] >= self._reach))
        useful, blocked, total = useful[np.argsort(-gains[useful])], np.zeros(len(scores), bool), 0.0
        for site, rival, is_clear in zip(*(each[useful].tolist() for each in (sites, rivals, clear)), strict=True):
            if blocked[site]:
                continue
            clock.check()
            movable = self.chosen[rival] and not context.required[rival] and scores[site] > scores[rival]
            if is_clear and vacancies > 0 and self._move(site, None):
                vacancies, total = vacancies - 1, total + scores[site]
            elif movable and self._move(site, rival):
                total += scores[site] - scores[rival]
            if self.chosen[site] and self._reach:
                blocked[self._tree.query_ball_point(points[site], self._reach)] = True
        return float(total)

    def _move(self, into: int, out: int | None) -> bool:
        room = self._room
        if len(room):
            room = room - self._weights(into) + (0 if out is None else self._weights(out))
        if (len(room) and room.min() < -1e-13) or not self._cover(into, out):
            return False
        self._room, self.chosen[into] = room, True
        if out is not None:
            self.chosen[out] = False
        return True

    def _weights(self, site: int) -> Floats:
        table = self._context.limits.weights
        entries = slice(table.indptr[site], table.indptr[site + 1])
        return np.bincount(table.indices[entries], table.data[entries], len(self._room)).astype(float)

    def _cover(self, into: int, out: int | None) -> bool:
        """Notes the move if it leaves enough covered."""
        if (reaches := self._context.reaches) is None:
            return True
        won, times = reaches.of(into), self._times
        lost = won[:0] if out is None else reaches.of(out)
        spare = self._spare + reaches.stakes[won] @ (times[won] == 0)
        times[won] += 1
        spare -= reaches.stakes[lost] @ (times[lost] == 1)
        times[won if spare < 0 else lost] -= 1
        self._spare = self._spare if spare < 0 else spare
        return bool(spare >= 0)
