"""Whether so many sites can keep a separation at all, leaving aside spread and every rule but the pinned sites.

Without an objective, a site can stand in for any other that is too close to all that it is too close to. Real places
cluster, so few sites are left after that, and a question that is hard with spread becomes a small integer program.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from emsp_core.arrays import Indices
from emsp_core.clock import Clock
from emsp_core.problem import Problem
from emsp_core.questions.scatter import farthest_first, sample
from emsp_core.rules import allowed_and_required, reach
from emsp_core.separation import conflicts, cover_close_pairs, membership
from emsp_core.solvers import make_solver
from emsp_core.solvers.base import Request
from emsp_core.solvers.program import Program, Rows
from emsp_core.spaces import Euclidean, Space

MOST_SITES = 6000
"""Beyond this, the close pairs are too many to hold, and an even net of `NET` sites stands in for all."""
NET = 1500


@dataclass(frozen=True)
class Packing:
    impossible: bool = False
    """Proved: the least count does not fit. That holds for the neighbourhood rule too, which is stricter."""
    sites: Indices | None = None
    """The least count of sites, pairwise far enough apart, if they were found."""


def pack(problem: Problem, solver: str | None, clock: Clock) -> Packing:
    """Raises `Stopped`, or returns an empty answer, if the clock runs out."""
    space, radius = problem.space, reach(problem)
    allowed, required = allowed_and_required(problem)
    pinned = np.flatnonzero(required)
    if len(pinned) > 1 and space.closest_pair(pinned)[0] < radius:
        return Packing(impossible=True)
    for site in pinned:
        allowed[space.near(site, radius)] = False
    free, needed = np.flatnonzero(allowed), problem.count_range[0] - len(pinned)
    if needed <= 0:
        return Packing(sites=pinned)
    if len(free) > MOST_SITES and isinstance(space, Euclidean):
        net = farthest_first(space, sample(space, free), NET, clock=clock)[0]
        cover = float(space.from_straight(KDTree(space.points[net]).query(space.points[free])[0]).max())
        # Moving each site of a selection to its nearest in the net brings no two more than 2 × cover closer.
        relaxed = radius * (1 - 1e-12) - 2 * cover
        if relaxed > 0 and _independent(space, net, relaxed, needed, solver, clock).impossible:
            return Packing(impossible=True)
        found = _independent(space, net, radius, needed, solver, clock).sites
    else:
        packing = _independent(space, free, radius, needed, solver, clock)
        if packing.impossible:
            return packing
        found = packing.sites
    return Packing(sites=None if found is None else np.concatenate([pinned, found]))


def _independent(space: Space, sites: Indices, radius: float, needed: int, solver: str | None, clock: Clock) -> Packing:
    """Looks for `needed` of these sites with no two closer than `radius`."""
    if len(sites) >= needed:
        sites = sites[undominated(conflicts(space, sites, radius, clock), clock)]
    if len(sites) < needed:
        return Packing(impossible=True)
    cliques, ones = cover_close_pairs(space, sites, radius, clock), np.ones(len(sites))
    if not cliques:
        return Packing(sites=sites[:needed])
    program = Program(ones, 0 * ones, ones, ones > 0, Rows.of(membership(cliques, len(sites)), upper=1))
    program = program.with_rows(Rows.of(ones, upper=needed))
    solution = make_solver(solver).solve(program, clock, Request(cutoff=needed - 0.5))
    if solution.values is not None and len(found := sites[solution.values > 0.5]) == needed:
        return Packing(sites=found)
    return Packing(impossible=solution.bound < needed - 0.25)


def undominated(neighbours: list[int], clock: Clock) -> list[int]:
    """The places that are left once every site has gone that a neighbour can stand in for."""
    closed = [bits | 1 << place for place, bits in enumerate(neighbours)]
    places, alive, before = list(range(len(closed))), (1 << len(closed)) - 1, 0
    while alive != before:
        before = alive
        places.sort(key=lambda place: (closed[place] & before).bit_count())
        for place in places:
            if not alive >> place & 1:
                continue
            clock.check()
            worse = unseen = neighbours[place] & alive
            while unseen and worse:
                other = unseen.bit_length() - 1
                unseen ^= 1 << other
                worse &= closed[other]
            alive &= ~worse
        places = [place for place in places if alive >> place & 1]
    return sorted(places)
