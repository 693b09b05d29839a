"""The rules as the provers see them, and the sites that are still in play."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from emsp_core.algorithms.extremes.footprints import Footprints
from emsp_core.algorithms.extremes.rivals import Rivals
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.rules import Coverage, Problem, full_program, reach, side_rows, totals
from emsp_core.rules.existing import Existing
from emsp_core.rules.rule import Rule
from emsp_core.solvers.program import Program


class Terms:
    """All the rules but coverage. Whatever the goal, more of the objective is better."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, (self.allowed, self.required) = problem, problem.pinned
        self.rivals = Rivals(problem) if reach(problem) > 0 else None
        self._plain = problem.vary(problem.pinned, separation=0, cover_radius=None, cover_weight=None, min_covered=None)
        self._totals, self._rows = totals(problem), [rows for rule in problem.rules for rows in rule.rows()]
        self.has_side_rules = bool(self._totals or self._rows or problem.variables)
        objective = full_program(self._plain, clock).objective
        self.worth = objective[: len(problem.sites)]
        """What each site adds to the objective. Any running costs come off that."""
        self.has_more_columns = len(objective) > len(self.worth)
        self.least, self.most = problem.count_range
        indifferent = not self.worth.any() or problem.count == "min"
        self.pads = indifferent and not (self.has_side_rules or self.rivals) and self.allowed.sum() >= self.least
        """Whether any sites can make up the least count, which is then left to `padded`."""
        if self.pads:
            count = "min" if problem.count == "min" else None
            self.least = 1
            self._plain = self._plain.vary(problem.pinned, count=count, min_count=None, max_count=self.most)

    def is_untied(self, size: int) -> bool:
        """Whether, among so many sites, a choice in one region leaves all choices open in another."""
        return not self.has_side_rules and self.least <= 1 and (self.most >= size or self.problem.count == "min")

    def padded(self, chosen: Indices) -> Indices:
        if not self.pads or (lacking := self.problem.count_range[0] - len(chosen)) <= 0:
            return chosen
        return np.append(chosen, np.setdiff1d(np.flatnonzero(self.allowed), chosen)[:lacking])

    def program(self, sites: Indices, clock: Clock) -> Program:
        """The rules that take few rows. Its first columns are these sites, and the next the problem's variables."""
        allowed = np.zeros_like(self.allowed)
        allowed[sites] = self.allowed[sites]
        whole = full_program(self._plain.vary((allowed, self.required)), clock)
        kept = np.append(sites, np.arange(len(allowed), len(whole.objective)))
        rows = replace(whole.rows, matrix=whole.rows.matrix[:, kept])
        return Program(whole.objective[kept], whole.lower[kept], whole.upper[kept], whole.integer[kept], rows)

    @cached_property
    def limits(self) -> tuple[sparse.csr_array, Floats]:
        """Every selection x has loads @ x ≤ room. Rules on the problem's variables are left out."""
        rows, n = side_rows(self._plain), len(self.worth)
        loads, room = sparse.vstack([rows.matrix, -rows.matrix], format="csr"), np.append(rows.upper, -rows.lower)
        kept = np.isfinite(room) & (abs(loads[:, n:]).sum(axis=1) == 0)
        return loads[kept][:, :n], room[kept]

    def burdens(self, sites: Indices) -> Floats:
        """A row for each site. One that has no more in any column is no worse for the goal and the side rules."""
        columns = [-self.worth[sites], *(total.weights[sites] for total in self._totals)]
        for rule in self.problem.rules:
            # Existing sites tell candidates apart only by spread, and by the pins.
            if type(rule).traits is not Rule.traits and not isinstance(rule, (Coverage, Existing)):
                columns += [sign * trait for trait in rule.traits(sites) for sign in (1, -1)]
        return np.column_stack(columns)

    def can_go(self, sites: Indices) -> list[bool]:
        """Whether leaving each site out of a selection of two or more can harm nothing but coverage."""
        harmless = (self.worth <= 0) & (self.least <= 1)
        for total in self._totals:
            harmless &= total.weights >= 0
        for rows in self._rows:
            harmless &= rows.magnitudes.T @ (rows.lower > -np.inf) == 0
            harmless[rows.matrix.indices[rows.matrix.data < 0]] = False
        return list(harmless[sites])


@dataclass(frozen=True)
class Field:
    """Some sites, the required ones among them. Elsewhere in this package a site is a position in `sites`."""

    terms: Terms
    sites: Indices
    footprints: Footprints | None

    @staticmethod
    def of(terms: Terms, clock: Clock) -> "Field":
        """All that can be chosen, with no places yet."""
        allowed = terms.allowed.copy()
        if terms.rivals is not None:
            for site in np.flatnonzero(terms.required).tolist():
                clock.check()
                allowed[terms.rivals.of(site)] = False
        return Field(terms, np.flatnonzero(allowed | terms.required), None)

    def __len__(self) -> int:
        return len(self.sites)

    @property
    def required(self) -> Indices:
        return np.flatnonzero(self.terms.required[self.sites])

    @cached_property
    def entries(self) -> float:
        """About how large its program would be."""
        covering = 0.0 if self.footprints is None else float(self.footprints.sizes.sum())
        return covering + (0.0 if self.terms.rivals is None else self.terms.rivals.pairs(self.sites))

    def among(self, *kept: Indices) -> "Field":
        some = np.unique(np.concatenate([self.required, *kept]))
        return Field(self.terms, self.sites[some], self.footprints and self.footprints.among(some))

    def find(self, sites: Indices) -> Indices:
        """The positions of those of the problem's sites that are here."""
        return np.flatnonzero(np.isin(self.sites, sites))
