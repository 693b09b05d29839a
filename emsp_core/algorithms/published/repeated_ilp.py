"""Algorithm 1 of the paper: solve (ILP_A), add the tangent at its solution, and repeat."""

from emsp_core.algorithms.published import forced_cardinality, lp_tangents
from emsp_core.algorithms.published.model import Model
from emsp_core.algorithms.published.tangents import Tangents
from emsp_core.search import Search

_HANDED_OVER = (
    "On these distances tangents are true only one count at a time, so forced cardinality finished the solve."
)


def run(search: Search, mode: str = "none") -> None:
    model = Model(search)
    if (first := model.largest_selection()) is None:
        return
    cuts, counts = Tangents(model), (model.fewest, model.most)
    cuts.add(first, cuts.at(first))

    while not model.finished:
        search.iterations += 1
        if lp_tangents.wanted(mode, search.iterations):
            lp_tangents.add(cuts, counts)
        answer = model.solve(cuts.program(counts), start=cuts.start(counts))
        if answer.x is None or model.finished:
            continue
        plane = cuts.at_answer(answer, counts)
        if plane.lift_above * model.unit > search.gap * search.lower / 4:  # such planes never close the gap
            search.warnings.append(_HANDED_OVER)
            forced_cardinality.count_down(cuts, mode)
            return
        if not cuts.add(answer.x, plane):
            model.set_aside(answer.x)
