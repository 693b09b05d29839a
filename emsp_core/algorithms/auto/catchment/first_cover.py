"""Selections that cover enough, found among all the sites and with no solver."""

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.context import Context
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.sites.spaces import blocks

_NEARLY = 0.9  # sites that add this share of the most are taken without looking at all sites again
_PASSES = 4


def covering_guess(context: Context, guess: Indices, runners_up: Indices) -> tuple[Indices, Indices]:
    """As `first_guess`, given its answer: the sites that add most, moved while that covers more, then the rest."""
    assert context.reaches is not None
    reaches, (least, most) = context.reaches, context.problem.count_range
    if reaches.stakes @ (reaches.times_reached(guess) == 0) <= 1:
        return guess, runners_up
    cover = _Cover(context)
    cover.grow(most)
    for _ in range(_PASSES if most <= tuning.SMALL_COUNT else 0):
        if cover.missed <= 1 or not cover.move_each():
            break
    for site in np.append(guess[np.argsort(-context.space.product(guess, guess[:200]))], runners_up).tolist():
        if cover.size < max(least, len(guess)) and cover.fits(site):
            cover.flip(site, 1)
    allowed = np.flatnonzero(context.allowed)
    useful = context.tiles.spread_out(allowed, reaches.sums(reaches.stakes)[allowed], tuning.FIRST_SITES)
    chosen = np.flatnonzero(cover.chosen) if cover.size else guess
    return chosen, np.concatenate([runners_up, useful, guess[: tuning.SWAP_SITES]])


def relocate_best(context: Context) -> None:
    """Moves each site of the best selection to the most remote one that keeps the rules, a few times over."""
    search, space, everyone = context.search, context.space, np.arange(context.space.size)
    if search.best is None or len(search.best) >= tuning.THRONG or context.problem.variables:
        return
    cover, totals = _Cover(context), context.to_existing + space.product(everyone, search.best)
    for site in search.best[~context.required[search.best]].tolist():
        cover.flip(site, 1)
    for turn in range(1, 2 * _PASSES):
        before, movable = search.lower, np.flatnonzero(cover.chosen & ~context.required)
        for place, site in enumerate(movable.tolist(), 1):
            context.clock.check()
            cover.flip(site, -1)
            totals -= space.between(everyone[[site]], everyone)[0]
            completing = cover.completing()
            completing[site] = True
            best = int(np.where(completing, totals, -np.inf).argmax())
            cover.flip(best, 1)
            totals += space.between(everyone[[best]], everyone)[0]
            if place == len(movable) or (turn == 1 and place % 16 == 0):
                search.offer(np.flatnonzero(cover.chosen))
        if search.lower <= before * 1.005:
            return


class _Cover:
    """Sites that do not clash, and that fit the totals which only fill up."""

    def __init__(self, context: Context) -> None:
        assert context.reaches is not None
        self._context, self._reaches, n = context, context.reaches, context.space.size
        self.chosen, self._blocks, self._times = np.zeros(n, bool), np.zeros(n, int), np.zeros(len(self._reaches), int)
        self._loads = context.limits.loads()
        self._room, self.size, self.missed = np.ones(len(self._loads)), 0, float(self._reaches.stakes.sum())
        self._effort = self._loads.sum(axis=0) + 1 / context.problem.count_range[1]
        for site in np.flatnonzero(context.required).tolist():
            self.flip(site, 1)

    def grow(self, most: int) -> None:
        while self.size < most and self.missed > 1 and (merits := self._merits()).max() > 0:
            enough, before = _NEARLY * merits.max(), self.size
            near = np.flatnonzero(merits >= enough)
            for site in near[np.argsort(-merits[near])[: 10 * (most - self.size)]].tolist():
                self._context.clock.check()
                if self.fits(site) and (self.size == before or self._merit(site) >= enough):
                    self.flip(site, 1)
                    if self.size == most or self.missed <= 1:
                        return
                elif most <= tuning.SMALL_COUNT:
                    break

    def move_each(self) -> bool:
        """Puts each site where it adds most. Returns whether that covers more."""
        before = self.missed
        for site in np.flatnonzero(self.chosen & ~self._context.required).tolist():
            self._context.clock.check()
            self.flip(site, -1)
            merits = self._merits()
            self.flip(int(merits.argmax()) if merits.max() > 0 else site, 1)
            if self.missed <= 1:
                break
        return self.missed < before - 1e-9

    def completing(self) -> Mask:
        """The sites with which these would keep every rule."""
        context, uncovered = self._context, self._reaches.stakes * (self._times == 0)
        fitting = context.allowed & ~self.chosen & (self._blocks == 0)
        if (lacking := uncovered.sum() - 1) > 0:
            fitting &= self._reaches.sums(uncovered) >= lacking
        if len(context.limits):
            sites, room = np.flatnonzero(fitting), context.limits.most - context.limits.weights @ (1.0 * self.chosen)
            for part in blocks(len(sites), len(room)):
                fitting[sites[part]] = (room >= context.limits.weights[:, sites[part]].toarray().T).all(axis=1)
        return fitting

    def fits(self, site: int) -> bool:
        return not (self.chosen[site] or self._blocks[site] or (self._loads[:, site] > self._room).any())

    def flip(self, site: int, sign: int) -> None:
        places = self._reaches.of(site)
        self.missed -= sign * float(self._reaches.stakes[places] @ (self._times[places] == (sign < 0)))
        self._times[places] += sign
        self._room -= sign * self._loads[:, site]
        self.chosen[site], self.size = sign > 0, self.size + sign
        if self._context.clashes is not None:
            self._blocks[self._context.clashes.around(site)] += sign

    def _merits(self) -> Floats:
        fitting = (self._loads <= self._room[:, None]).all(axis=0) & ~self.chosen & (self._blocks == 0)
        return self._reaches.sums(self._reaches.stakes * (self._times == 0)) / self._effort * fitting

    def _merit(self, site: int) -> float:
        places = self._reaches.of(site)
        return float(self._reaches.stakes[places] @ (self._times[places] == 0) / self._effort[site])
