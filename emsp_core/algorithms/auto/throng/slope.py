"""The cone cut at a coarse picture of a selection, which costs a few hundred distances for each site."""

from dataclasses import dataclass

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.context import Context
from emsp_core.common.arrays import Floats, Indices


@dataclass(frozen=True)
class Slope:
    """Every selection has a spread of at most (scores·x + offset)² / (4·height)."""

    scores: Floats
    offset: float
    height: float

    def spread(self, total: float) -> float:
        return max(total + self.offset, 0.0) ** 2 / (4 * self.height) if self.height > 0 else np.inf


def slope_at(context: Context, curve: Indices, x: Floats) -> Slope:
    """`curve` lists the sites with neighbours together. Along it, each of some sites stands for an equal part of x."""
    space, running = context.space, np.cumsum(x[curve])
    marks = (np.arange(tuning.THRONG_ANCHORS) + 0.5) * running[-1] / tuning.THRONG_ANCHORS
    anchors, times = np.unique(curve[running.searchsorted(marks)], return_counts=True)
    weights, totals = times * running[-1] / tuning.THRONG_ANCHORS, np.zeros(space.size)
    for part in np.array_split(curve, 1 + len(curve) * len(anchors) // 5_000_000):
        context.clock.check()
        totals[part] = space.product(part, anchors, weights)
    offset = float(context.to_existing[anchors] @ weights)
    return Slope(totals + context.to_existing, offset, float(totals[anchors] @ weights) / 2 + offset)
