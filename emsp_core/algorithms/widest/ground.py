"""The part of a problem that is pure packing: so many sites, beside those that are there in any case."""

import math
from dataclasses import dataclass

import numpy as np

from emsp_core.common.arrays import Floats, Indices
from emsp_core.rules import Problem, allowed_and_required
from emsp_core.sites.spaces import Euclidean, Space, blocks

FEW = 30
MANY = 60
"""Beyond this count, cells seldom settle a question that an integer program cannot."""
MOST_COUNT = 200


@dataclass(frozen=True)
class Ground:
    """Every selection that keeps the problem's rules holds one that is at least as wide here."""

    space: Space
    free: Indices
    """The sites that may be chosen and need not be."""
    needed: int
    """How many of them the least count takes."""
    pinned: Indices
    room: Floats
    """For each site of the space, a width that no selection exceeds if it holds that site besides the pinned ones."""

    @staticmethod
    def of(problem: Problem) -> "Ground":
        space, (allowed, required) = problem.space, allowed_and_required(problem)
        pinned, everyone = np.flatnonzero(required), np.arange(space.size)
        closest = problem.closest_pair(pinned)
        room = np.minimum(problem.to_existing.nearest, math.inf if closest is None else closest[0])
        for part in blocks(len(pinned), space.size):
            np.minimum(room, space.between(pinned[part], everyone).min(axis=0), out=room)
        return Ground(space, np.flatnonzero(allowed & ~required), problem.count_range[0] - len(pinned), pinned, room)

    @property
    def suits_cells(self) -> bool:
        """Whether there is anything to pack, and not so much that jostling and counting by clauses would never end."""
        fewest = 1 if self.room[0] < math.inf else 2
        return fewest <= self.needed <= min(MOST_COUNT, len(self.free))

    @property
    def is_best_left_to_cells(self) -> bool:
        """With few sites on a map, an integer program takes far longer. With many it counts better than clauses."""
        return self.needed <= FEW and isinstance(self.space, Euclidean) and self.space.points.shape[1] <= 3

    def gaps(self, chosen: Indices) -> Floats:
        """The distances between these free sites, with the room of each on the diagonal. The least is their width."""
        gaps = self.space.between(chosen, chosen)
        np.fill_diagonal(gaps, self.room[chosen])
        return gaps

    def width(self, chosen: Indices) -> float:
        return float(self.gaps(chosen).min())

    def farthest_first(self, sites: Indices, first: int) -> Indices:
        """Starts at this place in `sites`, and adds the site with the most room until there are enough."""
        room, places = self.room[sites], [first]
        while len(places) < self.needed:
            np.minimum(room, self.space.between(sites[places[-1:]], sites)[0], out=room)
            room[places[-1]] = -1
            places.append(int(room.argmax()))
        return sites[places]

    def polished(self, chosen: Indices, sites: Indices) -> Indices:
        """Moves one site after another to the one of `sites` that has the most room, until none gains by it."""
        sites = np.concatenate([chosen, sites])
        places, room = np.arange(len(chosen)), self.room[sites]
        distances, settled = self.space.between(chosen, sites), 0
        for turn in range(12 * len(chosen)):
            slot = turn % len(chosen)
            distances[slot] = room
            left = distances.min(axis=0)
            best = left.argmax()
            if left[best] > left[places[slot]]:
                places[slot], settled = best, 0
            distances[slot] = self.space.between(sites[places[slot : slot + 1]], sites)[0]
            if (settled := settled + 1) == len(chosen):
                break
        return sites[places]
