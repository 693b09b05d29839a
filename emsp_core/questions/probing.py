"""`algorithms.run` and `algorithms.find_any`, with a look at the packing first where a separation is tight."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from emsp_core import algorithms
from emsp_core.algorithms.widest.cells import Unsuitable
from emsp_core.algorithms.widest.ground import FEW, Ground
from emsp_core.algorithms.widest.packing import MOST_SITES, pack
from emsp_core.algorithms.widest.scatter import farthest_first, quick_ceiling, sample, width
from emsp_core.algorithms.widest.usable import is_tight, usable_sites
from emsp_core.common.clock import Clock, Stopped, part_of
from emsp_core.rules import Problem, allowed_and_required, broken_rule, full_program, reach, side_rows
from emsp_core.search import Result, Search, Step, Trail
from emsp_core.solvers import make_solver
from emsp_core.solvers.program import Outcome

Starts = Sequence[Iterable[str]]

FEW_SITES = 60
"""Up to this many, one program with every rule spelled out and no objective is the quickest way to any selection."""
_LOOK = 5.0  # seconds for the packing, when it answers only a part of the question
_AFTER_A_GOAL = 10.0  # seconds
_MOST_COUNT = 1000  # farthest-first takes a pass over the sites for each one chosen


def best(
    problem: Problem,
    method: algorithms.Method,
    clock: Clock,
    starts: Starts = (),
    known_bound: float = math.inf,
    on_progress: Callable[[Step], None] | None = None,
    trail: Trail | None = None,
) -> Result:
    """The best selection. The published algorithms get no help, so that their times stay their own."""
    if method.algorithm == "auto" and known_bound > -math.inf:
        impossible, starts = _screen(problem, method.solver, part_of(clock, 0.5, _LOOK), starts, any_will_do=False)
        known_bound = -math.inf if impossible else known_bound
        if not impossible and (few := _without_unusable_sites(problem, clock, starts)) is not None:
            result = algorithms.run(few, method, clock, on_progress=on_progress, starts=starts, known_bound=known_bound)
            return replace(result, problem=problem)
    return algorithms.run(
        problem, method, clock, on_progress=on_progress, starts=starts, known_bound=known_bound, trail=trail
    )


def patience_after(result: Result, clock: Clock) -> Clock:
    """For one more search at a goal's value. With no time limit it ends as the first did, since a proof may not."""
    aim = result.question.aim
    if aim is None or not aim.spread_may_end or clock.remaining < math.inf:
        return clock
    return part_of(clock, at_most=max(_AFTER_A_GOAL, result.seconds))


def find(problem: Problem, solver: str | None, clock: Clock, starts: Starts = ()) -> Result:
    """Any selection: the status is feasible, infeasible or unknown."""
    if len(problem.sites) <= FEW_SITES and (found := _in_one_program(problem, solver, clock, starts)):
        return found
    exact = len(problem.sites) <= MOST_SITES or problem.count_range[0] <= FEW
    whole = exact and not len(side_rows(problem))
    impossible, starts = _screen(problem, solver, clock if whole else part_of(clock, 0.5, _LOOK), starts)
    if impossible:
        return Result(problem, "infeasible", "auto", make_solver(solver).name, clock.elapsed)
    return algorithms.find_any(problem, solver, clock, starts)


def _without_unusable_sites(problem: Problem, clock: Clock, starts: Starts) -> Problem | None:
    """The same selections among far fewer sites, if the separation looks like the largest. None if it does not.

    It looks so if it is the very width of a start, and a quick search finds nothing clearly wider.
    """
    radius, least = reach(problem), problem.count_range[0]
    if radius == 0 or len(problem.sites) <= FEW_SITES:
        return None
    selections, spare = map(problem.sites.find, starts), 2 * problem.space.tolerance(radius)
    if not any(len(chosen) >= least and 0 <= width(problem, chosen) - radius <= spare for chosen in selections):
        return None
    ground = Ground.of(problem)
    with suppress(Stopped, Unsuitable):
        if is_tight(ground, radius, clock):
            # This takes about as long as the proof of the largest separation, which the clock has been running for.
            kept = usable_sites(ground, radius, part_of(clock, 0.5, max(_LOOK, 3 * clock.elapsed)))
            if np.count_nonzero(kept) >= least:
                return problem.vary(exclude=[*problem.exclude, *problem.sites.ids[ground.free[~kept[ground.free]]]])
    return None


def _in_one_program(problem: Problem, solver: str | None, clock: Clock, starts: Starts) -> Result | None:
    """None if the solver's point does not pass the check, as a limit within its tolerance can cause."""
    search = Search(problem, make_solver(solver), clock, math.inf)
    with suppress(Stopped):
        if not any(search.offer(problem.sites.find(start)) for start in starts):
            solution = search.solver.solve(full_program(problem, clock), clock)
            if solution.outcome is Outcome.INFEASIBLE:
                search.tighten(-math.inf)
            elif solution.values is not None and not search.offer_point(solution.values):
                return None
    result = search.result("auto")
    return replace(result, status="feasible") if result.selected else result


def _screen(
    problem: Problem, solver: str | None, clock: Clock, starts: Starts, any_will_do: bool = True
) -> tuple[bool, Starts]:
    """Whether the separation is proved too wide for the count, and the starts, with one more if it is worth having."""
    space, ids, count = problem.space, problem.sites.ids, problem.count_range[0]
    if reach(problem) == 0 or not 2 <= count <= _MOST_COUNT:
        return False, starts
    if any(broken_rule(problem, problem.sites.find(start)) is None for start in starts):
        return False, starts
    allowed, required = allowed_and_required(problem)
    if allowed.sum() < count:
        return True, starts
    with suppress(Stopped):
        sites, pinned = sample(space, np.flatnonzero(allowed)), np.flatnonzero(required)
        found, closest = farthest_first(space, sites, max(count, len(pinned)), pinned, clock)
        if closest >= reach(problem) and not any_will_do:
            return False, starts
        if closest >= reach(problem) and width(problem, found) >= reach(problem):
            return False, [*starts, ids[found]]
        if 2 * closest < reach(problem) and quick_ceiling(problem, clock) < reach(problem):
            return True, starts
        packing = pack(problem, solver, clock)
        return packing.impossible, starts if packing.sites is None else [*starts, ids[packing.sites]]
    return False, starts
