"""Cliques: sets of sites that are all too close to each other, so that at most one can be chosen.

One clique row replaces many rows for single pairs, and gives a far better bound.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from emsp_core.common.arrays import Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.sites.spaces import Space, blocks


def membership(groups: Sequence[Indices], width: int) -> sparse.csr_array:
    """A 0/1 matrix with one row for each group of sites."""
    columns = np.concatenate([np.zeros(0, int), *groups])
    starts = np.cumsum([0, *map(len, groups)])
    return sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(groups), width))


def bitsets(table: Mask) -> list[int]:
    """Each row as an integer whose bit j is column j. Python intersects these far faster than arrays."""
    packed = np.packbits(np.ascontiguousarray(table), axis=1, bitorder="little")
    data, width = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[row * width : (row + 1) * width], "little") for row in range(len(table))]


def conflicts(space: Space, sites: Indices, radius: float, clock: Clock) -> list[int]:
    """For each of these sites, the others among them that are too close, as a bitset of their places in `sites`."""
    rows: list[int] = []
    for part in blocks(len(sites), len(sites)):
        clock.check()
        rows += bitsets(space.closer(sites[part], sites, radius))
    return [row & ~(1 << place) for place, row in enumerate(rows)]


def grow(neighbours: list[int], fits: int, preferred: int = 0) -> list[int]:
    """A maximal clique among the bits of `fits`, taking preferred places first, then the lowest."""
    members = []
    while fits:
        choice = fits & preferred or fits
        place = (choice & -choice).bit_length() - 1
        members.append(place)
        fits &= neighbours[place]
    return members


def cover(neighbours: list[int], clock: Clock, known: Sequence[Indices] = ()) -> list[Indices]:
    """Cliques that hold every pair of neighbours which the `known` cliques do not."""
    uncovered = list(neighbours)

    def strike(members: list[int]) -> None:
        others = ~sum(1 << place for place in members)
        for place in members:
            uncovered[place] &= others

    for clique in known:
        strike(clique.tolist())
    cliques = []
    for place in range(len(neighbours)):
        while uncovered[place]:
            clock.check()
            members = [place, *grow(neighbours, neighbours[place], uncovered[place])]
            strike(members)
            cliques.append(np.sort(members))
    return cliques


def cover_close_pairs(space: Space, sites: Indices, radius: float, clock: Clock) -> list[Indices]:
    """Cliques, as places in `sites`, that hold every close pair."""
    return cover(conflicts(space, sites, radius, clock), clock)
