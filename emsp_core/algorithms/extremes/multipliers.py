"""A bound for fields that are too large for a linear program: every rule but the count is priced instead of kept.

Any prices of at least 0 give a true bound. Good ones are sought by the volume method, which steps along an average of
the violations so far. The same average of the selections shows which sites are promising.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from emsp_core.algorithms.extremes.exhaustion import ROUNDOFF, Prices
from emsp_core.algorithms.extremes.footprints import Footprints
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.clock import Clock

_BLEND = 0.05  # the latest selection's share of the average
_PATIENCE = 10  # steps that may fail before they get shorter


class _Trial(NamedTuple):
    prices: Floats
    bound: float
    values: Floats
    """What each site is worth at these prices."""
    taken: Mask
    slack: Floats


class Multipliers:
    """The prices are for the rows, and then for the places."""

    def __init__(self, field: Field, least: int, most: int, target: float, clock: Clock) -> None:
        """The bound is for selections of `least` to `most` sites. `target` is about what the best is worth."""
        terms, self.field = field.terms, field
        self._worth, self._fixed = terms.worth[field.sites], terms.required[field.sites]
        self._least, self._most = (
            int(np.clip(count - self._fixed.sum(), 0, (~self._fixed).sum())) for count in (least, most)
        )
        self._rows, self._room = terms.limits[0][:, field.sites], terms.limits[1]
        self._scales, prices = 1 / np.maximum(np.abs(self._room), 1), np.zeros(len(self._room))
        if terms.rivals is not None:
            cliques = terms.rivals.some_cliques(field.sites, clock)
            ones, shares = np.ones(cliques.shape[0]), np.maximum(self._worth, 0) / np.maximum(cliques.sum(axis=0), 1)
            self._rows, self._room = sparse.vstack([self._rows, cliques], format="csr"), np.append(self._room, ones)
            usual = cliques @ shares / np.diff(cliques.indptr)
            self._scales, prices = np.append(self._scales, ones), np.append(prices, usual * (usual.sum() < 3 * target))
        self._columns, self._ceilings = self._rows.T, np.full(len(prices), np.inf)
        if (footprints := field.footprints) is not None:
            weights = footprints.weights
            stakes = np.where(footprints.needed, 1 / footprints.times(np.arange(len(field))), weights)
            if not footprints.needed.all():
                stakes[footprints.needed] = footprints.spare
            self._scales = np.append(self._scales, stakes / (stakes.sum() or 1.0) * max(self._most, 1))
            prices = np.append(prices, 0.3 * stakes * abs(target) / (stakes.sum() or 1.0))
            self._ceilings = np.append(self._ceilings, weights if footprints.is_goal else weights + np.inf)
        self._best = self._try(np.minimum(prices, self._ceilings))
        self._point, self._slack, self._stride = 1.0 * self._best.taken, self._best.slack, 0.1

    def descend(self, steps: int, floor: float, clock: Clock) -> Prices:
        """Ends early, without raising, when the clock does."""
        failures, self._stride = 0, max(self._stride, 0.02)
        for _ in range(steps):
            best, slack = self._best, self._slack
            slack = slack * np.where(slack > 0, best.prices > 0, best.prices < self._ceilings)
            direction = self._scales * slack
            if best.bound <= floor or clock.expired or not (length := float(direction @ slack)) > 0:
                break
            step = self._stride * (best.bound - floor + 0.01 * abs(floor)) / length
            trial = self._try(np.clip(best.prices - step * direction, 0, self._ceilings))
            blend = _BLEND * min(1.0, max(0.2, 20 * self._stride))
            self._point += blend * (trial.taken - self._point)
            self._slack = self._slack + blend * (trial.slack - self._slack)
            if trial.bound < best.bound:
                self._best, failures = trial, 0
                self._stride = min(self._stride * (1.1 if trial.slack @ direction > 0 else 1), 2)
            elif (failures := failures + 1) == _PATIENCE:
                self._stride, failures = max(self._stride * 0.7, 1e-4), 0
        return self._prices()

    def _try(self, prices: Floats) -> _Trial:
        of_rows, of_places, footprints = prices[: len(self._room)], prices[len(self._room) :], self.field.footprints
        values, bound = self._worth - self._columns @ of_rows, float(of_rows @ self._room)
        if footprints is not None:
            values += footprints.sums(of_places)
        open_values = np.where(self._fixed, -np.inf, values)
        taken = open_values > 0
        if (count := int(np.clip(found := np.count_nonzero(taken), self._least, self._most))) != found:
            taken[:] = False
            taken[np.argpartition(-open_values, max(count - 1, 0))[:count]] = True
        taken |= self._fixed
        slack, sites = self._room - self._rows @ (1.0 * taken), np.flatnonzero(taken)
        if footprints is not None:
            earned, counted = _places(footprints, of_places)
            bound, slack = bound + earned, np.append(slack, footprints.times(sites) - counted)
        return _Trial(prices, bound + float(values[sites].sum()), values, taken, slack)

    def _prices(self) -> Prices:
        """A site that is not taken would displace the worst one that is, or join them."""
        best, footprints, rows = self._best, self.field.footprints, len(self._room)
        inside = best.values[best.taken & ~self._fixed]
        worst = inside.min(initial=np.inf)
        displaced = worst if len(inside) == self._most else min(worst, 0.0)
        sizes = np.abs(self._worth) + abs(self._columns) @ best.prices[:rows]
        whole = float(best.prices[:rows] @ np.abs(self._room))
        if footprints is not None:
            sizes += best.prices[rows:].sum() * np.diff(footprints.edges.indptr)
            whole += 3 * best.prices[rows:].sum() + footprints.is_goal * footprints.weights.sum()
        # Rounding may have hidden a better site, but not one that is far behind.
        near = best.taken | (best.values + ROUNDOFF * sizes >= displaced)
        error = ROUNDOFF * (whole + sizes[near].sum())
        gains = np.minimum(best.values + ROUNDOFF * sizes - displaced, 0) * ~best.taken if self._most else 0 * sizes
        return Prices(best.bound + error, gains, self._point.copy())


def _places(footprints: Footprints, prices: Floats) -> tuple[float, Floats]:
    """The most that the places can earn when each one counted as covered pays its price, and how far each counts."""
    weights = footprints.weights
    if footprints.is_goal:
        return float((weights - prices).sum()), np.ones(len(weights))
    # The dearest for their weight are missed first, as in a knapsack.
    order = np.flatnonzero(~footprints.needed)
    order = order[np.argsort(-prices[order] / weights[order])]
    counted = np.ones(len(weights))
    counted[order] = np.clip((np.cumsum(weights[order]) - footprints.spare) / weights[order], 0, 1)
    return -float(prices @ counted), counted
