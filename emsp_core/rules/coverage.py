"""How much of the places' weight lies within a radius of a chosen or existing site."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING
from functools import cached_property

import numpy as np
from scipy import sparse

from emsp_core.common import words
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.errors import InputError
from emsp_core.rules.dials import Aim, Changes, Dial, set_to
from emsp_core.rules.existing import Existing
from emsp_core.rules.keywords import Column, Number, amount_of, is_share, keyword
from emsp_core.rules.naming import OtherSites
from emsp_core.rules.rule import (
    ROUNDING,
    Breach,
    Keywords,
    Limit,
    Rule,
    Usage,
    Values,
    scaled_row,
    with_objective,
    within,
)
from emsp_core.sites import Sites
from emsp_core.sites.bridges import Bridge, check_comparable, far_apart_notice, merged_rows
from emsp_core.solvers.program import Program, Rows


@dataclass(frozen=True, eq=False, kw_only=True)
class CoverageKeywords(Keywords):
    cover_radius: float | str | None = keyword(
        Number("R", goal="min"), "a site covers the places within R, or min; alone, it only reports", sweep="radii"
    )
    cover_places: Sites | None = keyword(OtherSites(), "the places; default: every site of SOURCE")  # noqa: RUF009
    cover_weight: str | None = keyword(Column(), "the column of the places' weights, such as population; default 1")
    min_covered: float | str | None = keyword(
        Number("A", goal="max", share=True), "least covered weight; an amount, a share as 90%, or max", sweep="covered"
    )

    @property
    def places(self) -> Sites:
        return self.sites if self.cover_places is None else self.cover_places


class Coverage(Rule):
    keywords = CoverageKeywords

    @cached_property
    def weights(self) -> Floats:
        column, places = self.problem.cover_weight, self.problem.places
        try:
            return np.ones(len(places)) if column is None else places.amounts(column)
        except InputError as error:
            raise InputError(f"In the places to cover: {error}") from None

    @cached_property
    def whole(self) -> float:
        return float(self.weights.sum())

    @property
    def radius(self) -> float | None:
        return None if isinstance(self.problem.cover_radius, str) else self.problem.cover_radius

    @cached_property
    def least(self) -> float | None:
        given = self.problem.min_covered
        if given is None and self.problem.cover_radius == "min":
            return self.whole
        return amount_of(given, self.whole)

    @property
    def binds(self) -> bool:
        """Whether a selection can cover too little."""
        return bool(self.least) and self.radius is not None

    @cached_property
    def bridge(self) -> Bridge:
        """From the candidates to the places."""
        return self.problem.bridge(self.sites, self.problem.places)

    def validate(self) -> None:
        problem = self.problem
        if problem.cover_places is not None:
            check_comparable(self.sites, problem.cover_places, problem.space, "places")
        if problem.cover_radius is None:
            if problem.min_covered is not None or problem.cover_weight is not None:
                raise InputError("Coverage needs to know how far a site reaches. Give a cover radius.")
        elif self.whole == 0:
            raise InputError(f"Every weight in column {problem.cover_weight!r} is 0. Name another column.")
        elif (is_share(problem.min_covered) or self.radius is None) and not within(self.least or 0, None, self.whole):
            raise InputError(f"The places weigh {words.number(self.whole, 8)} in all. Ask to cover at most 100%.")

    def notices(self) -> list[str]:
        places = self.problem.cover_places
        return [] if places is None else far_apart_notice(self.sites, places, "places")

    # The model knows only the open places: those that weigh something, and that no existing site covers.

    @property
    def reach(self) -> float:
        """A little beyond the radius and its tolerance, so that the model covers whatever the check does."""
        assert self.radius is not None
        return self.radius + 1.5 * self.problem.space.tolerance(self.radius)

    @cached_property
    def open_weights(self) -> Floats:
        """Each place's weight if it is open, else 0."""
        return self.weights * (self.to_existing > self.reach)

    @cached_property
    def wanted(self) -> float:
        """The least weight of open places to cover; 0 or less if the rule asks nothing of new sites."""
        if not self.binds:
            return 0.0
        return (self.least or 0.0) * (1 - 4 * ROUNDING) - float((self.weights - self.open_weights).sum())

    def reached_by(self, sites: Indices, clock: Clock) -> tuple[sparse.csr_array, Floats]:
        """A 0/1 row for each set of these sites that some open places are in reach of, and those places' weight."""
        places = np.flatnonzero(self.open_weights)
        return merged_rows(self.bridge.within(sites, places, self.reach, clock), self.open_weights[places])

    def spell_out(self, program: Program, clock: Clock) -> Program:
        """One column for each merged place: whether it is covered."""
        pushed, n, first = self.problem.min_covered == "max", len(self.sites), len(program.objective)
        if self.wanted <= 0 and not pushed:
            return program
        sites = np.flatnonzero(program.upper[:n])
        table, weights = self.reached_by(sites, clock)
        table = sparse.csr_array((table.data, sites[table.indices], table.indptr), (len(weights), first))
        spare = np.inf if pushed else weights.sum() - self.wanted
        needed = weights > spare + ROUNDING * self.whole
        program = program.with_columns(np.zeros(len(weights)), needed, 1)
        program = program.with_rows(Rows.of(sparse.hstack([-table, sparse.eye_array(len(weights))]), upper=0))
        if pushed:
            return with_objective(program, weights, first)
        rest = self.wanted - weights[needed].sum() - ROUNDING * self.whole * needed.any()
        if rest <= 0:
            return program
        return program.with_rows(scaled_row(np.append(np.zeros(first), np.minimum(weights, rest) * ~needed), rest))

    def traits(self, sites: Indices) -> list[Floats]:
        """Two sites on one point are as far from every place. A table of distances may say otherwise."""
        return [self.bridge.between(sites, slice(None))] if self.binds and self.sites.travel is not None else []

    def among(self, kept: Indices) -> Changes:
        return {"cover_places": self.problem.places} if self.binds else dict.fromkeys(self.keywords.__annotations__)

    # The check.

    @cached_property
    def to_existing(self) -> Floats:
        """Each place's distance to the nearest existing site."""
        problem, parts = self.problem, self.problem.rule(Existing).parts

        def measure() -> Floats:
            each = [problem.bridge(source, problem.places).nearest(some)[0] for source, some in parts]
            return np.min([np.full(len(problem.places), np.inf), *each], axis=0)

        return problem.remembered("places", [problem.places, *((one, some.tobytes()) for one, some in parts)], measure)

    def distances(self, chosen: Indices) -> Floats:
        """Each place's distance to the nearest chosen or existing site."""
        return np.minimum(self.to_existing, self.bridge.nearest(chosen)[0]) if len(chosen) else self.to_existing

    def covers(self, distances: Floats) -> Mask:
        assert self.radius is not None
        return distances <= self.radius + self.problem.space.tolerance(self.radius)

    def covered(self, chosen: Indices) -> float:
        return float(self.weights[self.covers(self.distances(chosen))].sum())

    def radius_needed(self, chosen: Indices) -> float:
        """The least radius at which these sites cover enough."""
        if not self.least:
            return 0.0
        distances = self.distances(chosen)
        order = np.argsort(distances)
        enough = np.cumsum(self.weights[order], dtype=np.longdouble) >= self.least * (1 - ROUNDING / 2)
        return float(distances[order[enough.argmax()]]) if enough.any() else np.inf

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        if self.binds and not within(covered := self.covered(chosen), self.least):
            yield Breach("min_covered", f"It covers {self._part(covered)}, but must cover {self._asked()}")

    # Words.

    def words(self) -> list[str]:
        return [f"Cover {self._asked()}"] if self.binds else []

    def usage(self, chosen: Indices) -> list[Usage]:
        if not self.binds:
            return []
        covered = self.covered(chosen)
        return [Usage(f"Covered: {self._part(covered)}, against {self._asked()}", covered / (self.least or 1.0))]

    def within_radius(self) -> str:
        return f"within {words.number(self.radius or 0.0, 6, ROUND_CEILING)} {self.problem.space.unit}"

    def _part(self, weight: float) -> str:
        return f"{words.number(weight, 8)} ({words.share(weight / self.whole)})"

    def _noun(self) -> str:
        return self.problem.cover_weight or "places"

    def _wanted_in_words(self) -> str:
        given = "100%" if self.problem.min_covered is None else self.problem.min_covered
        amount = str(given).strip() if is_share(given) else self._part(self.least or 0.0)
        return f"at least {amount} of the {self._noun()}"

    def _asked(self) -> str:
        return f"{self._wanted_in_words()} {self.within_radius()}"

    # Loosening and pushing.

    @property
    def needs_sites(self) -> bool:
        return self.binds

    def aim(self) -> Aim | None:
        if self.problem.cover_radius == "min":
            wish = f"Cover {self._wanted_in_words()} within as small a radius as the other rules allow"
            lifted = {"cover_radius": 0.0, "min_covered": None}
            return Aim("cover_radius", self.dial("cover_radius"), 0.0, lifted, wish, "smallest radius")
        if self.problem.min_covered == "max" and self.radius is not None:
            wish = f"Cover as much of the {self._noun()} {self.within_radius()} as the other rules allow"
            already, dial = float((self.weights - self.open_weights).sum()), self.dial("min_covered")
            return Aim("covered", dial, self.whole, {"min_covered": None}, wish, "largest coverage", offset=already)
        return None

    def limits(self) -> list[Limit]:
        return [Limit("min_covered")] * self.binds

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        return f"covering {self._asked()}"

    def dial(self, keyword: str, which: str | None = None) -> Dial:
        if keyword == "min_covered":
            return Dial(f"{self._noun()} to cover", self.least, -1, set_to(keyword), self.covered, self.weights)

        def changes(value: float) -> Changes:
            implied = self.problem.cover_radius == "min" and self.problem.min_covered is None
            return {keyword: value} | ({"min_covered": "100%"} if implied else {})

        unit = self.problem.space.unit
        return Dial("cover radius", self.radius, 1, changes, self.radius_needed, unit=unit, goal={keyword: "min"})

    def remedies(self, keyword: str, clash: Sequence[Limit]) -> list[tuple[Dial, list[Limit]]]:
        names = ["min_covered"] + ["cover_radius"] * within(self.least or 0.0, None, self.whole)
        return [(self.dial(name), [Limit(keyword)]) for name in names]
