"""The outer loop: ranges of counts are split until each is a single count or is ruled out.

A count is bounded by a linear relaxation, and settled by branching on the few sites that this leaves in doubt.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from emsp_core.algorithms.auto import resume, swaps, tuning
from emsp_core.algorithms.auto.base import Base
from emsp_core.algorithms.auto.branch import Branch
from emsp_core.algorithms.auto.catchment.first_cover import covering_guess, relocate_best
from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.cores import Core
from emsp_core.algorithms.auto.lifted import Lifting
from emsp_core.algorithms.auto.master import Master
from emsp_core.algorithms.auto.objective import Cone, Objective, Tangents
from emsp_core.algorithms.auto.pricing import Ceilings
from emsp_core.algorithms.auto.relaxation import Relaxation
from emsp_core.algorithms.auto.sectors import Sectors
from emsp_core.algorithms.auto.start import first_guess
from emsp_core.algorithms.auto.throng import Throng
from emsp_core.common.arrays import Indices
from emsp_core.search import Search


def run(search: Search) -> None:
    context, counts = Context(search), search.problem.count_range
    if context.hopeless:
        search.tighten(-math.inf)
        return
    branches: list[Branch] = []

    def report() -> None:
        search.tighten(max(search.lower, *(branch.bound for branch in branches)))

    guess, promising = _begin(context)
    hints = [hint for hint in search.hints if len(hint) < tuning.MANY_APART]  # more would swamp the working set
    ceilings = Ceilings.at_first(context.allowed, context.required)
    base = Base.empty(search.space.size, context.to_existing)
    branches.append(Branch(context, counts, ceilings, base, guess, np.concatenate([promising, *hints]), report))
    try:
        _settle(search, branches, report)
        report()
    finally:
        branches.clear()  # they and `report` refer to each other, which would keep every array alive


def _begin(context: Context) -> tuple[Indices, Indices]:
    """All that needs no solver. Returns the selection to start from, and the sites to try first."""
    search = context.search
    if search.best is not None and Throng.suits(context, search.best):
        guess, promising = search.best, search.best[:1]
    else:
        guess, promising = resume.guess_from_trail(context) or first_guess(context)
        if not search.offer(guess) and search.best is None and context.reaches is not None:
            guess, promising = covering_guess(context, guess, promising)
            search.offer(guess)
    if not search.proved and Throng.suits(context, guess):
        Throng(context).run(guess)
    elif not search.proved and context.reaches is not None:
        relocate_best(context)
    return guess if search.best is None else search.best, promising


def _settle(search: Search, branches: list[Branch], report: Callable[[], None]) -> None:
    work: dict[Branch, Iterator[list[Branch]]] = {}
    while not search.proved and (unsettled := [branch for branch in branches if not branch.closed]):
        branch = max(unsettled, key=lambda branch: (branch.bound, branch.counts[0] == branch.counts[1]))
        successors = next(work.setdefault(branch, _stages(branch)), None)
        if successors is not None:
            branches.remove(branch)
            branches += successors
        elif not branch.closed:
            search.warnings.append("The solver's precision ran out before the proof was complete.")
            break
        work = {branch: stages for branch, stages in work.items() if branch in branches and not branch.closed}
        report()


def _stages(branch: Branch) -> Iterator[list[Branch]]:
    """After each stage, yields what is left of the branch, so that the one with the highest bound can go next."""
    context, (least, most) = branch.context, branch.counts
    master = _first_master(branch)
    alone = least == most and branch.counts == context.problem.count_range
    warm = alone and resume.pick_up(master, branch)
    if not master.cuts:  # a matrix so far from any geometry that the cone has no tangent here
        yield _split(branch, most)
    if context.search.best is None or least == most:
        x = np.isin(master.sites, branch.guess).astype(float)
        swaps.round_and_improve(master, x, np.zeros(context.space.size), *branch.domain())
    if branch.closed:
        return
    lifting = Lifting(branch, master)
    yield from lifting.before_relaxation()
    x = Relaxation(branch, master).run(tuning.WARM_ROUNDS if warm else tuning.ROUNDS)
    if alone:
        resume.leave(master)
    if branch.closed:
        return
    if least < most:
        guess = master.selection(x)
        branch.guess = guess if context.clashes is None else context.clashes.apart(guess, most)
        branch.promising, branch.cliques = master.sites, tuple(master.cliques)
        yield _split(branch, least + round(x.sum()) - master.counts_inside[0])
    fractional = master.sites[(x > 1e-6) & (x < 1 - 1e-6)]
    size = tuning.FIRST_CORE + len(fractional)
    yield [branch]
    while True:
        yield from lifting.before_core(fractional)
        if not Core(branch, master, size, fractional).solve():
            return
        size *= tuning.CORE_GROWTH
        yield [branch]


def _first_master(branch: Branch) -> Master:
    """The guess, the promising sites and those that must change from the base, with cuts at the guess."""
    context, (must, may) = branch.context, branch.domain()
    branch.base = branch.base.moved_to(branch.guess, context.space, context.clock)
    master, held = Master(context, _objective(branch), branch.counts), branch.base.holds
    guess = np.isin(np.arange(len(held)), branch.guess, kind="table")
    master.move_to(np.append(branch.promising, np.flatnonzero((guess != held) | np.where(held, ~may, must))))
    master.adopt(branch.cliques)
    at_guess = master.objective.cuts_at(master.sites, guess[master.sites] - master.start)
    master.add(at_guess or master.objective.cuts_at(master.sites, 1 - master.start))
    return master


def _objective(branch: Branch) -> Objective:
    context, (least, most) = branch.context, branch.counts
    space, base, unit = context.space, branch.base, context.unit
    if least < most:
        typical = 5 * unit * len(branch.guess) ** 2 + context.to_existing[branch.guess].sum()
        size = max(context.search.lower, base.spread, typical, unit)
        return Cone(space, base, unit, context.cone_shift, most, size)
    if least <= tuning.MOST_FOR_SECTORS and context.projection is not None:
        return Sectors(context.projection, base, unit, least)
    return Tangents(space, base, unit, context.tightest_shift, least)


def _split(branch: Branch, count: int) -> list[Branch]:
    least, most = branch.counts
    count = min(max(count, least), most)
    ranges = [(count, count), (least, count - 1), (count + 1, most)]
    return [replace(branch, counts=part, ceilings=branch.ceilings.copy()) for part in ranges if part[0] <= part[1]]
