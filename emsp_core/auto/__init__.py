"""The `auto` algorithm. docs/method.md explains it and proves its bounds.

Ranges of counts are split until each is a single count or is ruled out. A count is bounded by a linear relaxation on
a small working set of sites, and settled by integer programs on the few sites that this leaves in doubt.
"""

import math
import os
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from emsp_core.auto import swaps
from emsp_core.auto.base import Base
from emsp_core.auto.branch import Branch
from emsp_core.auto.context import Context
from emsp_core.auto.cores import Core
from emsp_core.auto.master import Master
from emsp_core.auto.objective import Cone, Objective, Tangents
from emsp_core.auto.pricing import Ceilings
from emsp_core.auto.relaxation import Relaxation
from emsp_core.auto.sectors import Sectors
from emsp_core.auto.start import first_guess
from emsp_core.search import Search

_MOST_FOR_SECTORS = 4000  # beyond this count, tangents leave no gap worth the dearer cuts


def run(search: Search) -> None:
    context = Context(search)
    if (context.required & ~context.allowed).any() or context.allowed.sum() < search.problem.count_range[0]:
        search.tighten(-math.inf)
        return
    branches: list[Branch] = []

    def report() -> None:
        search.tighten(max(search.lower, *(branch.bound for branch in branches)))

    guess, promising = first_guess(context)
    search.offer(guess)
    ceilings = Ceilings.at_first(context.allowed, context.required)
    promising = np.concatenate([promising, *search.hints])
    branches.append(
        Branch(context, search.problem.count_range, ceilings, Base.empty(search.space.size), guess, promising, report)
    )
    work: dict[Branch, Iterator[list[Branch] | None]] = {}
    while not search.proved and (open_branches := [branch for branch in branches if not branch.closed]):
        branch = max(open_branches, key=lambda branch: (branch.bound, branch.counts[0] == branch.counts[1]))
        try:
            parts = next(work.setdefault(branch, _settle(branch)))
        except StopIteration:
            if not branch.closed:
                search.warnings.append("The solver's precision ran out before the proof was complete.")
                break
            continue
        if parts is not None:
            branches[branches.index(branch) : branches.index(branch) + 1] = parts
            del work[branch]
            report()
    report()


def _settle(branch: Branch) -> Iterator[list[Branch] | None]:
    """Pauses after each stage, so that the branch with the highest bound can go next. A range yields its parts."""
    context, (least, most) = branch.context, branch.counts
    if os.environ.get("V"):
        print("branch", branch.counts, branch.bound, context.clock.elapsed)
    branch.base = branch.base.moved_to(branch.guess, context.space, context.clock)
    master = Master(context, _objective(branch), branch.counts)
    must, may = branch.domain()
    held = branch.base.holds
    guess = np.isin(np.arange(len(held)), branch.guess, kind="table")
    master.move_to(np.append(branch.promising, np.flatnonzero((guess != held) | np.where(held, ~may, must))))
    x = guess[master.sites].astype(float)
    master.add(master.objective.cuts_at(master.sites, x - master.start))
    if not master.cuts:
        master.add(master.objective.cuts_at(master.sites, 1 - master.start))
    if not master.cuts:
        yield _split(branch, most)
    if context.search.best is None or least == most:
        swaps.round_and_improve(master, x, np.zeros(len(held)), must, may)
    if branch.closed:
        return
    relaxation = Relaxation(branch, master)
    relaxation.run()
    x = relaxation.x
    if branch.closed:
        return
    if least < most:
        guess = master.selection(x)
        if context.clashes is not None:
            guess = context.clashes.apart(guess, most)
        branch.guess, branch.promising = guess, master.sites
        yield _split(branch, least + round(x.sum()) - master.counts_inside[0])
    fractional = master.sites[(x > 1e-6) & (x < 1 - 1e-6)]
    size = int(os.environ.get("CORE", 60)) + len(fractional)
    while not branch.closed:
        yield None
        core = Core(branch, master, size, fractional)
        complete = core.complete
        core.solve(None if complete else 200)
        if complete:
            return
        size *= 3


def _objective(branch: Branch) -> Objective:
    context, (least, most) = branch.context, branch.counts
    space, base, unit = context.space, branch.base, context.unit
    if least < most:
        size = max(context.search.lower, base.spread, 5 * unit * len(branch.guess) ** 2, unit)
        return Cone(space, base, unit, space.shift, most, size)
    if least <= _MOST_FOR_SECTORS and context.chart is not None:
        return Sectors(context.chart, base, unit, least)
    return Tangents(space, base, unit, space.shift, least)


def _split(branch: Branch, count: int) -> list[Branch]:
    least, most = branch.counts
    count = min(max(count, least), most)
    ranges = [(count, count), (least, count - 1), (count + 1, most)]
    return [replace(branch, counts=part, ceilings=branch.ceilings.copy()) for part in ranges if part[0] <= part[1]]
