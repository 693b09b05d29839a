"""Wide selections with no proof: sites are soft discs that push each other apart, and now and then one jumps."""

import numpy as np

from emsp_core.algorithms.widest.ground import Ground
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.sites.spaces import Euclidean, blocks

_POOL = 1500
"""Sites that a move looks at. More would make each move slower, and a later stage looks closer anyway."""
_SWELL = 1.12  # discs a little too large to fit feel their neighbours on every side
_CLOSER = ((0.3, 1.08), (0.12, 1.04), (0.05, 1.015))
"""For each stage of settling: how far a site may move, and the size of the discs, both relative to the width."""
_SWEEPS = 8
_MOST_JUMPS = 30


class Jostling:
    """It draws its random numbers from a fixed seed, so that the same question gets the same answer."""

    def __init__(self, ground: Ground) -> None:
        self._ground, self._rng = ground, np.random.default_rng(0)
        self._pool = self._rng.permutation(ground.free)
        if isinstance(ground.space, Euclidean):
            self._pool = _evenly(ground.space, self._pool, max(_POOL, 10 * ground.needed))
        if len(self._pool) < ground.needed:  # many sites share a point
            self._pool = ground.free

    def attempt(self, width: float, clock: Clock) -> Indices:
        """Looks for free sites that are wider than `width`, from a new start. Those returned may not be."""
        ground, pool = self._ground, self._pool
        start = ground.farthest_first(pool, int(self._rng.integers(len(pool))))
        width = max(width, ground.width(start))
        best, least = self._relaxed(start, pool, width * _SWELL, clock)
        for _ in range(min(ground.needed, _MOST_JUMPS)):
            trial = best.copy()
            trial[self._rng.integers(len(trial))] = self._vacancy(best)
            trial, overlap = self._relaxed(trial, pool, width * _SWELL, clock)
            if overlap < least:
                best, least = trial, overlap
        return max(start, self.settled(best, width, clock), key=ground.width)

    def settled(self, chosen: Indices, width: float, clock: Clock) -> Indices:
        """The widest selection met while these sites make ever smaller moves, among ever more of the sites nearby."""
        ground, best, nearby = self._ground, chosen, self._ground.free
        for reach, swell in _CLOSER:
            width = max(width, ground.width(best))
            nearby = nearby[self._nearest(chosen, nearby) <= reach * width]
            pool = self._rng.choice(nearby, min(len(nearby), len(self._pool)), replace=False)
            chosen = self._relaxed(chosen, pool, width * swell, clock)[0]
            best = max(best, ground.polished(chosen, pool), key=ground.width)
        return best

    def _relaxed(self, chosen: Indices, pool: Indices, size: float, clock: Clock) -> tuple[Indices, float]:
        """Moves each site in turn to where its disc overlaps least. Returns the sites and their total overlap."""

        def overlap(distances: Floats) -> Floats:
            return np.square(np.maximum(size - distances, 0))

        clock.check()
        between, sites, count = self._ground.space.between, np.concatenate([chosen, pool]), len(chosen)
        places, each, fixed = np.arange(count), overlap(between(chosen, sites)), overlap(self._ground.room[sites])
        total, still = each.sum(axis=0) + fixed, 0
        for turn in range(_SWEEPS * count):
            slot, still = turn % count, still + 1
            others = total - each[slot]
            best = others.argmin()
            if others[best] < others[places[slot]]:
                each[slot] = overlap(between(sites[best : best + 1], sites)[0])
                total, places[slot], still = others + each[slot], best, 1
            if still == count:
                break
        return sites[places], float((total[places] + fixed[places]).sum())

    def _vacancy(self, chosen: Indices) -> int:
        """The roomiest of a few random sites."""
        some = self._rng.choice(self._pool, 20)
        return some[np.minimum(self._nearest(chosen, some), self._ground.room[some]).argmax()]

    def _nearest(self, chosen: Indices, sites: Indices) -> Floats:
        between = self._ground.space.between
        return np.concatenate([between(chosen, sites[part]).min(axis=0) for part in blocks(len(sites), len(chosen))])


def _evenly(space: Euclidean, sites: Indices, most: int) -> Indices:
    """The first of these sites in each square of a grid that leaves at most so many. A random draw favours towns."""
    axes = space.points[:, :3].take(sites, axis=0).T.copy()
    axes -= axes.min(axis=1, keepdims=True)
    axes /= axes.max() or 1.0
    steps = 128
    while len(sites) > most:
        first = np.unique((steps + 1) ** np.arange(len(axes)) @ (axes * steps).astype(int), return_index=True)[1]
        sites, axes, steps = sites[first], axes[:, first], int(steps * 0.75)
    return sites
