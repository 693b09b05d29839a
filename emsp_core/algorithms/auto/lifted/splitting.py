"""Seeks a good dual of the semidefinite relaxation, by Douglas–Rachford splitting. Nothing here needs to be exact.

The relaxation is over Y = zzᵀ with z = (1, x, slacks of the lifted limits). One copy of Y is kept in the cone of
positive semidefinite matrices that obey the count and the limits, and another in a box with x on its diagonal.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emsp_core.algorithms.auto.lifted import knobs
from emsp_core.algorithms.auto.lifted.cone import ExactCone, TrackedCone
from emsp_core.algorithms.auto.lifted.lifted_vector import Layout
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock


@dataclass(frozen=True)
class Iterate:
    """Where a splitting stopped, free of its scales, for a smaller subproblem to go on from."""

    free: Indices
    rows: Indices
    unit: float
    factor: Floats
    """Y is this times its transpose."""
    dual: Floats

    def narrowed(self, layout: Layout) -> tuple[Floats, Floats]:
        """The factor and the dual in another layout. Sites that are now held merge with the leading 1."""
        part, known = layout.part, np.isin(layout.rows, self.rows)
        slacks = 1 + len(self.free) + self.rows.searchsorted(layout.rows) * known - ~known
        kept = np.concatenate([[0], 1 + self.free.searchsorted(part.free), slacks])
        ones = 1 + np.flatnonzero(np.isin(self.free, part.held))
        factor, dual = self.factor[kept], self.dual[np.ix_(kept, kept)]
        moved = self.dual[np.ix_(ones, kept)].sum(axis=0)
        dual[0] += moved
        dual[:, 0] += moved
        dual[0, 0] += self.dual[np.ix_(ones, ones)].sum()
        new = layout.slacks.start + np.flatnonzero(~known)
        factor[new] = dual[new] = dual[:, new] = 0
        return factor, dual * (self.unit / part.unit)


class Splitting:
    def __init__(self, layout: Layout, start: Iterate | None, clock: Clock) -> None:
        self.layout, self._clock = layout, clock
        part, scales = layout.part, layout.scales
        exact = len(part.free) <= knobs.EXACT_SITES
        kind: type[Any] = np.float64 if exact else np.float32
        self._scales = scales.astype(kind)
        self._pull = layout.profit(kind)
        self._pull /= knobs.PENALTY
        if start is None or not 0.1 < start.unit / part.unit < 10:
            x = np.full(len(part.free), part.count / len(part.free))
            factor = np.concatenate([[1], x, np.maximum(layout.most - layout.weights @ x, 0)])[:, None]
            self._point = self._pull.copy()
        else:
            factor, dual = start.narrowed(layout)
            self._point = (dual / -knobs.PENALTY).astype(kind) / self._scales / self._scales[:, None]
        clock.check()
        self._factor = (factor * scales[:, None]).astype(kind)
        self._point += self._factor @ self._factor.T
        self._top = np.outer(*[(layout.reach * scales).astype(kind)] * 2)
        self._top[layout.sites, layout.sites][part.clash] = 0
        normals = layout.normals.astype(kind)
        self._cone = ExactCone(normals) if exact else TrackedCone(normals, self._factor, clock)
        self._factor = self._cone.factor(self._point, care=3)
        self.x = np.zeros(len(part.free))

    def advance(self, steps: int) -> None:
        sites, border, count = self.layout.sites, knobs.BORDER, self.layout.part.count
        for step in range(steps):
            self._clock.check()
            cone = self._factor @ self._factor.T
            box = cone - self._point
            box += cone
            box += self._pull
            diagonal = box.reshape(-1)[:: len(box) + 1]
            self.x = _nearest_with_total((diagonal[sites] + 2 * border * box[0, sites]) / (1 + 2 * border**2), count)
            np.minimum(np.maximum(box, 0, out=box), self._top, out=box)
            box[0, 0], diagonal[sites] = border**2, self.x
            box[0, sites] = box[sites, 0] = border * self.x
            box -= cone
            box *= knobs.STRIDE
            self._point += box
            self._factor = self._cone.factor(self._point, care=4 if step == steps - 1 else 1)

    def dual(self) -> Floats:
        """In the layout's scales. It is positive semidefinite on the subspace, as far as the cone was exact."""
        dual = self._factor @ self._factor.T
        dual -= self._point
        dual *= knobs.PENALTY
        return dual

    @property
    def site_factor(self) -> Floats:
        """Times its transpose, this stands for xxᵀ."""
        return self._factor[self.layout.sites]

    def draw(self, random: np.random.Generator) -> Floats:
        """A random point with about the mean and the covariance that Y stands for."""
        first, sites = self._factor[0], self.site_factor
        noise = random.normal(size=len(first))
        return np.asarray(self.x + sites @ (noise - first * (first @ noise) / max(first @ first, 1e-9)))

    def iterate(self) -> Iterate:
        part, scales = self.layout.part, self._scales
        dual = self.dual() * scales * scales[:, None]
        return Iterate(part.free, self.layout.rows, part.unit, self._factor / scales[:, None], dual)


def _nearest_with_total(wanted: Floats, total: int) -> Floats:
    """The nearest point of the unit box with this total: `wanted`, lowered by one level and clipped."""
    knots = np.concatenate([wanted, wanted - 1], dtype=float)
    order = np.argsort(-knots)
    knots, slopes = knots[order], np.where(order < len(wanted), 1, -1).cumsum()
    totals = ((knots[:-1] - knots[1:]) * slopes[:-1]).cumsum()
    last = min(int(totals.searchsorted(total)), len(totals) - 1)
    level = knots[last + 1] + (totals[last] - total) / max(slopes[last], 1)
    return np.asarray(np.minimum(np.maximum(wanted - level, 0), 1))
