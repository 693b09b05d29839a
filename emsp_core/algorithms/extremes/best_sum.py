"""The prover for the count, the score, the covered weight and the cost."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from emsp_core.algorithms.extremes import efforts
from emsp_core.algorithms.extremes.contest import Contest, Umpire
from emsp_core.algorithms.extremes.draft import Draft
from emsp_core.algorithms.extremes.exhaustion import exhaust, price
from emsp_core.algorithms.extremes.footprints import Footprints
from emsp_core.algorithms.extremes.formulation import formulate
from emsp_core.algorithms.extremes.improving import core_of, follow, search, solve_core
from emsp_core.algorithms.extremes.multipliers import Multipliers
from emsp_core.algorithms.extremes.parts import falls_apart, solve_in_parts
from emsp_core.algorithms.extremes.stand_ins import without_replaceable
from emsp_core.algorithms.extremes.terms import Field, Terms
from emsp_core.algorithms.running import find_any
from emsp_core.common.clock import Stopped, part_of
from emsp_core.rules import Coverage, domain_of
from emsp_core.search import Push

_FIRST_PATIENCE = 1.0  # seconds for a program that may be too hard
_SHRUNK = 0.8


def prove(push: Push) -> None:
    """Raises `Stopped` when the clock runs out."""
    contest = _opening(push)
    if push.proved:
        return
    whole, held = contest.field, contest.held
    if len(whole) <= efforts.MANY or (not whole.footprints and whole.terms.is_untied(len(whole))):
        _drop_replaceable(contest)
    _shrink_while_large(contest)
    _finish(contest)
    push.clock.check()
    if not push.proved:  # the solver's tolerance lets through what the check refuses, so those must be struck out
        contest.field, contest.held = whole, held
        formulation = formulate(whole, push.clock)
        exhaust(formulation.program, Umpire(contest, formulation, push.clock, strikes=True), push.solver, push.clock)


def _opening(push: Push) -> Contest:
    """A first selection, and the bound that takes no thought."""
    problem, clock = push.problem, push.clock
    clock.check()
    field, coverage = Field.of(Terms(problem, clock), clock), problem.rule(Coverage)
    if not len(field) or domain_of(problem).empty:
        push.tighten(-push.sign * math.inf)
        return Contest(push, field)
    if coverage.wanted > 0 or problem.min_covered == "max":
        field = replace(field, footprints=Footprints.of(coverage, field.sites, clock))
    contest = Contest(push, field)
    contest.offer(field, Draft(field, field.required).complete(clock))
    if push.best is None and field.entries > efforts.ENTRIES:
        _any_selection(contest)
    if field.footprints is not None and not push.proved and len(field) <= efforts.MANY:
        contest.keep(np.arange(len(field)))
    footprints, worth = contest.field.footprints, np.sort(field.terms.worth[field.sites])[::-1]
    if footprints is not None and footprints.spare < 0:
        contest.tighten(-math.inf)
    elif footprints is not None and footprints.is_goal:
        contest.tighten(math.fsum(footprints.weights[footprints.times(np.arange(len(field))) > 0]))
    else:
        contest.tighten(math.fsum(worth[: np.clip((worth > 0).sum(), field.terms.least, field.terms.most)]))
    return contest


def _any_selection(contest: Contest) -> None:
    """Where greed fails on a large set, the search for spread knows how to find a selection, or that there is none."""
    push = contest.push
    search(contest, contest.field, Draft(contest.field, contest.field.required).complete(push.clock), 1, push.clock)
    if push.best is None:
        found = find_any(push.loose, push.solver.name, part_of(push.clock, 0.5, 10 * _FIRST_PATIENCE))
        if found.status == "infeasible":
            contest.tighten(-math.inf)
        elif found.selected and push.offer(found.indices, found.variables):
            contest.held = found.indices


def _drop_replaceable(contest: Contest) -> None:
    """It may not take all the time, since it brings neither a selection nor a bound."""
    with suppress(Stopped):
        clock = part_of(contest.push.clock, 0.5)
        contest.field, held = without_replaceable(contest.field, contest.field.find(contest.held), clock)
        contest.held = contest.field.sites[held]


def _shrink_while_large(contest: Contest) -> None:
    """Rounds of growing effort: better prices, better selections, and then fewer sites."""
    push, effort, multipliers, core_size = contest.push, 1, None, efforts.CORE
    while not push.proved and _is_large(field := contest.field, effort) and contest.floor > -math.inf:
        push.clock.check()
        if multipliers is None or multipliers.field is not field:
            multipliers = Multipliers(field, contest.floor, push.clock)
        prices = multipliers.descend(effort * efforts.STEPS, contest.floor, part_of(push.clock, 0.4))
        contest.tighten(prices.bound)
        if not push.proved and field.footprints is None:
            search(contest, field, field.find(contest.held), effort, part_of(push.clock, 0.8))
        elif not push.proved:
            core = core_of(contest, prices, 4 * core_size)
            search(contest, core, core.find(contest.held), 3 * effort, part_of(push.clock, 0.6))
        if not push.proved and 2 * len(contest.held) < core_size * effort:
            patience = part_of(push.clock, 0.3, effort * _FIRST_PATIENCE)
            core_size *= 2 if solve_core(contest, core_of(contest, prices, core_size), patience) else 1
        if not push.proved and len(kept := np.flatnonzero(~prices.barred(contest.floor))) < _SHRUNK * len(field):
            contest.keep(kept)
            _drop_replaceable(contest)
        effort *= 3


def _is_large(field: Field, effort: int) -> bool:
    """A program that will not end in time still gets its turn, once the other methods have had plenty."""
    terms = field.terms
    if len(field) > efforts.MANY and terms.rivals and not field.footprints and terms.is_untied(len(field)):
        return max(map(len, terms.rivals.batches(field.sites))) > efforts.MANY * effort / 2 or (
            field.entries > efforts.PAIRS * effort
        )
    return field.entries > efforts.ENTRIES * effort


def _finish(contest: Contest) -> None:
    """Linear programs for as long as they shrink the field, and then the integer program."""
    push, clock = contest.push, contest.push.clock
    while not push.proved:
        field = contest.field
        formulation = formulate(field, clock)
        program, umpire = formulation.program, Umpire(contest, formulation, clock)
        if falls_apart(formulation) and (start := umpire.start()) is not None:
            solve_in_parts(contest, formulation, start, clock)
        elif len(field) > efforts.TINY and (prices := price(program, push.solver, clock)) is not None:
            contest.tighten(prices.bound)
            follow(contest, prices, formulation.chosen(prices.point))
            kept = np.flatnonzero(~prices.barred(contest.floor)[: len(field)])
            if not push.proved and len(np.union1d(kept, field.find(contest.held))) < _SHRUNK * len(field):
                contest.keep(kept)
                _drop_replaceable(contest)
                continue
            program = prices.fix(program, contest.floor, umpire.start())
        if not push.proved:
            exhaust(program, umpire, push.solver, clock)
        return
