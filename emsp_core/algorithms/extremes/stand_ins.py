"""Drops each site that another can replace in any selection, with no harm to the goal or to any rule.

The best value stays. The best spread at it may not, so the spread is sought among all the sites again.
"""

from dataclasses import replace
from operator import le

import numpy as np

from emsp_core.algorithms.extremes import efforts
from emsp_core.algorithms.extremes.footprints import Footprints
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock

_STRETCH = 64  # sites between looks at the clock
_WORTH_REPEATING = 0.97  # the share of the sites that a round leaves


def without_replaceable(field: Field, held: Indices, clock: Clock) -> tuple[Field, Indices]:
    """The field that is left, and what becomes of the selection `held` in it."""
    rivals = field.terms.rivals
    while (field.footprints.fits_in_bits if field.footprints else rivals) and len(field):
        field, stand_ins = without_implied_places(field, clock), np.arange(len(field))
        for batch, own in _batches(field):
            if rivals is None or len(batch) ** 2 <= efforts.BITS:
                stand_ins[batch] = batch[_stand_ins(own, field.sites[batch], clock)]
        while (stand_ins[stand_ins] != stand_ins).any():
            stand_ins = stand_ins[stand_ins]
        kept, before = np.unique(stand_ins), len(field)
        field, held = field.among(kept), kept.searchsorted(np.unique(stand_ins[held]))
        if field.footprints is None or len(kept) > _WORTH_REPEATING * before:
            break
    return field, held


def _batches(field: Field) -> list[tuple[Indices, Field]]:
    """Sets of sites in which to look for stand-ins, each with a field that has just their footprints, if any."""
    rivals, footprints = field.terms.rivals, field.footprints
    if footprints is None and rivals is not None:
        return [(batch, field) for batch in rivals.batches(field.sites)]
    if footprints is None or rivals is not None or len(field) <= efforts.MANY:
        return [(np.arange(len(field)), field)]
    # Most stand-ins reach much the same places, and short bitsets are quicker.
    middles = footprints.sums(np.arange(len(footprints.weights), dtype=float)) / np.maximum(footprints.sizes, 1)
    batches = np.array_split(np.argsort(middles), 1 + len(field) // efforts.BATCH)
    return [(batch, replace(field, footprints=replace(footprints, edges=footprints.edges[batch]))) for batch in batches]


def without_implied_places(field: Field, clock: Clock) -> Field:
    """A place is covered in any case if every site that reaches some needed place reaches it too."""
    footprints = field.footprints
    if footprints is None or not footprints.needed.any() or not footprints.fits_in_bits:
        return field
    return replace(field, footprints=footprints.only(~np.array(_implied(footprints, clock))))


def _implied(footprints: Footprints, clock: Clock) -> list[bool]:
    holders, reached, implied = footprints.holders(), footprints.bits(), []
    needed = sum(1 << place for place in np.flatnonzero(footprints.needed).tolist())
    for place, sites in enumerate(holders):
        if place % _STRETCH == 0:
            clock.check()
        others = needed & ~(1 << place)
        while others and (astray := holders[others.bit_length() - 1] & ~sites):
            others &= ~reached[astray.bit_length() - 1]
        implied.append(others > 0)
        if others:
            needed &= ~(1 << place)
    return implied


def _stand_ins(field: Field, sites: Indices, clock: Clock) -> list[int]:
    """For each of these sites another that can replace it, which may have one in turn; or else itself.

    Each one that fails shows a place that it misses or a rival that it adds, and all that share the fault go with it.
    """
    terms, footprints = field.terms, field.footprints
    rivals = terms.rivals.bits(sites, clock) if terms.rivals else None
    reached, holders = (footprints.bits(), footprints.holders()) if footprints else ([0] * len(sites), [])
    burdens, stand_ins, alive = terms.burdens(sites).tolist(), list(range(len(sites))), (1 << len(sites)) - 1

    def stand_in(site: int) -> int:
        others = (rivals[site] & alive if rivals else alive) ^ (1 << site)
        strangers = alive & ~rivals[site] if rivals else 0
        while others:
            other = others.bit_length() - 1
            if missed := reached[site] & ~reached[other]:
                others &= holders[missed.bit_length() - 1] & holders[(missed & -missed).bit_length() - 1]
            elif rivals and (added := rivals[other] & strangers):
                others &= ~rivals[added.bit_length() - 1]
            elif all(map(le, burdens[other], burdens[site])):
                return other
            else:
                others ^= 1 << other
        return site

    # A stand-in that is no rival may be in the selection already, and then the site just goes.
    waiting = np.flatnonzero(~terms.required[sites] & (rivals is not None or terms.can_go(sites))).tolist()
    while waiting:
        stirred = 0
        for turn, site in enumerate(waiting):
            if turn % _STRETCH == 0:
                clock.check()
            if (other := stand_in(site)) != site:
                stand_ins[site], alive = other, alive ^ (1 << site)
                stirred |= rivals[site] if rivals else 0
        waiting = [site for site in waiting if stand_ins[site] == site] if stirred & alive else []
    return stand_ins
