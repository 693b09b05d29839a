"""Which places each site reaches, and how much of their weight may be left uncovered."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.rules.coverage import Coverage
from emsp_core.rules.rule import ROUNDING
from emsp_core.sites.spaces import blocks


@dataclass(frozen=True)
class Patches:
    """The places, merged where the same sites of a working set reach them. No bound rests on the merging."""

    patch: Indices
    """Each place's patch."""
    table: sparse.csr_array
    """A 0/1 row for each patch, with a column for each site."""
    from_outside: Floats
    """For each place, how many sites reach it that are chosen outside the working set."""


class Reaches:
    """Places are numbered so that neighbours follow each other. A site then reaches a few runs of them.

    A selection keeps the rule if it covers every `needed` place, and the `shares` of those that it misses add up to
    at most 1.
    """

    def __init__(self, coverage: Coverage, allowed: Mask, clock: Clock) -> None:
        self.bridge, sites = coverage.bridge, np.flatnonzero(allowed)
        self.places = self.bridge.along_a_curve(np.flatnonzero(coverage.open_weights))
        owners, self._starts, self._stops = self.bridge.runs_within(sites, self.places, coverage.reach, clock)
        self._firsts = np.flatnonzero(np.diff(owners, prepend=np.int32(-1)))
        self._usual_runs = len(owners) // max(len(self._firsts), 1)
        self._owners = sites[owners[self._firsts]]
        self._first, self._runs = np.zeros((2, len(allowed)), int)
        self._first[self._owners], self._runs[self._owners] = self._firsts, np.diff(self._firsts, append=len(owners))
        self.reachers = self.times_reached(sites)

        weights = coverage.open_weights[self.places] * (self.reachers > 0)
        spare = float(weights.sum()) - coverage.wanted + ROUNDING * coverage.whole
        if not (weights % 1).any():
            spare = min(spare, np.floor(spare) + ROUNDING * coverage.whole)
        self.hopeless = spare < 0
        """Whether all the sites together cover too little."""
        self.needed = (weights > spare) & (weights > 0)
        self.shares = np.where(self.needed, 0, weights) / (spare if spare > 0 else 1.0)
        self.stakes = self.shares + 2 * self.needed
        """The rule in one sum, for heuristics: those of the places missed add up to at most 1."""

    def __len__(self) -> int:
        return len(self.places)

    def sums(self, values: Floats) -> Floats:
        """For each site, the sum of these values over the places that it reaches."""
        running, sums = np.append(0.0, np.cumsum(values)), np.zeros(len(self._runs))
        for part in blocks(len(self._owners), self._usual_runs):
            firsts, owners = self._firsts[part], self._owners[part]
            runs = slice(firsts[0], firsts[-1] + self._runs[owners[-1]])
            in_runs = running.take(self._stops[runs]) - running.take(self._starts[runs])
            sums[owners] = np.add.reduceat(in_runs, firsts - firsts[0])
        return sums

    def times_reached(self, sites: Indices) -> Floats:
        """For each place, how many of these sites reach it."""
        steps = np.zeros(size := len(self) + 1, int)
        for part in blocks(len(sites), self._usual_runs // 16):
            runs = self._runs_of(sites[part])
            steps += np.bincount(self._starts[runs], minlength=size) - np.bincount(self._stops[runs], minlength=size)
        return np.cumsum(steps[:-1], dtype=float)

    def of(self, site: int) -> Indices:
        """The places that this site reaches."""
        runs = slice(self._first[site], self._first[site] + self._runs[site])
        return _ranges(self._starts[runs], self._stops[runs] - self._starts[runs])

    def table(self, places: Indices, sites: Indices) -> sparse.csr_array:
        """A 0/1 row for each of these places, which are in order, with a column for each of these sites."""
        runs, before = self._runs_of(sites), np.cumsum(np.bincount(places + 1, minlength=len(self) + 1))
        starts = before[self._starts[runs]]
        lengths = before[self._stops[runs]] - starts
        ends = np.append(0, np.cumsum(lengths))[np.append(0, np.cumsum(self._runs[sites]))]
        return sparse.csc_array((np.ones(ends[-1]), _ranges(starts, lengths), ends), (len(places), len(sites))).tocsr()

    def patches(self, sites: Indices, outside: Indices) -> Patches:
        """Tells the sets of sites apart by the sum of a random number for each."""
        runs, steps = self._runs_of(sites), np.zeros(len(self) + 1, np.uint64)
        marks = np.random.default_rng(0).integers(2**63, size=len(sites), dtype=np.uint64).repeat(self._runs[sites])
        np.add.at(steps, self._starts[runs], marks)
        np.subtract.at(steps, self._stops[runs], marks)
        _, firsts, patch = np.unique(np.cumsum(steps[:-1]), return_index=True, return_inverse=True)
        ordered = np.sort(firsts)
        return Patches(ordered.searchsorted(firsts)[patch], self.table(ordered, sites), self.times_reached(outside))

    def _runs_of(self, sites: Indices) -> Indices:
        return _ranges(self._first[sites], self._runs[sites])


def _ranges(starts: Indices, lengths: Indices) -> Indices:
    """All the numbers of these ranges, one after another."""
    ends = lengths.cumsum()
    return (starts - ends + lengths).repeat(lengths) + np.arange(ends[-1] if len(ends) else 0)
