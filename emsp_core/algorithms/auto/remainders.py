"""What each distance exceeds its parts along lines by. It belongs to the sector at right angles to the step."""

from dataclasses import replace
from typing import Any

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.projection import Projection
from emsp_core.common.arrays import Floats, Indices
from emsp_core.sites.spaces import blocks


class Remainders:
    """They take most of the time of a sector cut. The same few anchors come up again and again, so theirs are kept."""

    def __init__(self, projection: Projection, normals: Floats) -> None:
        """It holds a copy of the projection that holds it, as a cycle would keep the arrays alive."""
        self._projection, self._normals, self._n = replace(projection, measured={}), normals, projection.space.size
        room = min(self._n, tuning.KEPT_REMAINDERS // self._n) * (self._n**2 <= 4 * tuning.KEPT_REMAINDERS)
        self._rest, self._own = np.empty((room, self._n)), np.empty((room, self._n), np.int8)
        self._row, self._used = np.full(self._n * (room > 0), -1), 0
        self._edges = projection.offsets(normals, np.arange(len(self._row)))

    def edges(self, sites: Indices) -> Floats:
        """Each site's signed distance from the edges of the sectors."""
        return self._edges.take(sites, axis=1) if len(self._rest) else self._projection.offsets(self._normals, sites)

    def between(self, sites: Indices, anchors: Indices) -> tuple[Floats, Any]:
        """The remainders and their sectors, with a row for each anchor."""
        if not self._keep(anchors):
            return self._measure(sites, anchors)
        entries = self._row[anchors, None] * self._n + sites
        return self._rest.take(entries), self._own.take(entries)

    def _keep(self, anchors: Indices) -> bool:
        if not len(self._rest):
            return False
        new = anchors[self._row[anchors] < 0]
        if self._used + len(new) > len(self._rest):
            return False
        for part in blocks(len(new), self._n):
            rows = slice(self._used, self._used + len(new[part]))
            self._rest[rows], self._own[rows] = self._measure(np.arange(self._n), new[part])
            self._row[new[part]], self._used = np.arange(rows.start, rows.stop), rows.stop
        return True

    def _measure(self, sites: Indices, anchors: Indices) -> tuple[Floats, Any]:
        projection, parts, m, n = self._projection, len(self._normals) - 1, len(anchors), len(sites)
        (x, y), (anchor_x, anchor_y) = projection.flat[sites].T, projection.flat[anchors].T
        angle = np.arctan2(x - anchor_x[:, None], anchor_y[:, None] - y)
        own = (angle * (parts / np.pi) + parts).astype(np.int32) & (parts - 1)
        at_site, at_anchor = own * n + np.arange(n, dtype=np.int32), own * m + np.arange(m, dtype=np.int32)[:, None]
        edges, anchor_edges = (self.edges(ends).ravel() for ends in (sites, anchors))
        before = np.abs(edges.take(at_site) - anchor_edges.take(at_anchor))
        after = np.abs(edges[n:].take(at_site) - anchor_edges[m:].take(at_anchor))
        return projection.space.between(anchors, sites) - np.maximum(before, after), own
