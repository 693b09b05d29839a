"""Whether so many sites can keep a separation at all, leaving aside spread and every rule but the pinned sites.

Jostling and cells settle most such questions. A large count is left to an integer program, whose relaxation counts
better than clauses do. Without an objective, a site can stand in for any other that is too close to all that it is too
close to. Real places cluster, so few sites are left for the program after that.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from operator import or_
from weakref import WeakKeyDictionary

import numpy as np

from emsp_core.algorithms.widest.cells import Unsuitable
from emsp_core.algorithms.widest.fitting import Fitting
from emsp_core.algorithms.widest.ground import MANY, Ground
from emsp_core.algorithms.widest.jostling import Jostling
from emsp_core.algorithms.widest.scatter import covering_radius, farthest_first, sample, width
from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock
from emsp_core.rules import Problem, allowed_and_required, reach
from emsp_core.sites.cliques import bitsets, conflicts, cover, membership
from emsp_core.sites.spaces import Euclidean, Space
from emsp_core.solvers import make_solver
from emsp_core.solvers.program import Program, Rows
from emsp_core.solvers.solver import Request

MOST_SITES = 6000
"""Beyond this, the close pairs are too many to hold, and an even net of `NET` sites stands in for all."""
NET = 1500
_EFFORT = 10_000  # on cells, before the integer program has its turn
_nets: WeakKeyDictionary[Space, tuple[Indices, Indices, float]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Packing:
    impossible: bool = False
    """Proved: the least count does not fit."""
    sites: Indices | None = None
    """The least count of sites, if they were found. Above `MOST_SITES` they keep only the pairwise rule."""


def pack(problem: Problem, solver: str | None, clock: Clock) -> Packing:
    """Raises `Stopped`, or returns an empty answer, if the clock runs out."""
    space, radius = problem.space, reach(problem)
    allowed, required = allowed_and_required(problem)
    pinned = np.flatnonzero(required)
    if width(problem, pinned) < radius:
        return Packing(impossible=True)
    if (needed := problem.count_range[0] - len(pinned)) <= 0:
        return Packing(sites=pinned)
    for site in pinned.tolist():
        allowed[space.near(site, radius)] = False
    free = np.flatnonzero(allowed)
    shared = problem.separation_rule == "neighbourhood" and space.size <= MOST_SITES
    if not shared and (packing := _by_cells(Ground.of(problem), radius, clock)) is not None:
        return packing

    def among(sites: Indices, apart: float, count: int) -> Packing:
        return _independent(sites, conflicts(space, sites, apart, clock), count, solver, clock)

    if len(free) > MOST_SITES and isinstance(space, Euclidean):
        net, spacing = _net(problem, space, clock)
        # Moving each site of a selection to its nearest in the net brings no two more than twice the spacing closer.
        relaxed = radius * (1 - 1e-12) - 2 * spacing
        packing = Packing(sites=among(net[allowed[net]], radius, needed).sites)
        if packing.sites is None and relaxed > 0:
            packing = Packing(impossible=among(net, relaxed, problem.count_range[0]).impossible)
    elif shared:
        packing = _independent(*_shared_neighbours(space, free, pinned, radius, clock), needed, solver, clock)
    else:
        packing = among(free, radius, needed)
    return packing if packing.sites is None else Packing(sites=np.concatenate([pinned, packing.sites]))


def _by_cells(ground: Ground, radius: float, clock: Clock) -> Packing | None:
    """None if the question is still open."""
    if not ground.suits_cells or (ground.needed > MANY and len(ground.free) <= MOST_SITES):
        return None
    jostling, patient = Jostling(ground), ground.is_best_left_to_cells
    for _ in range(3 if patient else 1):
        if ground.width(found := jostling.attempt(radius, clock)) >= radius:
            return Packing(sites=np.concatenate([ground.pinned, found]))
    with suppress(Unsuitable):
        fitting = Fitting(ground, math.nextafter(radius, 0), clock)
        while patient or fitting.effort < _EFFORT:
            if (picked := fitting.step(clock)) is not None:
                return Packing(sites=np.concatenate([ground.pinned, picked]))
            if fitting.impossible:
                return Packing(impossible=True)
    return None


def _net(problem: Problem, space: Euclidean, clock: Clock) -> tuple[Indices, float]:
    """Evenly spread sites, and a distance within which every allowed site has one. A search asks for it many times."""
    sites = np.flatnonzero(allowed_and_required(problem)[0])
    if space not in _nets or not np.array_equal(_nets[space][0], sites):
        net = farthest_first(space, sample(space, sites), NET, clock=clock)[0]
        _nets[space] = sites, net, covering_radius(space, sites, net)
    return _nets[space][1:]


def _shared_neighbours(
    space: Space, free: Indices, pinned: Indices, radius: float, clock: Clock
) -> tuple[Indices, list[int]]:
    """The sites worth keeping under the neighbourhood rule, and which of them are both close to some candidate."""
    closed = _with_self(conflicts(space, np.arange(space.size), radius, clock))
    taken = reduce(or_, (closed[site] for site in pinned), 0)
    places = sorted((site for site in free.tolist() if not closed[site] & taken), key=lambda i: closed[i].bit_count())
    kept = _thin(places, closed, clock, shrinking=False)
    neighbours = []
    for site in kept:
        clock.check()
        neighbours.append(
            sum(1 << at for at, other in enumerate(kept) if other != site and closed[site] & closed[other])
        )
    return np.array(kept, int), neighbours


def _independent(sites: Indices, neighbours: list[int], needed: int, solver: str | None, clock: Clock) -> Packing:
    """Looks for `needed` of these sites of which no two are neighbours."""
    kept = _undominated(neighbours, clock)
    if len(kept) < needed:
        return Packing(impossible=True)
    size, sites, ones = (len(sites) + 7) // 8, sites[kept], np.ones(len(kept))
    packed = np.frombuffer(b"".join(neighbours[place].to_bytes(size, "little") for place in kept), np.uint8)
    cliques = cover(bitsets(np.unpackbits(packed.reshape(-1, size), axis=1, bitorder="little")[:, kept] > 0), clock)
    if not cliques:
        return Packing(sites=sites[:needed])
    program = Program(ones, 0 * ones, ones, ones > 0, Rows.of(membership(cliques, len(sites)), upper=1))
    program = program.with_rows(Rows.of(ones, upper=needed))
    solution = make_solver(solver).solve(program, clock, Request(cutoff=needed - 0.5))
    if solution.values is not None and len(found := sites[solution.values > 0.5]) == needed:
        return Packing(sites=found)
    return Packing(impossible=solution.bound < needed - 0.25)


def _undominated(neighbours: list[int], clock: Clock) -> list[int]:
    """The places that are left once every site has gone that a neighbour can stand in for."""
    closed, places = _with_self(neighbours), list(range(len(neighbours)))
    while True:
        alive = sum(1 << place for place in places)
        places.sort(key=lambda place: (closed[place] & alive).bit_count())
        if len(kept := _thin(places, closed, clock, shrinking=True)) == len(places):
            return sorted(kept)
        places = kept


def _thin(places: list[int], closed: list[int], clock: Clock, shrinking: bool) -> list[int]:
    """Lets each site in turn remove those that block all it blocks. If `shrinking`, removed sites no longer count."""
    alive = sum(1 << place for place in places)
    for place in places:
        if alive >> place & 1:
            clock.check()
            worse, unseen = (
                (closed[place] & alive) ^ (1 << place),
                closed[place] & alive if shrinking else closed[place],
            )
            while unseen and worse:
                other = unseen.bit_length() - 1
                unseen ^= 1 << other
                worse &= closed[other]
            alive &= ~worse
    return [place for place in places if alive >> place & 1]


def _with_self(neighbours: list[int]) -> list[int]:
    return [bits | 1 << place for place, bits in enumerate(neighbours)]
