"""The prover for the least radius: a search on the radius, asking each time whether some selection covers enough."""

import math
from collections.abc import Callable
from contextlib import suppress

from emsp_core.algorithms.extremes import best_sum
from emsp_core.algorithms.extremes.centres import serve_the_farthest
from emsp_core.algorithms.extremes.hard_places import HardPlaces
from emsp_core.algorithms.extremes.terms import Field, Terms
from emsp_core.algorithms.running import find_any
from emsp_core.common.clock import Clock, Stopped, part_of
from emsp_core.rules import Coverage
from emsp_core.rules.rule import ROUNDING
from emsp_core.search import Push

_FIRST_PATIENCE = 1.0  # seconds for one radius; it grows with each round that leaves the question open
_NARROW = 0.004  # a range of radii this narrow is not worth halving


def prove(push: Push) -> None:
    """Raises `Stopped` when the clock runs out."""
    push.clock.check()
    field = Field.of(Terms(push.problem, push.clock), push.clock)
    coverage = push.problem.rule(Coverage)
    _start(push, field)
    if push.best is None or push.proved:
        return
    push.tighten(coverage.radius_needed(field.sites) * (1 - 1e-12))
    weights = coverage.weights[coverage.weights > 0]
    misses_none = coverage.whole - weights.min() < (coverage.least or 0.0) * (1 - 8 * ROUNDING)
    subset, patience = HardPlaces(push, field) if misses_none else None, _FIRST_PATIENCE

    def ask(radius: float, clock: Clock) -> None:
        if subset is not None:
            subset.ask(radius, clock)
        else:
            best_sum.prove(_Reaching(push, radius, clock))

    while _round(push, ask, patience) and not push.proved:
        patience *= 3


def _round(push: Push, ask: Callable[[float, Clock], None], patience: float) -> bool:
    """Settles the radii that are easy. Returns whether more patience might settle another."""
    hard, last, late = list[float](), False, False
    while (radius := _next_radius(push, hard, last)) is not None:
        before, last, clock = push.value, radius == push.next_value, part_of(push.clock, at_most=patience)
        with suppress(Stopped):
            ask(radius, clock)
        push.clock.check()
        if push.bound < radius and push.value >= min(before, radius + push.precision):
            hard.append(radius)
            late |= clock.expired
    return late


def _next_radius(push: Push, hard: list[float], last: bool) -> float | None:
    """Radii are hard near the answer, so after a hard one each side is approached on its own."""
    if push.proved:
        return None
    hard = [radius for radius in hard if push.bound < radius < push.value]
    narrow = _NARROW * push.value * (1 + 2 * len(hard))
    for low, high in ((max(hard, default=push.bound), push.value), (push.bound, min(hard, default=push.bound))):
        if high - low > narrow:
            return min((low + high) / 2, push.next_value)
    if push.next_value in hard:
        return None
    return min((max(hard, default=push.bound) + push.value) / 2, push.next_value) if last else push.next_value


def _start(push: Push, field: Field) -> None:
    """If the quick selections break a rule, any will do."""
    terms = field.terms
    if terms.most >= len(field) > 0 and not (terms.rivals or terms.has_side_rules):
        push.offer(field.sites)
    elif len(field):
        push.offer(serve_the_farthest(field, push.problem.rule(Coverage), push.clock))
    if push.best is None:
        found = find_any(push.loose, push.solver.name, push.clock)
        if found.status == "infeasible":
            push.tighten(math.inf)
        elif found.selected:
            push.offer(found.indices, found.variables)


class _Reaching(Push):
    """The most covered at one radius, of interest only as far as it tells whether that is enough."""

    def __init__(self, outer: Push, radius: float, clock: Clock) -> None:
        super().__init__(outer.problem.vary(cover_radius=radius, min_covered="max"), outer.solver, clock)
        self._outer, self._radius = outer, radius
        self._least = (outer.problem.rule(Coverage).least or 0.0) * (1 - ROUNDING / 2)
        if outer.best is not None:
            self.offer(outer.best, outer.variables)

    @property
    def margin(self) -> float:
        return 0.1 * self.step or 1e-7 * self._least

    @property
    def enough(self) -> float:
        if self.step:
            return max((math.ceil(self._least * (1 - ROUNDING) / self.step) - 0.1) * self.step, self.value)
        return max(self._least * (1 - ROUNDING), self.value)

    @property
    def proved(self) -> bool:
        return self.value >= self._least or self.bound <= self.enough

    def _record(self, selected: tuple[str, ...] | None = None) -> None:
        if selected is not None and self.best is not None:
            self._outer.offer(self.best, self.variables)
        elif self.bound < self._least:
            self._outer.rule_out(self._radius)
