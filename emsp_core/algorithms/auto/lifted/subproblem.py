"""What is left to choose once some sites are held and others are ruled out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.lifted.crowds import Crowd
from emsp_core.algorithms.auto.lifted.shortfalls import Shortfalls
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.sites.spaces import blocks

_FIRST_SHORTFALL = 10**9
_ROOM = 1e-9  # the rules are met to a tolerance, so a row must let a little more through


@dataclass(frozen=True)
class Subproblem:
    """Choose `count` free sites, no two clashing and with weights·x ≤ most, for constant + linear·x + ½⟨Qx,x⟩."""

    held: Indices
    free: Indices
    count: int
    constant: float
    linear: Floats
    distances: Floats
    clash: Mask
    """A site clashes with itself."""
    rows: Indices
    """Lasting, rising names of the rows that some choice could break: crowds below 0, then limits, then shortfalls."""
    weights: Floats
    most: Floats

    @cached_property
    def grain(self) -> float:
        """A number of which every spread here is a multiple, as with whole minutes or their means; else 0."""
        largest = self.constant + self.count * (self.linear.max() + self.count * self.distances.max())
        for grain in (1.0, 0.5) if largest < 2**50 else ():
            if not any(
                np.remainder(part, grain).any() for part in (np.append(self.linear, self.constant), *self.distances)
            ):
                return grain
        return 0.0

    @cached_property
    def unit(self) -> float:
        """The scatter of the terms, less what a fixed count makes the same for all selections."""
        means = self.distances.mean(axis=0)
        pairs = np.vdot(self.distances, self.distances) / self.distances.size - means.mean() ** 2 - 2 * means.var()
        return float(np.sqrt(max(pairs, 0) + self.linear.var() / len(means))) or 1.0


def subproblem(
    context: Context,
    count: int,
    held: Indices,
    free: Indices,
    limits: int | None = None,
    crowds: Sequence[Crowd] = (),
    shortfalls: Shortfalls | None = None,
) -> Subproblem | None:
    """Drops the free sites that plainly cannot join. Returns None if no `count` sites keep the rules.

    With a number of `limits`, only the first so many count.
    """
    space, clashes, left = context.space, context.clashes, count - len(held)
    if clashes is not None:
        if clashes.between(held, held).sum() > len(held):
            return None
        free = free[~clashes.between(held, free).any(axis=0)]
    clash = np.eye(len(free), dtype=bool) if clashes is None else clashes.between(free, free)
    weights, most = (side[:limits] for side in _limit_rows(context, held, free))
    names = np.arange(-len(crowds), len(most))
    if shortfalls is not None:
        more, limit = shortfalls.on(held, free)
        weights, most = np.vstack([weights, more]), np.append(most, limit + _ROOM)
        names = np.append(names, _FIRST_SHORTFALL + np.arange(len(limit)))
    for crowd in crowds:
        weights = np.vstack([crowd.sign * np.isin(free, crowd.sites), weights])
        most = np.append(crowd.most - crowd.sign * np.isin(held, crowd.sites).sum() + _ROOM, most)
    while True:
        context.clock.check()
        if not 0 <= left <= len(free):
            return None
        ranked = np.sort(weights, axis=1)
        room = most - ranked[:, :left].sum(axis=1)
        if (room < 0).any():
            return None
        if left == 0:
            break
        fits = (weights - ranked[:, [left - 1]] <= room[:, None]).all(axis=0) & ((~clash).sum(axis=1) >= left - 1)
        if fits.all():
            break
        free, clash, weights = free[fits], clash[np.ix_(fits, fits)], weights[:, fits]
    rows = np.flatnonzero(ranked[:, len(free) - left :].sum(axis=1) > most)
    distances = np.empty(clash.shape)
    for part in blocks(len(free), len(free) // 16):
        context.clock.check()
        distances[part] = np.where(clash[part], 0, space.between(free[part], free))
    constant = context.problem.spread(held)
    linear = space.product(free, held) + context.problem.to_existing.totals[free]
    return Subproblem(held, free, left, constant, linear, distances, clash, names[rows], weights[rows], most[rows])


def _limit_rows(context: Context, held: Indices, free: Indices) -> tuple[Floats, Floats]:
    """The limits on the free sites, with each of the problem's own variables at the end that leaves the most room."""
    limits = context.limits
    if not len(limits):
        return np.zeros((0, len(free))), np.zeros(0)
    lower, upper, _ = limits.variables
    least = (limits.extras * np.where(limits.extras > 0, lower, np.where(limits.extras < 0, upper, 0))).sum(axis=1)
    # Rows with continuous variables are met less exactly than the others.
    room = np.where(limits.extras.any(axis=1), 1e-5, _ROOM) * (1 + np.abs(limits.most) + np.abs(least) + len(held))
    return limits.weights[:, free].toarray(), limits.most - least - limits.weights[:, held].sum(axis=1) + room
