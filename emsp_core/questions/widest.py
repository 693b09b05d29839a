"""How far apart could they be at most? The search for the largest separation."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from emsp_core.algorithms.widest.ground import Ground
from emsp_core.algorithms.widest.narrowing import Narrowing
from emsp_core.algorithms.widest.scatter import farthest_first, quick_ceiling, sample, wander, width
from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock, Stopped, part_of
from emsp_core.questions import probing
from emsp_core.questions.options import vary
from emsp_core.rules import TOLERANCE, Problem, allowed_and_required, broken_rule
from emsp_core.search import Result

_FIRST_PATIENCE = 1.0  # seconds for one probe; it grows with each round that leaves the question open
_NARROW = 0.01  # a range of separations this narrow is not worth halving
_FIRST_STRIDE = 0.04
_MOST_STEPS = 500


def estimate_widest(problem: Problem) -> float:
    """About the largest separation at which the count fits: quick, with no solver, and usually a little low.

    Capacities, budgets and quotas are left aside. With a free count it is the separation of two sites.
    """
    space, allowed = problem.space, allowed_and_required(problem)[0]
    sites, count = sample(space, np.flatnonzero(allowed)), max(problem.count_range[0], 2)
    if len(sites) < 2:
        return 0.0
    steps = min(count, _MOST_STEPS)
    closest = farthest_first(space, sites, steps)[1]
    if steps < count:  # carry on the rate at which the separation has been falling
        earlier = farthest_first(space, sites, steps // 2)[1]
        closest *= (closest / earlier if earlier else 0.0) ** math.log2(count / steps)
    return min(closest, space.diameter)


class Widest:
    """Closes in on the largest separation from both sides: verified selections below, proofs above."""

    def __init__(self, problem: Problem, solver: str | None, first: Result, ceiling: float = math.inf) -> None:
        """`problem` has no separation and allows no single site. `first` is one of its selections."""
        self.problem, self.solver = problem, solver
        self.chosen, self.variables = first.indices, first.variables
        self.achieved, self.ceiling = width(problem, self.chosen), min(ceiling, problem.space.diameter)

    @property
    def proved(self) -> bool:
        return self.ceiling <= self._just_above

    @property
    def _just_above(self) -> float:
        """The least separation that the best selection so far does not keep, given the rule's tolerance."""
        return self.achieved * (1 + 3 * TOLERANCE) or self.problem.space.diameter * 1e-14

    def run(self, clock: Clock, persist: bool = True) -> None:
        """No probe may use up the time: a hard one is put off to a more patient round, or given up unless `persist`."""
        patience = min(_FIRST_PATIENCE if persist else math.inf, clock.remaining / 5)
        with suppress(Stopped):
            moves = min(10 * len(self.chosen), 2 * len(self.problem.sites))
            self.ceiling = min(self.ceiling, quick_ceiling(self.problem, clock))
            ground = Ground.of(self.problem)
            narrowing = Narrowing(ground, self.achieved, self.ceiling) if ground.suits_cells else None
            self._narrow(narrowing, part_of(clock, 0.7, (20 if ground.is_best_left_to_cells else 2) * patience))
            self._wander(moves, part_of(clock, 0.4))
            self._round(clock, patience, persist)
            while persist and not self.proved:
                moves *= 3
                self._wander(moves, part_of(clock, 0.5, patience))
                patience *= 3
                self._narrow(narrowing, part_of(clock, 0.7, (20 if ground.is_best_left_to_cells else 2) * patience))
                self._round(clock, patience, persist)

    def offer(self, chosen: Indices, variables: Mapping[str, float]) -> None:
        if broken_rule(self.problem, chosen, variables) is not None:
            return
        if (achieved := width(self.problem, chosen)) > self.achieved:
            self.chosen, self.variables, self.achieved = chosen, variables, achieved

    def _narrow(self, narrowing: Narrowing | None, clock: Clock) -> None:
        if narrowing is None:
            return
        offered = None
        with suppress(Stopped):
            for _ in narrowing.run(clock):
                self.ceiling = min(self.ceiling, narrowing.ceiling)
                if narrowing.chosen is not offered and (offered := narrowing.chosen) is not None:
                    self.offer(np.union1d(narrowing.ground.pinned, offered), self.variables)

    def _round(self, clock: Clock, patience: float, from_above: bool) -> None:
        """Probes are hard near the answer, so after a hard one each side is approached on its own.

        From below it takes growing strides: the local moves tend to end near the answer, and a selection is
        cheaper to find than a proof.
        """
        hard, stride, last = list[float](), _FIRST_STRIDE, False
        while not self.proved:
            clock.check()
            hard = [value for value in hard if self.achieved < value < self.ceiling]
            below, above = min(hard, default=self.ceiling), max(hard, default=self.ceiling)
            narrow = _NARROW * (1 + len(hard))
            if self.achieved and below > self.achieved * (1 + narrow):
                value = min((self.achieved + below) / 2, self.achieved * (1 + stride))
                stride *= 1.5
            elif from_above and self.ceiling > above * (1 + 2 * narrow):
                value = (above + self.ceiling) / 2
            elif last and self.achieved:  # one distance at a time could take thousands of probes
                value = max((self.achieved + below) / 2, self._just_above)
            else:
                value = self._just_above
            last = value == self._just_above
            if not self._probe(value, part_of(clock, at_most=patience)):
                if last:
                    return
                hard.append(value)

    def _probe(self, separation: float, clock: Clock) -> bool:
        """Whether the question was settled for this separation."""
        hint = self.problem.sites.ids[self.chosen]
        found = probing.find(vary(self.problem, separation=separation), self.solver, clock, [hint])
        if found.status == "infeasible":
            self.ceiling = min(self.ceiling, separation)
        elif found.selected:
            self.offer(found.indices, found.variables)
            self._wander(2 * len(self.chosen), clock)
        return found.status != "unknown"

    def _wander(self, moves: int, clock: Clock) -> None:
        for chosen in () if self.proved else wander(self.problem, self.chosen, self.variables, moves, clock):
            self.offer(chosen, self.variables)


def with_pairs(problem: Problem) -> Problem:
    """The problem without its separation and without selections of one site, which keep any separation."""
    return vary(problem, separation=0.0, **({"min_count": 2} if problem.count_range[0] < 2 else {}))
