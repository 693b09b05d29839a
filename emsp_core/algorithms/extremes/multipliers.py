"""A bound for fields that are too large for a linear program: every rule but the count is priced instead of kept.

Any prices of at least 0 give a true bound. To find good ones, each price moves by a share of itself, as far as its row
has lately been broken or slack. The average of the selections on the way shows which sites are promising.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from emsp_core.algorithms.extremes.exhaustion import ROUNDOFF, Prices
from emsp_core.algorithms.extremes.footprints import Footprints
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.clock import Clock

_STRIDE = 0.35  # the share by which a price may move at first
_MOMENTUM = 0.85


class _Trial(NamedTuple):
    prices: Floats
    bound: float
    values: Floats
    """What each site is worth at these prices."""
    taken: Mask
    slack: Floats


class Multipliers:
    """The prices are for the rows, and then for the places."""

    def __init__(self, field: Field, target: float, clock: Clock) -> None:
        """`target` is about what the best selection is worth."""
        terms, self.field = field.terms, field
        self._worth, self._fixed = terms.worth[field.sites], terms.required[field.sites]
        self._rows, self._room = terms.limits[0][:, field.sites], terms.limits[1]
        usual = 0.1 * abs(target) / np.maximum(np.abs(self._room), 1) / max(len(self._room), 1)
        if terms.rivals is not None:
            cliques = terms.rivals.some_cliques(field.sites, clock)
            ones, shares = np.ones(cliques.shape[0]), np.abs(self._worth) / np.maximum(cliques.sum(axis=0), 1)
            self._rows, self._room = sparse.vstack([self._rows, cliques], format="csr"), np.append(self._room, ones)
            shares = cliques @ shares / np.diff(cliques.indptr) if self._worth.any() else ones
            usual = np.append(usual, shares * abs(target) / (shares.sum() or 1.0))
        self._columns, self._ceilings = self._rows.T, np.full(len(usual), np.inf)
        if (footprints := field.footprints) is not None:
            weights, needed = footprints.weights, footprints.needed
            stakes = 1 / footprints.times(np.arange(len(field))).clip(1) if needed.all() else weights
            usual = np.append(usual, (0.3 + 0.7 * needed.all()) * stakes * abs(target) / (stakes.sum() or 1.0))
            self._ceilings = np.append(self._ceilings, weights if footprints.is_goal else weights + np.inf)
        self._usual, self._latest, self._stride = usual, np.minimum(usual, self._ceilings), _STRIDE
        self._least = self._most = 0

    def descend(self, steps: int, floor: float, clock: Clock) -> Prices:
        """A bound on the selections above the floor. It hurries to end, without raising, when the clock does."""
        self._least, self._most = self._counts_above(floor)
        best = trial = self._try(self._latest)
        drift, noise, point, span = 0 * trial.slack, 0 * trial.slack, trial.taken.astype(float), clock.remaining
        for step in range(1, steps):
            if best.bound <= floor or clock.expired:
                break
            left = min(1 - step / steps, clock.remaining / span if span < np.inf else 1.0)
            drift += (1 - _MOMENTUM) * (trial.slack - drift)
            noise += max(0.01, 1 / step) * (trial.slack**2 - noise)
            moves = self._stride * left**1.5 * drift / (np.sqrt(noise) + 0.05) * (trial.prices + 0.05 * self._usual)
            trial = self._try(np.clip(trial.prices - moves, 0, self._ceilings))
            point += min(1.0, 4 / step) * (trial.taken - point)
            best = min(best, trial, key=lambda one: one.bound)
        self._latest, self._stride = best.prices, 0.6 * self._stride
        return self._with_errors(best, point)

    def _counts_above(self, floor: float) -> tuple[int, int]:
        """The fewest and the most sites, besides the required ones, that such a selection can have."""
        terms, worth, held = self.field.terms, np.sort(self._worth)[::-1], int(self._fixed.sum())
        most = min(terms.most, len(worth))
        if worth[0] <= 0 and worth.any():
            most = min(most, int(np.count_nonzero(np.cumsum(worth) * (1 - 1e-9) > floor)))
        return max(min(terms.least, most) - held, 0), max(most - held, 0)

    def _try(self, prices: Floats) -> _Trial:
        of_rows, of_places, footprints = prices[: len(self._room)], prices[len(self._room) :], self.field.footprints
        values, bound = self._worth - self._columns @ of_rows, float(of_rows @ self._room)
        if footprints is not None:
            values += footprints.sums(of_places)
        open_values = np.where(self._fixed, -np.inf, values)
        taken = open_values > 0
        found = int(np.count_nonzero(taken))
        if (count := min(max(found, self._least), self._most)) != found:
            taken[:] = False
            taken[np.argpartition(-open_values, max(count - 1, 0))[:count]] = True
        taken |= self._fixed
        slack, sites = self._room - self._rows @ (1.0 * taken), np.flatnonzero(taken)
        if footprints is not None:
            earned, counted = _places(footprints, of_places)
            bound, slack = bound + earned, np.append(slack, footprints.times(sites) - counted)
        return _Trial(prices, bound + float(values[sites].sum()), values, taken, slack)

    def _with_errors(self, best: _Trial, point: Floats) -> Prices:
        """A site that is not taken would displace the worst one that is, or join them."""
        footprints, rows = self.field.footprints, len(self._room)
        inside = best.values[best.taken & ~self._fixed]
        worst = inside.min(initial=np.inf)
        displaced = worst if len(inside) == self._most else min(worst, 0.0)
        sizes = np.abs(self._worth) + abs(self._columns) @ best.prices[:rows]
        whole = float(best.prices[:rows] @ np.abs(self._room))
        if footprints is not None:
            sizes += best.prices[rows:].sum() * np.diff(footprints.edges.indptr)
            whole += 100 * best.prices[rows:].sum() + footprints.is_goal * footprints.weights.sum()
        gains = best.values + ROUNDOFF * sizes - displaced
        error = ROUNDOFF * (whole + sizes[best.taken | (gains >= 0)].sum())  # rounding may have hidden a better site
        return Prices(best.bound + error, np.where(best.taken, 0, np.minimum(gains, 0)), point)


def _places(footprints: Footprints, prices: Floats) -> tuple[float, Floats]:
    """The most that the places can earn when each one counted as covered pays its price, and how far each counts."""
    weights, counted = footprints.weights, np.ones(len(prices))
    if footprints.is_goal:
        return float((weights - prices).sum()), counted
    if not len(order := np.flatnonzero(~footprints.needed)):
        return -float(prices.sum()), counted
    # The dearest for their weight are missed first, as in a knapsack. The rate at its edge gives a bound on that.
    rates = prices[order] / weights[order]
    order = order[np.argsort(-rates)]
    counted[order] = np.clip((np.cumsum(weights[order]) - footprints.spare) / weights[order], 0, 1)
    edge = order[(counted[order] > 0).argmax()]
    rate = prices[edge] / weights[edge] * (counted[edge] > 0)
    return float(rate * footprints.spare + np.maximum(prices - rate * weights, 0)[order].sum() - prices.sum()), counted
