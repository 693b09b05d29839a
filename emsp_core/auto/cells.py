"""A grid over the sites, for working on a million of them through a few thousand."""

from dataclasses import dataclass

import numpy as np

from emsp_core.arrays import Floats, Indices
from emsp_core.auto import tuning
from emsp_core.spaces import Euclidean, Space


@dataclass(frozen=True)
class Cells:
    cell: Indices
    """Each site's cell."""
    delegates: Indices
    """One site from each cell."""
    distance: Floats
    """How far each site is from its cell's delegate."""

    def spread_out(self, sites: Indices, merit: Floats, how_many: int) -> Indices:
        """The best site of each cell, then the second best of each, and so on: the best overall tend to huddle."""
        if len(sites) > 20 * how_many:  # too many to sort: keep the best overall and the best of each cell
            best = np.full(len(self.delegates), -np.inf)
            np.maximum.at(best, self.cell[sites], merit)
            kept = (merit == best[self.cell[sites]]) | (merit >= np.partition(merit, -10 * how_many)[-10 * how_many])
            sites, merit = sites[kept], merit[kept]
        order = np.lexsort((-merit, self.cell[sites]))
        cells = self.cell[sites][order]
        rank = np.arange(len(order)) - cells.searchsorted(cells)
        return sites[order[np.lexsort((-merit[order], rank))[:how_many]]]


def make_cells(space: Space) -> Cells:
    """Without coordinates in up to three dimensions, each site is its own cell."""
    everyone = np.arange(space.size)
    if not isinstance(space, Euclidean) or space.points.shape[1] > 3 or space.diameter == 0:
        return Cells(everyone, everyone, np.zeros(space.size))
    across = int(np.clip(np.sqrt(space.size) / 6, *tuning.CELLS_ACROSS))
    codes = np.zeros(space.size, int)
    width = np.ptp(space.points, axis=0).max() * 1.0001
    for along in space.points.T:
        codes = codes * across + ((along - along.min()) * (across / width)).astype(int)
    delegate_of = np.full(codes.max() + 1, -1)
    delegate_of[codes] = everyone
    used = delegate_of >= 0
    steps = space.points - space.points[delegate_of[codes]]
    distance = space.from_straight(np.sqrt(np.einsum("ij,ij->i", steps, steps)))
    return Cells((np.cumsum(used) - 1)[codes], delegate_of[used], distance)
