"""Splits a node on how many sites are chosen around some centre.

With few sites to choose among many, the relaxation puts, say, one and a quarter in each of four corners. Ruling out a
single site then achieves nothing, because its neighbour steps in.
"""

from dataclasses import dataclass

import numpy as np

from emsp_core.algorithms.auto.lifted import knobs
from emsp_core.common.arrays import Floats, Indices
from emsp_core.sites.spaces import Space


@dataclass(frozen=True)
class Crowd:
    """A row of a node's own: sign × (the number chosen among these sites) ≤ most."""

    sites: Indices
    sign: int
    most: int


def crowd_split(space: Space, free: Indices, x: Floats, factor: Floats) -> tuple[Crowd, Crowd] | None:
    """At most k or more than k in the ball whose count is least like a whole number, if any is far from one.

    The products of the free sites are `factor` times its transpose.
    """
    centres = np.argsort(-x * (1 - x))[: knobs.CENTRES]
    best, found = knobs.CROWD_DOUBT, None
    for order in np.argsort(space.between(free[centres], free), axis=1, kind="stable"):
        counts, squares = x[order].cumsum(), (factor[order].cumsum(axis=0) ** 2).sum(axis=1)
        below = np.floor(counts)
        # A whole number m has (m − k)(m − k − 1) ≥ 0 for every k. This is how far the relaxation falls short of that.
        doubts = (2 * below + 1) * counts - below * (below + 1) - squares
        peak = int(doubts.argmax())
        if doubts[peak] > best:
            # Of the balls that do about as well, the middle one leaves no neighbour just across its edge.
            alike = np.flatnonzero((doubts >= doubts[peak] - 0.01) & (below == below[peak]))
            best, found = doubts[peak], (free[order[: alike[len(alike) // 2] + 1]], int(below[peak]))
    return None if found is None else (Crowd(found[0], 1, found[1]), Crowd(found[0], -1, -found[1] - 1))
