"""Sector cuts: for a fixed count on a chart, they leave almost no gap for branching to close.

Distance is the measure of the lines that separate two sites. Splitting the lines by direction splits Q into parts
Q_k, each of which has ⟨Q_k b, b⟩ ≤ 0 for every *integer* b with Σb = 1. docs/method.md has the proof.
"""

import numpy as np
from scipy import sparse

from emsp_core.arrays import Floats, Indices
from emsp_core.auto.base import Base
from emsp_core.auto.charts import Chart
from emsp_core.auto.objective import Cut, Objective
from emsp_core.spaces import blocks

import os


class Sectors(Objective):
    parts = int(os.environ.get("K", 32))
    groups = int(os.environ.get("G", 4))

    def __init__(self, chart: Chart, base: Base, unit: float, count: int) -> None:
        super().__init__(chart.space, base, unit, chart.excess)
        self._chart, self._total = chart, count - int(base.holds.sum())
        angles = np.arange(self.parts + 1) * np.pi / self.parts
        self._normals = np.column_stack([np.sin(angles), -np.cos(angles)])

    def cuts_at(self, sites: Indices, u: Floats, side: int = 0) -> list[Cut]:
        support = np.flatnonzero(u + self.base.holds[sites] > 1e-9) if u.any() else np.zeros(1, int)
        support = np.union1d(support, np.flatnonzero(u < -1e-9))
        order = np.argsort(np.diff(self._edges(sites[support]), axis=0), axis=1)
        # In each sector's order, the running total of u − v stays between 0 and 1: there the inequality is tightest.
        running = np.floor(np.cumsum(u[support][order], axis=1) + (1e-7 if side else -1e-7))
        running[:, -1] = self._total - 1
        v = np.zeros(order.shape)
        np.put_along_axis(v, order, np.diff(running, axis=1, prepend=0), axis=1)
        support, v = support[v.any(axis=0)], v[:, v.any(axis=0)]
        rows = self.apply(sites[support], v[None], sites)[0]
        constants = -(rows[:, support] * v).sum(axis=1) / 2
        split = zip(*(np.split(values, self.groups) for values in (v, constants, rows)), strict=True)
        return [Cut(g, sites[support], w, float(c.sum()), r.sum(axis=0)) for g, (w, c, r) in enumerate(split)]

    def apply(self, anchors: Indices, weights: Floats, sites: Indices) -> Floats:
        result = np.zeros((len(weights), self.parts, len(sites)))
        if len(anchors):
            anchor_edges, edges = self._edges(anchors), self._edges(sites)
            result += _along_lines(np.diff(anchor_edges, axis=0) / 2, weights, np.diff(edges, axis=0) / 2)
            columns = np.ascontiguousarray(weights.reshape(len(weights), -1).T)
            for part in blocks(len(sites), 2 * len(anchors)):
                rest = self._remainders(sites[part], edges[:, part], anchors, anchor_edges)
                result[:, :, part] += (rest @ columns).T.reshape(len(weights), self.parts, -1)
        return result / self.unit

    def estimate(self, anchors: Indices, weights: Floats, sites: Indices) -> tuple[Floats, Floats]:
        """Leaves out the remainders, which are small and take most of the time."""
        centre = np.zeros(len(sites))
        if len(anchors):
            positions = np.diff(self._edges(anchors), axis=0) / 2
            for part in blocks(len(sites), 2 * self.parts):
                places = np.diff(self._edges(sites[part]), axis=0) / 2
                centre[part] = _along_lines(positions, weights[None], places)[0].sum(axis=0)
        # A remainder is how far a curve peaks above its nearest sample, which is at most half a sector away.
        sag, bend = (np.pi / self.parts) ** 2 / 8, self._chart.bend
        most, least = (
            sag * (bend[sites] * extreme.sum() + bend[anchors] @ extreme)
            for extreme in (weights.max(axis=0, initial=0), weights.min(axis=0, initial=0))
        )
        return (centre + (most + least) / 2) / self.unit, (most - least) / 2 / self.unit

    def _edges(self, sites: Indices) -> Floats:
        return self._chart.offsets(self._normals, sites)

    def _remainders(self, sites: Indices, edges: Floats, anchors: Indices, anchor_edges: Floats) -> sparse.coo_array:
        """What each distance exceeds its parts along lines by. It belongs to the sector at right angles to the step."""
        (x, y), (anchor_x, anchor_y) = self._chart.flat[sites].T, self._chart.flat[anchors].T
        angle = np.arctan2(x[:, None] - anchor_x, anchor_y - y[:, None])
        own = (angle * (self.parts / np.pi) + self.parts).astype(np.int32) & (self.parts - 1)
        n, m = own.shape
        rows, columns = own * n + np.arange(n, dtype=np.int32)[:, None], own * m + np.arange(m, dtype=np.int32)
        edges, anchor_edges = edges.ravel(), anchor_edges.ravel()
        before = np.abs(edges.take(rows) - anchor_edges.take(columns))
        after = np.abs(edges[n:].take(rows) - anchor_edges[m:].take(columns))
        rest = self.space.between(sites, anchors) - np.maximum(before, after)
        return sparse.coo_array((rest.ravel(), (rows.ravel(), columns.ravel())), (self.parts * n, self.parts * m))


def _along_lines(positions: Floats, weights: Floats, places: Floats) -> Floats:
    """Σ_j weights[r, k, j] · |places[k, i] − positions[k, j]|, from running totals instead of all pairs."""
    parts, m = positions.shape
    order = np.argsort(positions, axis=1) + m * np.arange(parts)[:, None]
    positions, weights = positions.take(order), weights.reshape(len(weights), -1).take(order, axis=1)
    mass, moment = np.zeros((2, len(weights), parts, m + 1))
    np.cumsum(weights, axis=2, out=mass[:, :, 1:])
    np.cumsum(weights * positions, axis=2, out=moment[:, :, 1:])
    slope = (2 * mass - mass[:, :, -1:]).reshape(len(weights), -1)
    level = (moment[:, :, -1:] - 2 * moment).reshape(len(weights), -1)
    below = np.array([positions[k].searchsorted(places[k]) for k in range(parts)])
    below += (m + 1) * np.arange(parts)[:, None]
    return places * slope.take(below, axis=1) + level.take(below, axis=1)
