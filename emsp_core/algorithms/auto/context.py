"""What every part of `auto` needs to know about the problem, worked out once."""

from functools import cached_property
from typing import cast

import numpy as np

from emsp_core import rules
from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.catchment.districts import divide
from emsp_core.algorithms.auto.catchment.reaches import Reaches
from emsp_core.algorithms.auto.clashes import Clashes
from emsp_core.algorithms.auto.limits import Limits
from emsp_core.algorithms.auto.projection import Projection, find_projection
from emsp_core.algorithms.auto.tiles import make_tiles
from emsp_core.common.arrays import Floats, Indices
from emsp_core.rules.coverage import Coverage
from emsp_core.search import Search
from emsp_core.sites.definiteness import least_shift
from emsp_core.sites.spaces import Matrix


class Context:
    def __init__(self, search: Search) -> None:
        self.search, self.problem, self.space, self.clock = search, search.problem, search.space, search.clock
        self.allowed, self.required = rules.allowed_and_required(self.problem)
        self.to_existing = self.problem.to_existing.totals
        self.limits = Limits(self.problem)
        self.clashes = Clashes(self.problem, self.clock) if rules.reach(self.problem) > 0 else None
        self.tiles = make_tiles(self.space)
        if self.clashes is not None:
            for site in np.flatnonzero(self.required).tolist():
                others = self.clashes.around(site)
                self.allowed[others[others != site]] = False
        coverage = self.problem.rule(Coverage)
        self.reaches = Reaches(coverage, self.allowed, self.clock) if coverage.wanted > 0 else None

    @property
    def hopeless(self) -> bool:
        """Whether it is plain that there is no selection."""
        too_few = self.allowed.sum() < self.problem.count_range[0] or (self.required & ~self.allowed).any()
        return bool(too_few or (self.reaches is not None and self.reaches.hopeless))

    @property
    def has_rules(self) -> bool:
        return self.clashes is not None or self.reaches is not None or len(self.limits) > 0

    @cached_property
    def district(self) -> Indices:
        """For each place to cover."""
        assert self.reaches is not None
        return divide(self.reaches, self.space, np.flatnonzero(self.allowed), self.problem.count_range[1], self.clock)

    @cached_property
    def twins(self) -> Indices:
        return rules.twins(self.problem)

    @cached_property
    def projection(self) -> Projection | None:
        trail = self.search.trail
        trail.projection = trail.projection or find_projection(self.space, min(self.search.gap, 1e-4))
        return cast(Projection | None, trail.projection)

    @cached_property
    def tightest_shift(self) -> float:
        """Where Q has room to spare the shift can be negative, which lowers tangents between integer points."""
        space, everyone = self.space, np.arange(self.space.size)
        if isinstance(space, Matrix):
            return space.least_shift(self.clock)
        worthwhile = space.size <= 1000 and self.problem.count_range[1] <= tuning.SMALL_COUNT
        return min(least_shift(space.between(everyone, everyone), self.clock), 0.0) if worthwhile else 0.0

    @cached_property
    def cone_shift(self) -> float:
        """With existing sites, a given matrix must be negative semidefinite at right angles to the totals to them."""
        if not isinstance(self.space, Matrix) or not self.to_existing.any():
            return self.space.shift(self.clock)
        return max(0.0, least_shift(_mirrored(self.space.distances, self.to_existing), self.clock))

    @cached_property
    def unit(self) -> float:
        """About a twentieth of the longest distance that a selection can have, unless existing sites dwarf it."""
        sites = np.flatnonzero(self.allowed)
        longest = self.space.between(sites[:1], sites).max(initial=0)
        return float(max(longest, self.to_existing[sites].max(initial=0) / 100)) / 20 or 1.0

    @property
    def target(self) -> float:
        """A bound of at most this is enough. It stops a little short of the gap, to leave room for rounding."""
        search = self.search
        return search.good_enough if search.best is None else search.lower + 0.95 * (search.good_enough - search.lower)


def _mirrored(distances: Floats, direction: Floats) -> Floats:
    """Q in the mirror that turns this direction, which has no negative entry, into that of (−1, …, −1)."""
    normal = direction / np.linalg.norm(direction) + 1 / np.sqrt(len(direction))
    normal /= np.linalg.norm(normal)
    image = distances @ normal
    image = 2 * (image - (image @ normal) * normal)
    mirrored = distances - np.outer(normal, image)
    mirrored -= np.outer(image, normal)
    return mirrored
