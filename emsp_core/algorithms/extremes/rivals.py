"""Rivals are sites that the separation keeps from being chosen together. Large sets never list them all."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from emsp_core.algorithms.extremes import efforts
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.rules import Problem, reach
from emsp_core.rules.separation import Separation
from emsp_core.sites.cliques import bitsets, conflicts, cover, membership
from emsp_core.sites.spaces import Euclidean, blocks

_SAMPLE = 100
_NEAREST = 14  # a clique that has no more candidates than this is grown one site at a time
_OVERLAP = 25  # cliques that a site is in, at most, on average
_INSIDE = 1 - 1e-12


class Rivals:
    def __init__(self, problem: Problem) -> None:
        self.space, self.radius, self.pairwise = problem.space, reach(problem), problem.rule(Separation).pairwise

    def of(self, site: int) -> Indices:
        """This site and its rivals."""
        if (listed := self._listed) is not None:
            return listed.indices[listed.indptr[site] : listed.indptr[site + 1]]
        found = self.space.near(site, self.radius)
        if not self.pairwise:
            wide = self.space.near(site, 2.001 * self.radius if isinstance(self.space, Euclidean) else np.inf)
            parts = (wide[part] for part in blocks(len(wide), len(found)))
            found = np.concatenate([part[self.space.closer(part, found, self.radius).any(axis=1)] for part in parts])
        return found

    def pairs(self, sites: Indices) -> float:
        """About how many pairs of these sites are rivals."""
        some, radius = sites[:: 1 + len(sites) // _SAMPLE], self.radius * (1 if self.pairwise else 2)
        close = sum(np.count_nonzero(self.space.closer(some[part], sites, radius)) for part in blocks(len(some), 10**6))
        return float(close / max(len(some), 1) - 1) * len(sites) / 2

    def batches(self, sites: Indices) -> list[Indices]:
        """Positions in `sites`, in sets that have no rivals in each other."""
        if self._listed is None or len(sites) <= efforts.BATCH:
            return [np.arange(len(sites))]
        return gathered(connected_components(self._listed[sites][:, sites], connection="strong")[1], efforts.BATCH)

    def bits(self, sites: Indices, clock: Clock) -> list[int]:
        """For each of these sites, itself and its rivals, as a bitset of positions in `sites`."""
        if self.pairwise:
            return [row | 1 << at for at, row in enumerate(conflicts(self.space, sites, self.radius, clock))]
        rows, seen, everyone = [0] * len(sites), set[int](), np.arange(self.space.size)
        for part in blocks(len(everyone), len(sites)):
            close = self.space.closer(everyone[part], sites, self.radius)
            for group, members in zip(bitsets(close), close, strict=True):
                clock.check()
                for at in () if group in seen else np.flatnonzero(members).tolist():
                    rows[at] |= group
                seen.add(group)
        return rows

    def can_list(self, sites: Indices) -> bool:
        """Whether `all_cliques` is within reach."""
        if not isinstance(self.space, Euclidean):
            return True
        return self.pairs(sites) <= efforts.PAIRS and max(map(len, self.batches(sites))) ** 2 <= efforts.BITS

    def all_cliques(self, sites: Indices, clock: Clock) -> sparse.csr_array:
        """0/1 rows on these sites, each a set of mutual rivals, that hold every pair of rivals."""
        found = []
        for batch in self.batches(sites):
            others = [row & ~(1 << at) for at, row in enumerate(self.bits(sites[batch], clock))]
            found += [batch[clique] for clique in cover(others, clock)]
        return membership(found, len(sites))

    def some_cliques(self, sites: Indices, clock: Clock) -> sparse.csr_array:
        """Overlapping balls, so that their entries number a small multiple of the sites."""
        if not isinstance(self.space, Euclidean):
            return self.all_cliques(sites, clock)
        points, across = self.space.points[sites], self.space.to_straight(self.radius) * _INSIDE
        tree, radius = KDTree(points), across / 2 if self.pairwise else across
        cells = np.floor((points - points.min(axis=0)) / (radius / 2))
        seeds = np.unique(cells @ np.random.default_rng(0).random(points.shape[1]), return_index=True)[1]
        size = tree.query_ball_point(points[seeds[:: 1 + len(seeds) // _SAMPLE]], radius, return_length=True).mean()
        seeds, found = seeds[:: 1 + int(size * len(seeds) / (_OVERLAP * len(sites)))], []
        for part in np.array_split(np.sort(seeds), 1 + len(seeds) // 5000):
            clock.check()
            if self.pairwise:
                lengths, nearest = tree.query(points[part], _NEAREST, distance_upper_bound=across)
                few = lengths[:, -1] > radius
                found.append(_grown(points, nearest[few], across))
                part = part[~few]
            inside = KDTree(points[part]).sparse_distance_matrix(tree, radius, output_type="ndarray")
            found.append(sparse.csr_array((np.ones(len(inside)), (inside["i"], inside["j"])), (len(part), len(sites))))
        cliques = sparse.vstack(found, format="csr")
        return cliques[np.diff(cliques.indptr) > 1]

    def cliques_against(self, sites: Indices, chosen: Indices, clock: Clock) -> sparse.csr_array:
        """Rows on `sites` that these of them break: one for each that has a rival among the others."""
        found = []
        for site in chosen.tolist():
            clock.check()
            fits, members = np.intersect1d(self.of(site), sites), [site]
            if np.isin(fits, chosen).sum() > 1:
                while len(fits := fits[fits != members[-1]]) and len(members) < 4 * _NEAREST:
                    members.append(int(fits[np.isin(fits, chosen).argmax()]))
                    fits = np.intersect1d(fits, self.of(members[-1]))
                found.append(sites.searchsorted(np.sort(members)))
        return membership(found, len(sites))

    @cached_property
    def _listed(self) -> sparse.csr_array | None:
        """Every site's rivals, if they are few."""
        space, everyone = self.space, np.arange(self.space.size)
        if not (self.pairwise and isinstance(space, Euclidean)) or space.points.shape[1] > 4:
            return None
        if self.pairs(everyone) > min(efforts.PAIRS, 30 * space.size):
            return None
        within = np.nextafter(space.to_straight(self.radius), 0)
        one, other = KDTree(space.points).query_pairs(within, output_type="ndarray").T
        ends = np.concatenate([one, other, everyone]), np.concatenate([other, one, everyone])
        return sparse.csr_array((np.ones(len(ends[0]), bool), ends), (space.size, space.size))


def gathered(labels: Indices, size: int) -> list[Indices]:
    """The positions with each label, the smallest sets first, joined until they number about `size`."""
    counts = np.bincount(labels)
    order, counts = np.lexsort((labels, counts[labels])), np.sort(counts)
    starts = np.cumsum(counts) - counts
    fresh = (np.diff(starts // size, prepend=0) > 0) | (counts > size)
    return [np.sort(part) for part in np.split(order, starts[fresh]) if len(part)]


def _grown(points: Floats, nearest: Indices, across: float) -> sparse.csr_array:
    """From each row of candidates, those that are near to all the ones taken before. `len(points)` is no candidate."""
    taken, at = nearest < len(points), points[np.minimum(nearest, len(points) - 1)]
    for column in range(1, nearest.shape[1]):
        rows = np.flatnonzero(taken[:, column])
        steps = at[rows, column + 1 :] - at[rows, column, None]
        taken[rows, column + 1 :] &= np.einsum("ijk,ijk->ij", steps, steps) < across**2
    starts = np.append(0, taken.sum(axis=1).cumsum())
    return sparse.csr_array((np.ones(starts[-1]), nearest[taken], starts), (len(nearest), len(points)))
