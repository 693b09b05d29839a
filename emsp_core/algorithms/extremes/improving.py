"""Better selections for a contest. Nothing here gives a bound."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from emsp_core.algorithms.extremes import efforts
from emsp_core.algorithms.extremes.annealing import improve
from emsp_core.algorithms.extremes.contest import Contest, Umpire
from emsp_core.algorithms.extremes.draft import Draft
from emsp_core.algorithms.extremes.exhaustion import Prices, exhaust
from emsp_core.algorithms.extremes.formulation import Formulation, formulate
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock, Stopped, part_of

_PATIENCE = 8.0  # seconds on a core, ahead of the program that gives the proof
_WINDOWS = 10, 16  # chosen sites that are set free at once


def search(contest: Contest, field: Field, start: Indices, effort: int, clock: Clock) -> None:
    """A check takes as long as many moves, so only the latest selection is offered, and now and then."""
    if len(field) <= efforts.TINY:
        return
    moves, latest, due = effort * efforts.MOVES * max(len(start), 5), None, 0.0
    for latest in improve(field, start, moves, clock):
        if (now := clock.elapsed) >= due:
            contest.offer(field, latest)
            due = clock.elapsed + 10 * (clock.elapsed - now)
            if contest.push.proved:
                return
    if latest is not None:
        contest.offer(field, latest)


def follow(contest: Contest, prices: Prices, rounded: Indices) -> None:
    """Selections near the point of a linear program."""
    push, field = contest.push, contest.field
    draft = Draft(field, field.required)
    for site in rounded.tolist():
        if draft.fits(site):
            draft.flip(site)
    contest.offer(field, start := draft.complete(push.clock))
    if not push.proved:
        search(contest, field, start, 1, part_of(push.clock, 0.3))
    size = 2 * int(np.count_nonzero(prices.point[: len(field)] > 1e-3))
    if not push.proved and 2 * size < len(field):
        solve_core(contest, core_of(contest, prices, size), part_of(push.clock, 0.5, _PATIENCE))


def core_of(contest: Contest, prices: Prices, size: int) -> Field:
    """The most promising sites, and the best selection's."""
    field = contest.field
    order = np.lexsort((-prices.gains[: len(field)], -prices.point[: len(field)].round(3)))
    return field.among(order[:size], field.find(contest.held))


def solve_core(contest: Contest, core: Field, clock: Clock) -> bool:
    """Looks for a better selection among a few sites. Returns whether it ended in time."""
    with suppress(Stopped):
        formulation = formulate(core, clock)
        umpire = Umpire(contest, formulation, clock, proves=False)
        if len(contest.held) < 2 * _WINDOWS[0]:
            exhaust(formulation.program, umpire, contest.push.solver, clock)
        else:
            for size in _WINDOWS:
                while _in_windows(umpire, formulation, size):
                    pass
    return not clock.expired


def _in_windows(umpire: Umpire, formulation: Formulation, size: int) -> bool:
    """Chooses anew, region by region, with all the other chosen sites kept. Returns whether that did better."""
    contest, core, program = umpire.contest, formulation.field, formulation.program
    push, before, seen = contest.push, contest.push.value, set[int]()
    for centre in contest.held.tolist():
        if centre not in seen and not push.proved:
            held = contest.held[np.argsort(push.problem.space.between(np.array([centre]), contest.held)[0])]
            seen.update(held[: size // 2].tolist())
            lower = program.lower.copy()
            lower[core.find(held[size:])] = 1
            exhaust(replace(program, lower=lower), umpire, push.solver, umpire.clock)
    return push.value != before
