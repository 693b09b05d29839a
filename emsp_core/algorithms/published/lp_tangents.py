"""Algorithm 3 of the paper: tangents at the solutions of the continuous relaxation."""

from emsp_core.algorithms.published.tangents import Counts, Tangents

MODES = ("none", "root", "all")
_CLOSE = 1e-5  # the paper waits for equality, which floating point need never reach


def wanted(mode: str, iteration: int) -> bool:
    """Whether this iteration, counted from 1, begins with LP tangents."""
    return mode == "all" or (mode == "root" and iteration == 1)


def add(cuts: Tangents, counts: Counts, elsewhere: float | None = None) -> None:
    model, search = cuts.model, cuts.search
    while True:
        answer = model.solve(cuts.relaxation(counts), elsewhere=elsewhere)
        if answer.x is None or answer.bound <= search.good_enough:
            return
        plane, upper = cuts.at_answer(answer, counts), cuts.height(answer.x, counts)
        if upper - (plane.slope @ answer.x + cuts.offset(plane, counts)) <= max(search.gap, _CLOSE) * max(upper, 1):
            return
        cuts.add_fractional(plane)
