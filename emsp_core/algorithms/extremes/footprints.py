"""Which places each site reaches, in a form that is small and quick to sum over even where sites reach thousands."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from emsp_core.algorithms.extremes import efforts
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.rules import Coverage
from emsp_core.rules.rule import ROUNDING


@dataclass(frozen=True)
class Footprints:
    """Places are numbered so that neighbours follow each other. A site then reaches a few runs of them."""

    edges: sparse.csr_array
    """A row for each site: −1 where a run starts, and 1 just after its end."""
    weights: Floats
    spare: float
    """The most weight that may be missed; infinite if covering is the goal."""

    @staticmethod
    def of(coverage: Coverage, sites: Indices, clock: Clock, places: Indices | None = None) -> "Footprints":
        """Of all the open places; or of just these, none of which may then be missed."""
        spare = 0.0
        if places is None:
            places, spare = np.flatnonzero(coverage.open_weights), math.inf
            if coverage.binds:
                spare = float(coverage.open_weights.sum()) - coverage.wanted + ROUNDING * coverage.whole
        places = coverage.bridge.along_a_curve(places)
        if len(places) <= min(efforts.CORE, 10**7 // len(sites)):  # then sorting out the far pairs does not pay
            inside = (coverage.bridge.between(sites, places) <= coverage.reach).view(np.int8)
            edges = sparse.csr_array(-np.diff(np.pad(inside, ((0, 0), (1, 1)))), dtype=float)
            return Footprints(edges, coverage.weights[places], spare)
        owners, starts, stops = coverage.bridge.runs_within(sites, places, coverage.reach, clock)
        entries = np.repeat([-1.0, 1.0], len(owners)), (np.tile(owners, 2), np.append(starts, stops))
        return Footprints(sparse.csr_array(entries, (len(sites), len(places) + 1)), coverage.weights[places], spare)

    @property
    def is_goal(self) -> bool:
        return self.spare == math.inf

    @cached_property
    def needed(self) -> Mask:
        return self.weights > self.spare

    @property
    def sizes(self) -> Floats:
        """How many places each site reaches."""
        return self.sums(np.ones(len(self.weights)))

    @property
    def fits_in_bits(self) -> bool:
        return math.prod(self.edges.shape) <= efforts.BITS

    def sums(self, values: Floats) -> Floats:
        """For each site, the sum of these values over the places that it reaches."""
        running = np.zeros(len(values) + 1)
        np.cumsum(values, out=running[1:])
        return np.asarray(self.edges @ running)

    def times(self, sites: Indices) -> Floats:
        """For each place, how many of these sites reach it."""
        first = self.edges.indptr[sites]
        entries = _ranges(first, self.edges.indptr[sites + 1] - first)
        steps = np.bincount(self.edges.indices[entries], self.edges.data[entries], len(self.weights) + 1)
        return -np.cumsum(steps[:-1], dtype=float)

    def among(self, sites: Indices) -> "Footprints":
        """For these sites alone, with the places merged that they do not tell apart, and those gone that none reach."""
        some = replace(self, edges=self.edges[sites])
        if some.fits_in_bits:
            firsts: dict[int, int] = {}
            labels = [firsts.setdefault(bits, place) for place, bits in enumerate(some.holders())]
            some = replace(some, weights=np.bincount(np.array(labels, int), some.weights, len(labels)).astype(float))
        reached = some.times(np.arange(len(sites))) > 0
        some = replace(some, spare=some.spare - float(some.weights[~reached].sum()))
        return some.only(reached & (some.weights > 0))

    def only(self, places: Mask) -> "Footprints":
        edges, before = self.edges, np.append(0, np.cumsum(places))
        shape = edges.shape[0], before[-1] + 1
        edges = sparse.csr_array((edges.data, before[edges.indices], edges.indptr), shape, copy=True)
        edges.sum_duplicates()
        edges.eliminate_zeros()
        return Footprints(edges, self.weights[places], self.spare)

    def table(self) -> sparse.csr_array:
        """A 0/1 row for each place, with a column for each site."""
        starts, stops = self.edges.indices[::2], self.edges.indices[1::2]
        places, ends = _ranges(starts, stops - starts), np.append(0, self.sizes.cumsum()).astype(int)
        return sparse.csc_array((np.ones(len(places)), places, ends), (len(self.weights), len(ends) - 1)).tocsr()

    def bits(self) -> list[int]:
        """For each site, the places that it reaches, as a bitset."""
        edges = self.edges.tocoo()
        starts, stops = (_packed(edges.row[first::2], edges.col[first::2], edges.shape) for first in (0, 1))
        return [stop - start for start, stop in zip(_numbers(starts), _numbers(stops), strict=True)]

    def holders(self) -> list[int]:
        """For each place, the sites that reach it, as a bitset."""
        edges = self.edges.tocoo()
        changes = _packed(edges.col, edges.row, edges.shape[::-1])
        return _numbers(np.bitwise_xor.accumulate(changes, axis=0, out=changes)[:-1])


def _ranges(starts: Indices, lengths: Indices) -> Indices:
    ends = np.cumsum(lengths)
    return np.arange(lengths.sum()) + np.repeat(starts + lengths - ends, lengths)


def _packed(rows: Indices, columns: Indices, shape: tuple[int, ...]) -> Indices:
    words = np.zeros((shape[0], shape[1] // 64 + 1), "<u8")
    np.add.at(
        words.reshape(-1), rows.astype(int) * words.shape[1] + columns // 64, 1 << (columns % 64).astype(np.uint64)
    )
    return words


def _numbers(words: Indices) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in words]
