"""Turns the master's multipliers into a bound on all selections, and into bounds for each site in or out.

The bound is worked out here from the multipliers alone, so it holds however wrong the solver's numbers are.
"""

import math
from dataclasses import dataclass

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.master import Duals, Master
from emsp_core.common.arrays import Floats, Indices, Mask


@dataclass
class Ceilings:
    """For each site, bounds on the selections that hold it and that lack it, among those that beat the best so far."""

    inside: Floats
    outside: Floats

    @staticmethod
    def at_first(allowed: Mask, required: Mask) -> "Ceilings":
        return Ceilings(np.where(allowed, np.inf, -np.inf), np.where(required, -np.inf, np.inf))

    def copy(self) -> "Ceilings":
        return Ceilings(self.inside.copy(), self.outside.copy())

    def domain(self, floor: float) -> tuple[Mask, Mask]:
        """The sites that a selection worth at least `floor` must hold, and those that it may."""
        return self.outside < floor, self.inside >= floor


@dataclass(frozen=True)
class Prices:
    bound: float
    """On the selections within the domain; −∞ if there is none."""
    gains: Floats
    """For each site, what the master would gain per unit if the site changed from the base; −∞ if it cannot."""


def price(
    master: Master, duals: Duals, ceilings: Ceilings, must: Mask, may: Mask, depth: float | None = None
) -> Prices:
    """Bounds the domain, and lowers the ceilings.

    With a depth, it takes the time to give an exact score to the sites whose gain may be above −depth.
    """
    objective, held = master.objective, master.base.holds
    gains = np.full(len(held), -np.inf)
    sites = np.flatnonzero(np.where(held, ~must, may))
    sign, forced = np.where(held[sites], -1.0, 1.0), (must | ~may)[sites]
    counts = (master.counts[0] - int(held.sum()), master.counts[1] - int(held.sum()))
    cuts, shares = list(duals.cuts), np.array(list(duals.cuts.values()))
    anchors, weights = objective.blend(cuts, shares)
    linear = objective.linear[sites] * (1 + shares @ [cut.tilt for cut in cuts])
    tiles = master.context.tiles
    by_tiles = not objective.shift and len(sites) > max(tuning.MANY_SITES, 2 * len(tiles.delegates))
    centre, error = (_estimate_by_tiles if by_tiles else _estimate)(master, anchors, weights, sites)
    _enlarge_cliques(master, duals, sites, linear + centre)
    charges, allowance, size = _charges(master, duals)
    charges = charges[sites]
    if (must & ~may).any() or allowance + _best_change(-charges, sign, forced, counts)[0] < -1e-9 * size:
        return Prices(-math.inf, gains)  # the rules alone cannot be met

    # Scores err toward change. Where that could matter they are sharpened, first cheaply and then exactly.
    rest, working = linear - charges, np.isin(sites, master.sites, kind="table") | forced
    for most in (tuning.ROUGH_SITES, tuning.EXACT_SITES) if by_tiles else (tuning.EXACT_SITES,):
        hope = np.where(working, np.inf, sign * (rest + centre - duals.count) + error)
        unsure = np.flatnonzero((error > 0) & (hope > -(depth or 0.0)))
        if depth is not None:
            most = max(most, tuning.THOROUGH_PAIRS // (objective.parts if by_tiles else len(anchors) + 1))
        if len(unsure) > most:
            varied = sites.searchsorted(master.context.tiles.spread_out(sites[unsure], hope[unsure], most // 2))
            unsure = np.union1d(varied, unsure[np.argpartition(-hope[unsure], most // 2)[: most // 2]])
        for part in np.array_split(unsure, 1 + len(unsure) * len(anchors) // 5_000_000):
            master.context.clock.check()
            if by_tiles:
                centre[part], error[part] = objective.estimate(anchors, weights, sites[part])
            else:
                centre[part], error[part] = objective.exactly(anchors, weights, sites[part]), 0
        by_tiles = False
    scores = rest + centre + sign * error

    change, threshold = _best_change(scores, sign, forced, counts)
    value = change + allowance + shares @ [cut.constant for cut in cuts]
    free, reduced = sites[~forced], scores[~forced] - threshold
    ceilings.inside[free] = np.minimum(ceilings.inside[free], objective.spread(value + np.minimum(reduced, 0)))
    ceilings.outside[free] = np.minimum(ceilings.outside[free], objective.spread(value - np.maximum(reduced, 0)))
    gains[free] = np.minimum(sign * (scores - duals.count), np.where(error > 0, 0, np.inf))[~forced]
    return Prices(float(objective.spread(value)), gains)


def _best_change(scores: Floats, sign: Floats, forced: Mask, counts: tuple[int, int]) -> tuple[float, float]:
    """The largest scores·u with Σu in `counts`, and the multiplier of that rule.

    Each u is `sign` where forced, and otherwise `sign` or 0.
    """
    free = scores[~forced]
    lowest = int(sign[forced].sum() + np.minimum(sign[~forced], 0).sum())
    fewest, most = counts[0] - lowest, counts[1] - lowest
    if most < 0 or fewest > len(free):
        return -math.inf, 0.0
    taken, threshold = int(np.clip((free > 0).sum(), fewest, most)), 0.0
    if len(free) and not fewest < taken < most:
        edge = [max(taken - 1, 0), min(taken, len(free) - 1)]
        threshold = -float(np.partition(-free, edge)[edge].mean())
        if fewest < most:  # the multiplier must have the sign of the end that binds
            threshold = max(threshold, 0) if taken == most else min(threshold, 0)
    gains = sign * (scores - threshold)
    total = np.where(forced, gains, np.maximum(gains, 0)).sum() + max(threshold * counts[0], threshold * counts[1])
    return float(total), threshold


def _estimate(master: Master, anchors: Indices, weights: Floats, sites: Indices) -> tuple[Floats, Floats]:
    """The blended cut's row, and the most that it can be wrong by."""
    parts = []
    for part in np.array_split(sites, 1 + len(sites) * len(anchors) // 10_000_000):
        master.context.clock.check()
        parts.append(master.objective.estimate(anchors, weights, part))
    centre, error = np.concatenate(parts, axis=1)
    return centre, error


def _estimate_by_tiles(master: Master, anchors: Indices, weights: Floats, sites: Indices) -> tuple[Floats, Floats]:
    objective, tiles = master.objective, master.context.tiles
    centre, error = _estimate(master, anchors, weights, tiles.delegates)
    # By the triangle inequality, a step of length d changes the row by at most d times the total weight.
    slope, tile = np.abs(weights).sum(axis=1).max() / objective.unit, tiles.tile[sites]
    return centre[tile], error[tile] + slope * tiles.distance[sites]


def _enlarge_cliques(master: Master, duals: Duals, sites: Indices, scores: Floats) -> None:
    """Without this, every site next to a clique would look like a way around it."""
    clashes, small = master.context.clashes, [clique for clique in duals.cliques if not clique.enlarged]
    if clashes is not None and small:
        priority = np.full(len(master.base.holds), -np.inf)
        priority[sites] = scores
        for clique in small:
            clique.members, clique.enlarged = clashes.enlarge(clique.members, priority), True
            master.place(clique)


def _charges(master: Master, duals: Duals) -> tuple[Floats, float, float]:
    """The rules summed by their multipliers, as charges·u ≤ allowance, and the size of the terms in that."""
    limits = master.context.limits
    prices = np.append(duals.limits, np.zeros(len(limits) - len(duals.limits)))  # rows may have come since
    charges, allowance = prices @ limits.weights, float(prices @ limits.most)
    size = float(prices @ (1 + np.abs(limits.most)))
    for clique, multiplier in duals.cliques.items():
        charges[clique.members] += multiplier
        allowance, size = allowance + multiplier * clique.most, size + multiplier * clique.most
    if duals.cover is not None and master.context.reaches is not None:
        charges = charges - master.context.reaches.sums(duals.cover.for_places)
        allowance, size = allowance - duals.cover.least, size + duals.cover.size
    lower, upper, _ = limits.variables
    for cost, low, high in zip(prices @ limits.extras, lower, upper, strict=True):
        end = low if cost > 0 else high
        # An unbounded variable's cost is 0 in exact arithmetic; beyond rounding, there is no bound.
        if math.isfinite(end) or abs(cost) > 1e-12 * size:
            allowance -= cost * end
    return charges, allowance - float(charges[master.base.holds].sum()), size
