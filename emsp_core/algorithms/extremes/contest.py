"""A goal's search in the terms of a program: an objective to maximise, a floor to beat, and the selection to beat."""

import math
from dataclasses import dataclass

import numpy as np

from emsp_core.algorithms.extremes.formulation import Formulation
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.rules import hangs_on_variables
from emsp_core.search import Push
from emsp_core.solvers.program import Rows


class Contest:
    """If any selection is above the floor, then one of the very best is in the field."""

    def __init__(self, push: Push, field: Field) -> None:
        self.push, self.field = push, field
        self.held: Indices = np.zeros(0, int) if push.best is None else push.best
        """The problem's sites of a selection that is as good as the best. They stay in the field."""

    @property
    def floor(self) -> float:
        return self.push.sign * (self.push.enough - self.push.aim.offset)

    def offer(self, field: Field, chosen: Indices, variables: Floats | None = None) -> bool:
        before, sites = self.push.value, field.sites[chosen]
        kept = self.push.offer(field.terms.padded(sites), variables)
        if self.push.value != before:
            self.held = sites
        return kept

    def tighten(self, bound: float) -> None:
        """Takes a bound on the field."""
        push = self.push
        if bound < math.inf:
            push.tighten(push.enough if bound <= self.floor else push.aim.offset + push.sign * bound)

    def keep(self, kept: Indices) -> None:
        self.field = self.field.among(kept, self.field.find(self.held))


@dataclass(frozen=True)
class Umpire:
    """The `Judge` of one program in a contest."""

    contest: Contest
    formulation: Formulation
    clock: Clock
    proves: bool = True
    """Whether the program is for the whole field, so that its bound counts."""
    strikes: bool = False
    """Whether a selection that was offered may be struck out: only if it stands in for no other."""

    @property
    def floor(self) -> float:
        return math.inf if self.contest.push.proved else self.contest.floor

    @property
    def margin(self) -> float:
        return self.contest.push.margin

    def start(self) -> Floats | None:
        return self.formulation.point(self.formulation.field.find(self.contest.held))

    def take(self, values: Floats) -> None:
        formulation = self.formulation
        self.contest.offer(formulation.field, formulation.chosen(values), formulation.variables(values))

    def tighten(self, bound: float) -> None:
        if self.proves:
            self.contest.tighten(bound)

    def refute(self, values: Floats) -> Rows | None:
        formulation = self.formulation
        if (cliques := formulation.missing_cliques(values, self.clock)) is not None or not self.strikes:
            return cliques
        field, chosen = formulation.field, formulation.chosen(values)
        settled = self.contest.offer(field, chosen, formulation.variables(values))
        if not settled and hangs_on_variables(self.contest.push.problem, field.sites[chosen]):
            return None
        return formulation.any_but(values)
