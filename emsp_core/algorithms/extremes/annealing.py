"""Local searches. Each yields selections that beat those before, as far as a `Draft` can tell."""

import math
from collections.abc import Iterator

import numpy as np

from emsp_core.algorithms.extremes.draft import Draft
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock

_PACKING_HEAT = 0.15  # of a chosen site's usual worth
_COVERING_HEAT = 0.06  # of the least that chosen sites usually cover alone
_TURN = 3000  # moves between looks at all the sites


def improve(field: Field, start: Indices, moves: int, clock: Clock) -> Iterator[Indices]:
    """Ends early, without raising, when the clock does."""
    draft, rng = Draft(field, start), np.random.default_rng(moves)
    gains = (draft.worth > 0).any()
    if field.footprints is None and field.terms.rivals is not None and gains:
        yield from _pack(draft, 10 * moves, rng, clock)
    elif field.footprints is not None and not gains and len(field.footprints.weights):
        yield from _cover(draft, moves, rng, clock)


def _pack(draft: Draft, moves: int, rng: np.random.Generator, clock: Clock) -> Iterator[Indices]:
    """A site pushes out its rivals if they are worth no more, or little more. Even swaps make room for more."""
    worth, terms = np.append(draft.worth, -np.inf), draft.field.terms
    gains, chosen, amounts = worth.copy(), np.append(draft.chosen, False), np.where(draft.fixed, np.inf, draft.worth)
    for site in draft.sites.tolist():
        gains[draft.rivals_of(site)] -= amounts[site]
    is_tied = terms.has_side_rules or terms.most < len(draft.field)
    best, usual, left = draft.worth @ chosen[:-1], abs(np.median(worth[chosen])) if draft.size else 0.0, moves
    while left > 0 and not clock.expired:
        losses = _PACKING_HEAT * usual * left / moves * rng.standard_exponential(len(worth))
        able = rng.permutation(np.flatnonzero((gains >= -losses) & ~chosen))
        able = able[np.argsort(gains[able] <= 0, kind="stable")][:_TURN]
        for site in able.tolist():
            if gains[site] >= -losses[site] and not chosen[site]:
                rivals = draft.rivals_of(site)
                leaving = rivals[chosen[rivals]].tolist()
                if not is_tied or _makes_room(draft, site, leaving):
                    chosen[site] = True
                    gains[rivals] -= amounts[site]
                    for rival in leaving:
                        chosen[rival] = False
                        gains[draft.rivals_of(rival)] += amounts[rival]
        left -= len(able) + 10
        if (value := draft.worth @ chosen[:-1]) > best:
            best = value
            yield np.flatnonzero(chosen)


def _makes_room(draft: Draft, site: int, leaving: list[int]) -> bool:
    """Makes the swap in the draft, unless another rule is in the way."""
    for rival in leaving:
        draft.flip(rival)
    fits = draft.fits(site)
    for moved in [site] if fits else leaving:
        draft.flip(moved)
    return fits


def _cover(draft: Draft, moves: int, rng: np.random.Generator, clock: Clock) -> Iterator[Indices]:
    """Takes a site out and puts in what covers most, give or take some noise. Once enough is covered it spends less.

    A needed place counts for more with each move that leaves it uncovered.
    """
    footprints = draft.field.footprints
    assert footprints is not None
    weights, needed, costs, prices = footprints.weights, footprints.needed, -draft.worth, draft.prices()
    stakes = np.where(needed, 1.0 if needed.all() else max(footprints.spare, 0), weights)
    urgency, noise = 0.1 * stakes * needed, rng.gumbel(size=2 * len(costs))
    prices, least_missed, funds, heat = prices / prices.min(), math.inf, math.inf, 0.0
    for move in range(moves):
        if clock.expired:
            return
        while True:
            times = draft.times()
            missed = times == 0
            lost = float(weights @ missed)
            if lost < least_missed if footprints.is_goal else lost <= footprints.spare:
                least_missed = lost
                yield draft.sites
                if lost == 0 if footprints.is_goal else not costs.any():
                    return
                if not footprints.is_goal:
                    funds = float(costs @ draft.chosen) * (1 - 1e-9)
                    break
            able = draft.fitting() & (costs < funds - costs @ draft.chosen)
            if not able.any():
                break
            merits = footprints.sums(stakes * missed) / prices
            able &= merits > 0
            if not able.any():
                break
            merits += heat * (1 - move / moves) * noise[rng.integers(len(costs)) :][: len(costs)]
            draft.flip(int(np.where(able, merits, -np.inf).argmax()))
        if not len(movable := np.flatnonzero(draft.chosen & ~draft.fixed)):
            return
        stakes += urgency * missed
        if move % 50 == 0 or lost <= footprints.spare < math.inf or (needed.any() and move % 2):
            alone = (footprints.sums(stakes * (times == 1)) / prices)[movable]
            heat = _COVERING_HEAT * float(np.quantile(alone, 0.2)) if move % 50 == 0 else heat
            draft.flip(int(movable[alone.argmin()]))
        else:
            draft.flip(int(movable[rng.integers(len(movable))]))
            if move % 8 == 0 and draft.chosen[other := int(movable[rng.integers(len(movable))])]:
                draft.flip(other)
