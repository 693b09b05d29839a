"""Linear over-estimates of the spread: tangents for a fixed count, and cone cuts for a range of counts.

Every family models f(base + u) from above by `spread(linear·u + Σθ)`, with one θ for each group of cuts.
docs/method.md has the proofs.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emsp_core.algorithms.auto.base import Base
from emsp_core.common.arrays import Floats, Indices
from emsp_core.sites.spaces import Space, blocks


@dataclass(eq=False)
class Cut:
    """θ[group] ≤ row·u + constant, where row = Q·weights + tilt·linear.

    It is kept as weights on a few anchor sites, so that its row can be worked out for any site later.
    """

    group: int
    anchors: Indices
    weights: Floats
    """One row for each of the group's parts of Q."""
    constant: float
    row: Floats
    """The row on the sites of the master that holds the cut."""
    tilt: float = 0.0


class Objective(ABC):
    """Values are in multiples of `unit`, so that a solver sees numbers near 1 whatever the data."""

    groups = 1
    parts = 1

    def __init__(self, space: Space, base: Base, unit: float, shift: float) -> None:
        self.space, self.base, self.unit, self.shift = space, base, unit, shift
        # u² is u outside the base and −u in it, so the shift taken off Q's diagonal comes back as a linear term.
        self.linear = (base.totals + np.where(base.holds, -shift, shift) / 2) / unit
        self._origin = base.spread

    @abstractmethod
    def cuts_at(self, sites: Indices, u: Floats, side: int = 0) -> list[Cut]:
        """One cut per group, as tight as can be at the point that is u on these sites and 0 elsewhere.

        Where two cuts are equally tight, `side` (0 or 1) picks one.
        """

    def cuts_at_each(self, sites: Indices, points: Sequence[Floats], side: int = 0) -> list[list[Cut]]:
        """`cuts_at` for several points, with sides by turns. A family may share work between them."""
        return [self.cuts_at(sites, u, (side + turn) % 2) for turn, u in enumerate(points)]

    def spread(self, value: Floats | float) -> Floats:
        """The bound on f that a model value stands for."""
        return self._origin + self.unit * np.asarray(value)

    def value(self, spread: float) -> float:
        """The inverse of `spread`."""
        return (spread - self._origin) / self.unit

    def apply(self, anchors: Indices, weights: Floats, sites: Indices) -> Floats:
        """Q_k[sites, anchors] @ weights[r, k] for every layer r and part k. `anchors` is sorted."""
        result = self.space.product(sites, anchors, weights[:, 0].T).T
        if self.shift and len(anchors):
            place = np.minimum(anchors.searchsorted(sites), len(anchors) - 1)
            result -= self.shift * weights[:, 0, place] * (anchors[place] == sites)
        return result[:, None] / self.unit

    def estimate(self, anchors: Indices, weights: Floats, sites: Indices) -> tuple[Floats, Floats]:
        """As `exactly`, or roughly if that is much cheaper; and the most it can be wrong by."""
        return self.exactly(anchors, weights, sites), np.zeros(len(sites))

    def exactly(self, anchors: Indices, weights: Floats, sites: Indices) -> Floats:
        """One layer of `apply`, summed over the parts."""
        total = np.zeros(len(sites))
        for part in blocks(len(sites), self.parts):
            total[part] = self.apply(anchors, weights[None], sites[part])[0].sum(axis=0)
        return total

    def rows(self, cuts: Sequence[Cut], sites: Indices) -> Floats:
        """The cuts' rows on these sites."""
        groups = np.array([cut.group for cut in cuts])
        layers = (np.cumsum(groups[:, None] == np.arange(self.groups), axis=0) - 1)[np.arange(len(cuts)), groups]
        anchors, weights = self._gather(cuts, layers, np.ones(len(cuts)))
        by_group = self.apply(anchors, weights, sites).reshape(len(weights), self.groups, -1, len(sites)).sum(axis=2)
        return by_group[layers, groups] + np.outer([cut.tilt for cut in cuts], self.linear[sites])

    def blend(self, cuts: Sequence[Cut], shares: Floats) -> tuple[Indices, Floats]:
        """The anchors and weights of Σ share × cut."""
        anchors, weights = self._gather(cuts, np.zeros(len(cuts), int), shares)
        return anchors, weights[0]

    def _gather(self, cuts: Sequence[Cut], layers: Indices, shares: Floats) -> tuple[Indices, Floats]:
        anchors = np.unique(np.concatenate([cut.anchors for cut in cuts]))
        weights = np.zeros((layers.max() + 1, self.groups, self.parts // self.groups, len(anchors)))
        for cut, layer, share in zip(cuts, layers, shares, strict=True):
            weights[layer, cut.group][:, anchors.searchsorted(cut.anchors)] += share * cut.weights
        return anchors, weights.reshape(len(weights), self.parts, len(anchors))


class Tangents(Objective):
    """f is concave where the count is fixed, so it lies below its tangent at any point with that count."""

    def __init__(self, space: Space, base: Base, unit: float, shift: float, count: int) -> None:
        super().__init__(space, base, unit, shift)
        self._total = count - int(base.holds.sum())

    def cuts_at(self, sites: Indices, u: Floats, side: int = 0) -> list[Cut]:
        support = np.flatnonzero(np.abs(u) > 1e-9) if np.abs(u).max() > 1e-9 else np.zeros(1, int)
        # A solver's point has the count only to within its tolerance; the proof needs it exactly.
        v = u[support] + (self._total - u[support].sum()) / len(support)
        row = self.apply(sites[support], v[None, None], sites)[0, 0]
        return [Cut(0, sites[support], v[None], -float(row[support] @ v) / 2, row)]


class Cone(Objective):
    """With a(x) = f(x) − ½·shift·⟨x,x⟩, √a lies below its tangents whatever the count.

    The model value is 2√(size·a) less its value at the base, so near a = size it moves as f does.
    """

    def __init__(self, space: Space, base: Base, unit: float, shift: float, most: int, size: float) -> None:
        super().__init__(space, base, unit, shift)
        self.linear = (base.totals - shift * base.holds) / unit
        self._at_base = float(base.spread - shift * base.holds.sum() / 2) / unit
        self._size, self._allowance = size / unit, shift * most / 2

    def spread(self, value: Floats | float) -> Floats:
        return self.unit * np.maximum(value + 2 * self._at_base, 0) ** 2 / (4 * self._size) + self._allowance

    def value(self, spread: float) -> float:
        return 2 * math.sqrt(self._size * max(spread - self._allowance, 0) / self.unit) - 2 * self._at_base

    def cuts_at(self, sites: Indices, u: Floats, side: int = 0) -> list[Cut]:
        support = np.flatnonzero(np.abs(u) > 1e-9)
        v, linear = u[support], self.linear[sites]
        row = self.apply(sites[support], v[None, None], sites)[0, 0]
        height = self._at_base + (linear[support] + row[support] / 2) @ v
        if height <= 1e-6 * self._size:  # the cone has no tangent here
            return []
        ratio = math.sqrt(self._size / height)
        constant = (ratio - 1) * 2 * self._at_base + ratio * float(linear[support] @ v)
        return [Cut(0, sites[support], ratio * v[None], constant, ratio * row + (ratio - 1) * linear, ratio - 1)]
