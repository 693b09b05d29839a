"""Turns any matrix at all into a true bound on a subproblem, and into bounds for each site in or out."""

from dataclasses import dataclass

import numpy as np

from emsp_core.algorithms.auto.lifted.cone import restricted
from emsp_core.algorithms.auto.lifted.lifted_vector import Layout
from emsp_core.common.arrays import Floats
from emsp_core.common.clock import Clock
from emsp_core.sites.definiteness import is_positive_definite
from emsp_core.sites.spaces import blocks

_ROUNDING = 4 * float(np.finfo(float).eps)


@dataclass(frozen=True)
class Certificate:
    bound: float
    inside: Floats
    """For each free site, a bound on the selections that hold it."""
    outside: Floats
    """The same for those that lack it."""
    lift: float
    """What the dual's diagonal lacked. It is a good first try for the next dual."""


def certify(layout: Layout, dual: Floats, clock: Clock, lift: float = 0.0) -> Certificate:
    """The spread is at most ⟨(C + S)z,z⟩ if ⟨Sz,z⟩ ≥ 0 for every selection, so the dual is lifted until that holds.

    At least one free site must be chosen, and at least one left out.
    """
    part, sites, slacks = layout.part, layout.sites, layout.slacks
    clock.check()
    above = np.add(dual, dual.T, dtype=float)
    above /= 2
    clock.check()
    if not np.isfinite(size := float(np.linalg.norm(above))):
        return Certificate(np.inf, np.full(len(part.free), np.inf), np.full(len(part.free), np.inf), 0.0)
    rounding = _ROUNDING * len(above) * (size + 1)
    lift = _enough_lift(restricted(above, layout.normals), max(lift, rounding), clock)
    above[np.diag_indices_from(above)] += lift + 4 * rounding
    above += layout.profit()
    clock.check()

    # An entry with a slack counts at the slack's largest if it is positive, and otherwise not at all.
    border, widest = layout.scales[0], (layout.reach * layout.scales)[slacks]
    by_slacks = widest @ np.maximum(above[slacks], 0)
    constant = border * (border * above[0, 0] + 2 * by_slacks[0]) + by_slacks[slacks] @ widest
    scores = above.diagonal()[sites] + 2 * (border * above[0, sites] + by_slacks[sites])
    pairs, others = above[sites, sites], len(scores) - part.count + 1
    for rows in blocks(len(scores), len(scores)) if part.count > 1 else ():
        clock.check()
        scores[rows] += np.partition(np.where(part.clash[rows], -np.inf, pairs[rows]), others)[:, others:].sum(axis=1)

    ranked = np.sort(scores)[::-1]
    total = constant + ranked[: part.count].sum()
    inside = total - np.maximum(ranked[part.count - 1] - scores, 0)
    outside = total - np.maximum(scores - ranked[part.count], 0)
    margin = (
        _ROUNDING * (len(above) + len(part.held)) * (part.constant / part.unit + np.abs(scores).sum() + abs(constant))
    )
    spreads = part.constant + part.unit * (np.concatenate([[total], inside, outside]) + margin)
    if part.grain:
        spreads = np.floor(spreads / part.grain) * part.grain
    inside, outside = np.split(spreads[1:], 2)
    return Certificate(float(spreads[0]), inside, outside, lift)


def _enough_lift(matrix: Floats, lift: float, clock: Clock) -> float:
    """A number, from `lift` up, that makes the matrix positive definite when added to its diagonal."""
    while not is_positive_definite(lambda rows: matrix[rows], len(matrix), lift, clock):
        lift *= 3
    return lift
