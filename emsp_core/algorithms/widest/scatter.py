"""Quick ways, with no solver, to put sites far from each other, and a quick limit on how far they can be."""

import math
from collections import deque
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.spatial import KDTree

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.rules import Problem, allowed_and_required, side_rows
from emsp_core.rules.custom import Custom
from emsp_core.sites.spaces import Euclidean, Space, blocks

SAMPLE = 20_000
_NONE = np.zeros(0, int)


def sample(space: Space, sites: Indices) -> Indices:
    """At most about `SAMPLE` of these sites. One from each cell of a grid keeps the remote ones, which matter most."""
    if len(sites) <= SAMPLE or not isinstance(space, Euclidean):
        return sites
    points = space.points[sites, :3]
    points = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    cells = np.full(81**3, -1)
    cells[(points * 80).astype(int) @ 81 ** np.arange(points.shape[1])] = sites
    rng = np.random.default_rng(0)
    return np.union1d(rng.permutation(cells[cells >= 0])[: SAMPLE // 2], rng.choice(sites, SAMPLE // 2, replace=False))


def farthest_first(
    space: Space, sites: Indices, count: int, pinned: Indices = _NONE, clock: Clock | None = None
) -> tuple[Indices, float]:
    """Adds the site that is farthest from those so far until there are `count`. Returns them and their closest pair."""
    sites = np.union1d(sites, pinned)
    first = np.searchsorted(sites, pinned) if len(pinned) else [space.between(sites[:1], sites).argmax()]
    nearest, chosen, closest = np.full(len(sites), math.inf), list[int](), math.inf
    while len(chosen) < min(count, len(sites)):
        if clock is not None:
            clock.check()
        place = first[len(chosen)] if len(chosen) < len(first) else nearest.argmax()
        closest = min(closest, float(nearest[place]))
        chosen.append(sites[place])
        np.minimum(nearest, space.between(sites[place : place + 1], sites)[0], out=nearest)
        nearest[place] = -1
    return np.array(chosen, int), closest


def width(problem: Problem, chosen: Indices) -> float:
    """The largest separation that these sites keep under the problem's rule; infinite for a site that is alone."""
    return problem.dial("separation").needs(chosen)


def covering_radius(space: Euclidean, sites: Indices, centres: Indices) -> float:
    """The farthest that any of these sites is from its nearest centre."""
    return float(space.from_straight(KDTree(space.points[centres]).query(space.points[sites])[0]).max())


def quick_ceiling(problem: Problem, clock: Clock) -> float:
    """A separation that no selection exceeds: split the sites into count − 1 cells, and two chosen must share one."""
    space, (allowed, required) = problem.space, allowed_and_required(problem)
    sites, plain = np.flatnonzero(allowed), min(problem.longest_distance, width(problem, np.flatnonzero(required)))
    if problem.count_range[0] < 2:
        return plain
    centres = farthest_first(space, sample(space, sites), problem.count_range[0] - 1, clock=clock)[0]
    if isinstance(space, Euclidean):
        ceiling = 2 * covering_radius(space, sites, centres)
    else:  # given distances need not obey the triangle inequality, so measure each cell
        cell = space.between(sites, centres).argmin(axis=1)
        ceiling = max(space.between(sites[cell == k], sites[cell == k]).max() for k in np.unique(cell))
    return min(float(ceiling) * (1 + 1e-12), space.diameter, plain)


def wander(
    problem: Problem, start: Indices, variables: Mapping[str, float], moves: int, clock: Clock
) -> Iterator[Indices]:
    """Yields selections with an ever wider closest pair, which the caller must verify.

    Each move drops the site that was chosen longest ago, and adds the farthest other one that the rules have room for.
    """
    space, (allowed, required) = problem.space, allowed_and_required(problem)
    sites = np.union1d(sample(space, np.flatnonzero(allowed)), start)
    room, chosen = _Room(problem, sites, variables), np.isin(sites, start)
    queue = deque(np.flatnonzero(chosen & ~required[sites]))
    nearest = _nearest_chosen(problem, sites, np.arange(len(sites)), chosen)
    best, rng = nearest[chosen].min(), np.random.default_rng(moves)
    for _ in range(moves if queue else 0):
        if clock.expired or not queue:
            return
        if rng.random() < 0.1:  # a strict order soon runs in circles
            queue.rotate(int(rng.integers(len(queue))))
        old = queue.popleft()
        chosen[old] = False
        orphans = np.flatnonzero(space.between(sites[old : old + 1], sites)[0] <= nearest * (1 + 1e-12))
        nearest[orphans] = _nearest_chosen(problem, sites, orphans, chosen)
        enough, fits = room.after(chosen)
        if not enough or chosen.sum() < problem.count_range[0]:
            fits &= ~chosen
            fits[old] = False
            new = np.where(fits, nearest, -1).argmax() if fits.any() else old
            distances = space.between(sites[new : new + 1], sites)[0]
            distances[new], chosen[new] = math.inf, True
            np.minimum(nearest, distances, out=nearest)
            queue.append(new)
        if (closest := nearest[chosen].min()) > best:
            best = closest
            yield sites[chosen]


def _nearest_chosen(problem: Problem, sites: Indices, places: Indices, chosen: Mask) -> Floats:
    """For the sites at these places, the distance to the nearest existing or chosen site other than itself."""
    nearest, others = np.zeros(len(places)), sites[chosen]
    for part in blocks(len(places), len(others)):
        some = sites[places[part]]
        block = problem.space.between(others, some)
        block[others[:, None] == some] = math.inf
        nearest[part] = block.min(axis=0, initial=math.inf)
    return np.minimum(nearest, problem.to_existing.nearest[sites[places]])


class _Room:
    """Capacities, budget, quotas and custom constraints over some sites, with the problem's own variables held."""

    def __init__(self, problem: Problem, sites: Indices, variables: Mapping[str, float]) -> None:
        rows = side_rows(problem)
        values = np.array([variables[variable.name] for variable in problem.variables], float)
        held = rows.matrix[:, len(problem.sites) :] @ problem.rule(Custom).unknowns.columns(values)
        self._matrix = rows.matrix[:, sites]
        self._rows = np.repeat(np.arange(len(rows)), np.diff(self._matrix.indptr))
        self._lower, self._upper = rows.lower - held - 1e-9, rows.upper - held + 1e-9

    def after(self, chosen: Mask) -> tuple[bool, Mask]:
        """Whether these sites keep every row, and which single additions would."""
        if not len(self._lower):
            return True, np.ones(len(chosen), bool)
        row, totals = self._rows, self._matrix @ chosen.astype(float)
        broken, added = (totals < self._lower) | (totals > self._upper), totals[row] + self._matrix.data
        change = ((added < self._lower[row]) | (added > self._upper[row])).astype(int) - broken[row]
        return not broken.any(), np.bincount(self._matrix.indices, change, len(chosen)) + broken.sum() == 0
