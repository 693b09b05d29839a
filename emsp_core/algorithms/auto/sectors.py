"""Sector cuts: for a fixed count on a projection, they leave almost no gap for branching to close.

Distance is the measure of the lines that separate two sites. Splitting the lines by direction splits Q into parts
Q_k, each of which has ⟨Q_k b, b⟩ ≤ 0 for every *integer* b with Σb = 1. docs/method.md has the proof.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.base import Base
from emsp_core.algorithms.auto.objective import Cut, Objective
from emsp_core.algorithms.auto.projection import Projection
from emsp_core.algorithms.auto.remainders import Remainders
from emsp_core.common.arrays import Floats, Indices
from emsp_core.sites.spaces import EARTH_RADIUS_KM, blocks


class Sectors(Objective):
    def __init__(self, projection: Projection, base: Base, unit: float, count: int) -> None:
        super().__init__(projection.space, base, unit, projection.excess)
        self.parts = tuning.FINE_SECTORS if projection.space.size > tuning.ROUGH_SITES else tuning.SECTORS
        self.groups = tuning.GROUPS
        self._projection, self._total = projection, count - int(base.holds.sum())
        angles = np.arange(self.parts + 1) * np.pi / self.parts
        self._normals = np.column_stack([np.sin(angles), -np.cos(angles)])
        self._remainders: Remainders = projection.measured.get(self.parts) or Remainders(projection, self._normals)
        projection.measured[self.parts] = self._remainders
        # An antipode is as far from a site as a half turn less the original: Q_k = σσᵀ(Q'_k − half) + half.
        self._signs = np.ones(projection.space.size) if projection.signs is None else projection.signs
        self._half = 0.0 if projection.signs is None else np.pi * EARTH_RADIUS_KM / (2 * self.parts)

    def cuts_at(self, sites: Indices, u: Floats, side: int = 0) -> list[Cut]:
        return self.cuts_at_each(sites, [u], side)[0]

    def cuts_at_each(self, sites: Indices, points: Sequence[Floats], side: int = 0) -> list[list[Cut]]:
        signs, weights = self._signs[sites], np.zeros((len(points), self.parts, len(sites)))
        for layer, u in enumerate(points):
            in_play = (u + self.base.holds[sites] > 1e-9) | (u < -1e-9)
            support = np.flatnonzero(in_play) if in_play.any() else np.zeros(1, int)
            weights[layer][:, support] = self._nearest_whole(sites[support], (signs * u)[support], (side + layer) % 2)
        used = np.flatnonzero(weights.any(axis=(0, 1)))
        weights = weights[:, :, used]
        rows = self.apply(sites[used], weights, sites)
        constants = (self._half * (self._total**2 - 1) / self.unit - (rows[:, :, used] * weights) @ signs[used]) / 2
        shape = len(points), self.groups, self.parts // self.groups
        grouped, constants = weights.reshape(*shape, len(used)), constants.reshape(shape).sum(axis=2)
        rows = rows.reshape(*shape, len(sites)).sum(axis=2)
        return [
            [Cut(g, sites[used], grouped[r, g], float(constants[r, g]), rows[r, g]) for g in range(self.groups)]
            for r in range(len(points))
        ]

    def _nearest_whole(self, sites: Indices, u: Floats, side: int) -> Floats:
        """For each sector, the whole weights v whose running total, in that sector's order, keeps closest below u's.

        The cut is true for any whole v that adds up to one less than u does. On a folded projection any odd number less
        will do, and the running totals are centred to suit.
        """
        order = np.argsort(np.diff(self._edges(sites), axis=0), axis=1)
        drift = 0.0 if self._projection.signs is None else (u.sum() - self._total) / 2
        steps = math.floor(drift - 1e-6) + 1
        running = np.floor(np.cumsum(u[order], axis=1) - drift + (1e-7 if side else -1e-7)) + steps
        running[:, -1] = self._total - 1 + 2 * steps
        v = np.zeros(order.shape)
        np.put_along_axis(v, order, np.diff(running, axis=1, prepend=0), axis=1)
        return v

    def apply(self, anchors: Indices, weights: Floats, sites: Indices) -> Floats:
        result = np.zeros((len(weights), self.parts, len(sites))) - self._half * weights.sum(axis=2, keepdims=True)
        if len(anchors):
            anchor_edges, edges = self._edges(anchors), self._edges(sites)
            result += _along_lines(np.diff(anchor_edges, axis=0) / 2, weights, np.diff(edges, axis=0) / 2)
            columns = np.ascontiguousarray(weights.reshape(len(weights), -1).T)
            for part in blocks(len(sites), 2 * len(anchors)):
                rest = self._sparse_remainders(sites[part], anchors)
                result[:, :, part] += (rest @ columns).T.reshape(len(weights), self.parts, -1)
        return result * (self._signs[sites] / self.unit)

    def estimate(self, anchors: Indices, weights: Floats, sites: Indices) -> tuple[Floats, Floats]:
        """Leaves out the remainders, which are small and take most of the time."""
        bend = self._projection.bend
        if not len(anchors) or self._projection.signs is not None:  # near the horizon they are not small
            return super().estimate(anchors, weights, sites)
        centre, positions = np.zeros(len(sites)), np.diff(self._edges(anchors), axis=0) / 2
        for part in blocks(len(sites), self.parts // 2):
            places = np.diff(self._edges(sites[part]), axis=0) / 2
            centre[part] = _along_lines(positions, weights[None], places)[0].sum(axis=0)
        # A remainder is how far a curve peaks above its nearest sample, which is at most half a sector away.
        most, least = (
            (np.pi / self.parts) ** 2 / 8 * (bend[sites] * extreme.sum() + bend[anchors] @ extreme)
            for extreme in (weights.max(axis=0, initial=0), weights.min(axis=0, initial=0))
        )
        return (centre + (most + least) / 2) / self.unit, (most - least) / 2 / self.unit

    def _edges(self, sites: Indices) -> Floats:
        return self._remainders.edges(sites)

    def _sparse_remainders(self, sites: Indices, anchors: Indices) -> sparse.coo_array:
        """From each sector's anchors to that sector's sites."""
        rest, own = self._remainders.between(sites, anchors)
        (m, n), own = own.shape, own.astype(np.int32, copy=False)
        rows, columns = own * n + np.arange(n, dtype=np.int32), own * m + np.arange(m, dtype=np.int32)[:, None]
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
