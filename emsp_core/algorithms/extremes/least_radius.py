"""The prover for the least radius: a search on the radius, asking each time whether some selection covers enough."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from emsp_core.algorithms.extremes import best_sum, efforts
from emsp_core.algorithms.extremes.annealing import improve
from emsp_core.algorithms.extremes.draft import Draft
from emsp_core.algorithms.extremes.exhaustion import exhaust
from emsp_core.algorithms.extremes.footprints import Footprints
from emsp_core.algorithms.extremes.formulation import Formulation, formulate
from emsp_core.algorithms.extremes.stand_ins import without_replaceable
from emsp_core.algorithms.extremes.terms import Field, Terms
from emsp_core.algorithms.running import find_any
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock, Stopped, part_of
from emsp_core.rules import Coverage, hangs_on_variables
from emsp_core.rules.rule import ROUNDING
from emsp_core.search import Push
from emsp_core.solvers.program import Rows

_FIRST_PATIENCE = 1.0  # seconds for one radius; it grows with each round that leaves the question open
_NARROW = 0.004  # a range of radii this narrow is not worth halving
_MOVES = 10  # for each chosen site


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
    subset, patience = _Subset(push, field), _FIRST_PATIENCE

    def ask(radius: float, clock: Clock) -> None:
        if misses_none:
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
    """Serves the farthest place, again and again. If that breaks a rule, any selection will do."""
    if len(field):
        coverage, draft = push.problem.rule(Coverage), Draft(field, field.required)
        away = np.where(coverage.weights > 0, coverage.distances(field.sites[draft.sites]), 0)
        if draft.most >= len(field) and not (field.terms.rivals or field.terms.has_side_rules):
            push.offer(field.sites)
        while not push.proved and away.max() > 0 and len(able := np.flatnonzero(draft.fitting())):
            if push.clock.expired or push.best is not None:
                break
            site = able[coverage.bridge.between(field.sites[able], np.array([away.argmax()])).argmin()]
            away[away.argmax()] = 0
            away = np.minimum(away, coverage.bridge.between(field.sites[[site]], slice(None))[0])
            draft.flip(site)
        push.offer(field.terms.padded(field.sites[draft.complete(push.clock)]))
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


class _Subset:
    """Where every place must be covered, a few hard ones stand for all. What cannot cover them cannot cover all."""

    def __init__(self, push: Push, field: Field) -> None:
        self._push, self._field, self._places = push, field, np.zeros(0, int)
        self._latest = push.best

    def ask(self, radius: float, clock: Clock) -> None:
        push, before = self._push, self._push.value
        coverage = push.at(radius).rule(Coverage)
        while self._latest is not None:
            self._grow(coverage, self._latest)
            places = self._places[coverage.open_weights[self._places] > 0]
            footprints = Footprints.of(coverage, self._field.sites, clock, places)
            field = replace(self._field, footprints=footprints).among(np.arange(len(self._field)))
            fit = _Fit(push, *without_replaceable(field, field.find(self._latest), clock), clock)
            if fit.impossible:
                push.rule_out(self._next_distance(coverage, radius))
            if fit.found is None:
                return
            self._latest = fit.found
            if push.value < min(before, radius + push.precision):
                return
            if not (coverage.distances(fit.found)[coverage.weights > 0] > coverage.reach).any():
                return  # nothing is left to add

    def _grow(self, coverage: Coverage, chosen: Indices) -> None:
        """Adds the farthest place that each of these sites is nearest to and does not reach."""
        away, nearest = coverage.bridge.nearest(chosen)
        missed = np.flatnonzero((away > coverage.reach) & (coverage.open_weights > 0))
        missed = missed[np.argsort(-away[missed])]
        self._places = np.union1d(self._places, missed[np.unique(nearest[missed], return_index=True)[1]])
        if len(coverage.weights) <= efforts.CORE:
            self._places = np.flatnonzero(coverage.weights)

    def _next_distance(self, coverage: Coverage, radius: float) -> float:
        """Short of this, the sites reach no more of the subset than at the radius."""
        lengths = coverage.to_existing[self._places]
        least = lengths[lengths > coverage.reach].min(initial=self._push.value)
        for part in np.array_split(self._field.sites, 1 + len(self._field) * len(self._places) // 10**6):
            lengths = coverage.bridge.between(part, self._places)
            least = lengths[lengths > coverage.reach].min(initial=least)
        return max(radius, float(least) * (1 - 1e-12))


class _Fit:
    """Looks for any selection that covers a field's places, and is the `Judge` of that search."""

    margin = 0.0

    def __init__(self, push: Push, field: Field, start: Indices, clock: Clock) -> None:
        self._push, self._field, self._clock = push, field, clock
        self.found: Indices | None = None
        self.impossible = field.footprints is not None and field.footprints.spare < 0
        if not self.impossible and len(field) > efforts.TINY:
            for chosen in improve(field, start, _MOVES * len(start), clock):
                self._offer(chosen)
        if not self.impossible and self.found is None:
            self._formulation: Formulation = formulate(field, clock)
            self._solve()

    def _solve(self) -> None:
        """Asking for the fewest sites gives the solver a bound to work with. The first selection ends the search."""
        program, field, solver = self._formulation.program, self._field, self._push.solver
        if field.terms.pads:
            program = replace(program, objective=-np.ones(len(field)))
        exhaust(program, self, solver, self._clock)

    def _offer(self, chosen: Indices, variables: Floats | None = None) -> None:
        sites = self._field.terms.padded(self._field.sites[chosen])
        if len(sites) and self._push.offer(sites, variables):
            self.found = sites

    @property
    def floor(self) -> float:
        return -self._field.terms.most - 0.1 if self.found is None else math.inf

    def start(self) -> None:
        return None

    def take(self, values: Floats) -> None:
        self._offer(self._formulation.chosen(values), self._formulation.variables(values))

    def tighten(self, bound: float) -> None:
        self.impossible = self.found is None and bound <= self.floor

    def refute(self, values: Floats) -> Rows | None:
        if hangs_on_variables(self._push.problem, self._field.sites[self._formulation.chosen(values)]):
            return None
        return self._formulation.missing_cliques(values, self._clock) or self._formulation.any_but(values)
