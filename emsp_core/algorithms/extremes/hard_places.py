"""Where every place must be covered, a few hard ones stand for all: what cannot cover them cannot cover all."""

import math
from dataclasses import replace

import numpy as np

from emsp_core.algorithms.extremes import efforts
from emsp_core.algorithms.extremes.annealing import improve
from emsp_core.algorithms.extremes.centres import crowding_radius, far_apart, recentred
from emsp_core.algorithms.extremes.exhaustion import exhaust
from emsp_core.algorithms.extremes.footprints import Footprints
from emsp_core.algorithms.extremes.formulation import Formulation, formulate
from emsp_core.algorithms.extremes.stand_ins import without_replaceable
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.rules import Coverage, hangs_on_variables
from emsp_core.search import Push
from emsp_core.solvers.program import Rows

_SEEDS = 5  # places to begin with, for each site
_MOST_SEEDS = 250


class HardPlaces:
    def __init__(self, push: Push, field: Field) -> None:
        """The push has a selection."""
        assert push.best is not None
        self._push, self._field, self._latest = push, field, push.best
        coverage, most = push.problem.rule(Coverage), field.terms.most
        self._places = far_apart(field, coverage, min(_SEEDS * most, _MOST_SEEDS), push.clock)
        if len(self._places) > most:
            push.tighten(crowding_radius(field, coverage, self._places[: most + 1]) * (1 - 1e-12))
        if len(coverage.weights) <= efforts.CORE:
            self._places = np.flatnonzero(coverage.weights)

    def ask(self, radius: float, clock: Clock) -> None:
        push, before = self._push, self._push.value
        coverage = push.at(radius).rule(Coverage)
        while True:
            self._grow(coverage, self._latest)
            places = self._places[coverage.open_weights[self._places] > 0]
            footprints = Footprints.of(coverage, self._field.sites, clock, places)
            field = replace(self._field, footprints=footprints).among(np.arange(len(self._field)))
            fit = _Fit(push, field, field.find(self._latest), clock)
            if fit.impossible:
                push.rule_out(self._next_distance(coverage, radius))
            if fit.found is None:
                return
            self._latest = fit.found
            self._polish(coverage, fit.found, clock)
            if push.value < min(before, radius + push.precision):
                return
            if not (coverage.distances(fit.found)[coverage.weights > 0] > coverage.reach).any():
                return  # nothing is left to add

    def _polish(self, coverage: Coverage, chosen: Indices, clock: Clock) -> None:
        """What covers only the subset is seldom good for all the places, but is often near a selection that is."""
        radius = math.inf
        while len(coverage.weights) > efforts.CORE:
            chosen = recentred(self._field, coverage, chosen, clock)
            radius, before = coverage.radius_needed(chosen), radius
            if radius < self._push.value:
                self._push.offer(chosen)
            if not radius - self._push.value < 3 * (before - radius) or radius >= before:
                break
        self._grow(coverage, chosen)

    def _grow(self, coverage: Coverage, chosen: Indices) -> None:
        """Adds the farthest place that each of these sites is nearest to and does not reach."""
        away, nearest = coverage.bridge.nearest(chosen)
        missed = np.flatnonzero((away > coverage.reach) & (coverage.open_weights > 0))
        missed = missed[np.argsort(-away[missed])]
        self._places = np.union1d(self._places, missed[np.unique(nearest[missed], return_index=True)[1]])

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
            self._search(start)
        if not self.impossible and self.found is None:
            self._field, start = without_replaceable(field, start, clock)
            if len(self._field) > efforts.TINY:
                self._search(start)
        if not self.impossible and self.found is None:
            self._formulation: Formulation = formulate(self._field, clock)
            self._solve()

    def _search(self, start: Indices) -> None:
        for chosen in improve(self._field, start, efforts.MOVES * len(start) // 2, self._clock):
            self._offer(chosen)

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
