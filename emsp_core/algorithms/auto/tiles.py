"""A grid over the sites, for working on a million of them through a few thousand."""

from dataclasses import dataclass

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.common.arrays import Floats, Indices
from emsp_core.sites.spaces import Euclidean, Space


@dataclass(frozen=True)
class Tiles:
    tile: Indices
    """Each site's tile."""
    delegates: Indices
    """One site from each tile."""
    distance: Floats
    """How far each site is from its tile's delegate."""

    def spread_out(self, sites: Indices, merit: Floats, how_many: int) -> Indices:
        """The best site of each tile, then the second best of each, and so on: the best overall tend to huddle."""
        if len(sites) > 20 * how_many:  # too many to sort: keep the best overall and the best of each tile
            best = np.full(len(self.delegates), -np.inf)
            np.maximum.at(best, self.tile[sites], merit)
            kept = (merit == best[self.tile[sites]]) | (merit >= np.partition(merit, -10 * how_many)[-10 * how_many])
            sites, merit = sites[kept], merit[kept]
        order = np.lexsort((-merit, self.tile[sites]))
        tiles = self.tile[sites][order]
        rank = np.arange(len(order)) - tiles.searchsorted(tiles)
        return sites[order[np.lexsort((-merit[order], rank))[:how_many]]]


def make_tiles(space: Space) -> Tiles:
    """Without coordinates in up to three dimensions, each site is its own tile."""
    everyone = np.arange(space.size)
    if not isinstance(space, Euclidean) or space.points.shape[1] > 3 or space.diameter == 0:
        return Tiles(everyone, everyone, np.zeros(space.size))
    across = int(np.clip(np.sqrt(space.size) / 6, *tuning.TILES_ACROSS))
    codes = np.zeros(space.size, int)
    width = np.ptp(space.points, axis=0).max() * 1.0001
    for along in space.points.T:
        codes = codes * across + ((along - along.min()) * (across / width)).astype(int)
    delegate_of = np.full(codes.max() + 1, -1)
    delegate_of[codes] = everyone
    used = delegate_of >= 0
    steps = space.points - space.points[delegate_of[codes]]
    distance = space.from_straight(np.sqrt(np.einsum("ij,ij->i", steps, steps)))
    return Tiles((np.cumsum(used) - 1)[codes], delegate_of[used], distance)
