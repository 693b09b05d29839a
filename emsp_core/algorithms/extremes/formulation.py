"""The integer program of a field: the rules that take few rows, then cliques, then places."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from emsp_core.algorithms.extremes.stand_ins import without_implied_places
from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.solvers.program import Program, Rows


@dataclass(frozen=True)
class Formulation:
    field: Field
    program: Program
    """Its first columns are the field's sites, and its last are the places that may be missed."""
    tying_rows: int
    """How many of the first rows are for the count and the side rules."""
    optional: sparse.csr_array
    """A row for each place that may be missed, on the sites that reach it."""
    has_all_cliques: bool

    def point(self, chosen: Indices) -> Floats | None:
        """The columns for a selection, if it settles them all and keeps the rows."""
        if self.field.terms.has_more_columns:
            return None
        x = np.zeros(len(self.field))
        x[chosen] = 1
        point = np.append(x, self.optional @ x > 0)
        return point if self.program.admits(point, 1e-9) else None

    def chosen(self, values: Floats) -> Indices:
        return np.flatnonzero(values[: len(self.field)] > 0.5)

    def variables(self, values: Floats) -> Floats:
        return values[len(self.field) :][: len(self.field.terms.problem.variables)]

    def missing_cliques(self, values: Floats, clock: Clock) -> Rows | None:
        field = self.field
        if self.has_all_cliques or field.terms.rivals is None:
            return None
        cliques = field.terms.rivals.cliques_against(field.sites, field.sites[self.chosen(values)], clock)
        return Rows.of(cliques, upper=1) if cliques.shape[0] else None

    def any_but(self, values: Floats) -> Rows:
        """The row that every other selection keeps."""
        inside = values[: len(self.field)] > 0.5
        return Rows.of(np.where(inside, 1.0, -1.0), upper=inside.sum() - 1)


def formulate(field: Field, clock: Clock) -> Formulation:
    program, rivals = field.terms.program(field.sites, clock), field.terms.rivals
    tying_rows, optional = len(program.rows), sparse.csr_array((0, len(field)))
    complete = rivals is None or rivals.can_list(field.sites)
    if rivals is not None:
        cliques = (rivals.all_cliques if complete else rivals.some_cliques)(field.sites, clock)
        program = program.with_rows(Rows.of(cliques, upper=1))
    if (footprints := without_implied_places(field, clock).footprints) is not None:
        table, needed, spare = footprints.table(), footprints.needed, footprints.spare
        program, weights = program.with_rows(Rows.of(table[needed], lower=1)), footprints.weights[~needed]
        if spare < 0:
            program = program.with_rows(Rows.of([0.0], upper=-1))
        elif footprints.is_goal or weights.sum() > spare:
            optional, first = table[~needed], len(program.objective)
            on_sites = sparse.csr_array((-optional.data, optional.indices, optional.indptr), (len(weights), first))
            program = program.with_columns(weights * footprints.is_goal, 0, 1, integer=footprints.is_goal)
            program = program.with_rows(Rows.of(sparse.hstack([on_sites, sparse.eye_array(len(weights))]), upper=0))
            if not footprints.is_goal:
                shares = weights / weights.max()
                enough = Rows.of(np.append(np.zeros(first), shares), shares.sum() - spare / weights.max())
                program = program.with_rows(enough)
    return Formulation(field, program, tying_rows, optional, complete)
