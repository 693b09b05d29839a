"""Algorithm 2 of the paper: fix the count at its largest, where every tangent is true, then count down."""

import math
from functools import partial

from emsp_core.algorithms.published import lp_tangents
from emsp_core.algorithms.published.model import Model
from emsp_core.algorithms.published.tangents import Counts, Tangents
from emsp_core.common.arrays import Floats
from emsp_core.search import Search
from emsp_core.solvers.program import Rows

_VIOLATED = 3e-7  # a solver takes a row that is missed by less for met, and would offer the same point again


def run(search: Search, mode: str = "none") -> None:
    model = Model(search)
    if (first := model.largest_selection()) is None:
        return
    cuts = Tangents(model)
    cuts.add(first, cuts.at(first))
    if not model.finished:  # the first count can take long, and a solve that is stopped in it should have a bound
        model.solve(cuts.relaxation((model.fewest, model.most)))
    count_down(cuts, mode)


def count_down(cuts: Tangents, mode: str) -> None:
    model, search = cuts.model, cuts.search
    count, above = model.most, -math.inf  # `above` bounds the counts that are done

    while not model.finished:
        search.iterations += 1
        others = search.upper if count > model.fewest else above
        if lp_tangents.wanted(mode, search.iterations):
            lp_tangents.add(cuts, (count, count), others)
        above = max(above, _solve_count(cuts, (count, count), others))
        count -= 1
        if count < model.fewest:
            model.prove(above)
        elif not model.finished:
            model.solve(cuts.program((model.fewest, count)), elsewhere=above)


def _solve_count(cuts: Tangents, counts: Counts, others: float) -> float:
    """A bound on this count that the best selection meets: by branch and cut if the solver can, else by re-solving."""
    model, search = cuts.model, cuts.search
    lazy = partial(_lazy_rows, cuts, counts) if search.solver.takes_lazy_rows else None
    while True:
        answer = model.solve(cuts.program(counts), elsewhere=others, lazy=lazy)
        if answer.bound <= search.good_enough or model.finished:
            return answer.bound
        if answer.x is not None and not cuts.add(answer.x, cuts.at(answer.x)):
            model.set_aside(answer.x)


def _lazy_rows(cuts: Tangents, counts: Counts, values: Floats) -> Rows | None:
    if (rejection := cuts.model.rejection(values)) is not None:
        return rejection
    x = values[: cuts.model.n].round()
    row = cuts.rows([plane := cuts.at(x)], counts)
    if (row.matrix @ values - row.upper)[0] <= _VIOLATED * max(1, abs(plane.g)):
        return None
    cuts.add(x, plane)
    return row
