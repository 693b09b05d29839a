"""Which sites can be chosen at all. At the largest separation they are few, and the best spread among them is easy."""

import math

import numpy as np

from emsp_core.algorithms.widest.fitting import Fitting
from emsp_core.algorithms.widest.ground import MANY, Ground
from emsp_core.algorithms.widest.jostling import Jostling
from emsp_core.common.arrays import Indices, Mask
from emsp_core.common.clock import Clock

_GRAIN = 0.06
"""A cell this small, relative to the separation, is kept whole once one of its sites has proved usable."""
_SHAKES = 3
_SLACK = 1.02  # with this much to spare, most sites are usable


def is_tight(ground: Ground, radius: float, clock: Clock) -> bool:
    """A quick guess at whether `usable_sites` is worth its time."""
    if not ground.suits_cells or ground.needed > MANY:
        return False
    return ground.width(Jostling(ground).attempt(radius, clock)) < radius * _SLACK


def usable_sites(ground: Ground, radius: float, clock: Clock) -> Mask:
    """Every site of every selection that has no two closer than `radius`, and a few more.

    It asks for a selection with a site that is not yet kept, until there is none. Raises `Stopped` or `Unsuitable`.
    """
    fitting, rng = Fitting(ground, math.nextafter(radius, 0), clock), np.random.default_rng(0)
    kept = np.zeros(ground.space.size, bool)
    kept[ground.pinned] = True
    while not fitting.impossible:
        if (found := fitting.step(clock)) is not None:
            kept |= _shaken(ground, found, radius, rng, clock)
            fitting.require_one_of([cell for tile in fitting.tiles for cell in _sift(fitting, tile, kept, clock)])
    return kept


def _shaken(ground: Ground, chosen: Indices, radius: float, rng: np.random.Generator, clock: Clock) -> Mask:
    """The sites that these can move to, one at a time, with no two coming too close."""
    space, sites = ground.space, ground.free[ground.room[ground.free] >= radius]
    near = [space.between(site[None], sites)[0] < radius for site in chosen]
    crowd, reached = np.sum(near, axis=0), np.zeros(space.size, bool)
    for slot in list(range(len(chosen))) * _SHAKES:
        clock.check()
        crowd -= near[slot]
        reached[open_to_it := sites[crowd == 0]] = True
        near[slot] = space.between(rng.choice(open_to_it, 1), sites)[0] < radius
        crowd += near[slot]
    return reached


def _sift(fitting: Fitting, cell: int, kept: Mask, clock: Clock) -> list[int]:
    """Keeps the whole of each small cell within this one that has a kept site. Returns the cells that have none."""
    cells = fitting.cells
    members = cells.members(cell)
    if not (held := np.count_nonzero(kept[members])):
        return [cell]
    if held == len(members):
        return []
    if cell not in cells.halves:
        if cells.size[cell] <= _GRAIN * fitting.width:
            kept[members] = True
            return []
        clock.check()
        fitting.split(cell)
    return [part for half in cells.halves[cell] for part in _sift(fitting, half, kept, clock)]
