"""The largest separation: the packing alone first, then probes with every rule for whatever that leaves open."""

import math

import numpy as np

from emsp_core.algorithms.widest.ground import Ground
from emsp_core.algorithms.widest.narrowing import Narrowing
from emsp_core.algorithms.widest.scatter import farthest_first, quick_ceiling, sample, wander
from emsp_core.common.clock import Clock, part_of
from emsp_core.questions import probing
from emsp_core.questions.widest import with_pairs
from emsp_core.rules import Problem
from emsp_core.search import Push

_FIRST_PATIENCE = 1.0  # seconds for one probe; it grows with each round that leaves the question open
_NARROW = 0.01  # a range of separations this narrow is not worth halving
_FIRST_STRIDE = 0.04


def prove(push: Push) -> None:
    """No step may use up the time while another could do better: a hard one is put off to a more patient round."""
    problem, clock = with_pairs(push.problem), push.clock
    ground = Ground.of(problem)
    _start(push, problem, ground)
    if push.best is None:
        return
    push.tighten(quick_ceiling(problem, clock))
    narrowing = Narrowing(ground, push.value, push.bound) if ground.suits_cells and not push.proved else None
    patience = min(_FIRST_PATIENCE, clock.remaining / 5)
    moves = min(10 * len(push.best), 2 * len(problem.sites))
    while not push.proved:
        if narrowing is not None:
            _narrow(push, narrowing, part_of(clock, 0.3, 2 * patience))
        _wander(push, problem, moves, part_of(clock, 0.4, patience))
        _probe_round(push, problem, patience)
        moves, patience = 3 * moves, 3 * patience


def _start(push: Push, problem: Problem, ground: Ground) -> None:
    """Finds any selection, or that there is none."""
    push.clock.check()
    if push.best is None and ground.suits_cells:
        sites, count = sample(ground.space, ground.free), problem.count_range[0]
        push.offer(farthest_first(ground.space, sites, count, ground.pinned, push.clock)[0])
    if push.best is None:
        first = probing.find(problem, push.solver.name, push.clock)
        if first.status == "infeasible":
            push.tighten(-math.inf)
        elif first.selected:
            push.offer(first.indices, first.variables)


def _narrow(push: Push, narrowing: Narrowing, turn: Clock) -> None:
    """It may overstay its turn while probes have no better chance: the count is small, and no other rule has bound."""
    ground, offered = narrowing.ground, narrowing.chosen
    for _ in narrowing.run(push.clock):
        if narrowing.chosen is not offered and (offered := narrowing.chosen) is not None:
            push.offer(np.union1d(ground.pinned, offered))
        push.tighten(narrowing.ceiling)
        unrivalled = ground.is_best_left_to_cells and narrowing.width < push.next_value
        if push.proved or (not unrivalled and turn.expired):
            return


def _wander(push: Push, problem: Problem, moves: int, clock: Clock) -> None:
    if push.best is not None and not push.proved:
        for chosen in wander(problem, push.best, push.variables, moves, clock):
            push.offer(chosen, push.variables)


def _probe_round(push: Push, problem: Problem, patience: float) -> None:
    """Probes are hard near the answer, so after a hard one each side is approached on its own.

    From below it takes growing strides: the local moves tend to end near the answer, and a selection is
    cheaper to find than a proof.
    """
    hard, stride, last = list[float](), _FIRST_STRIDE, False
    while not push.proved:
        push.clock.check()
        achieved, ceiling = push.value, push.bound
        hard = [value for value in hard if achieved < value < ceiling]
        below, above = min(hard, default=ceiling), max(hard, default=ceiling)
        narrow = _NARROW * (1 + len(hard))
        if achieved and below > achieved * (1 + narrow):
            value = min((achieved + below) / 2, achieved * (1 + stride))
            stride *= 1.5
        elif ceiling > above * (1 + 2 * narrow):
            value = (above + ceiling) / 2
        elif last and achieved:  # one distance at a time could take thousands of probes
            value = max((achieved + below) / 2, push.next_value)
        else:
            value = push.next_value
        last = value == push.next_value
        if not _probe(push, problem, value, part_of(push.clock, at_most=patience)):
            if last:
                return
            hard.append(value)


def _probe(push: Push, problem: Problem, separation: float, clock: Clock) -> bool:
    """Whether the question was settled for this separation."""
    hint = problem.sites.ids[push.best]
    found = probing.find(problem.vary(separation=separation), push.solver.name, clock, [hint])
    if found.status == "infeasible":
        push.rule_out(separation)
    elif found.selected:
        push.offer(found.indices, found.variables)
        _wander(push, problem, 2 * len(found.selected), clock)
    return found.status != "unknown"
