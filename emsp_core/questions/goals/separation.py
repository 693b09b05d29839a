"""The largest separation."""

import math

from emsp_core.questions import probing
from emsp_core.questions.goals import bisection
from emsp_core.questions.widest import Widest, with_pairs
from emsp_core.search import Push


def prove(push: Push) -> None:
    if push.problem.existing_sites is not None:
        return bisection.prove(push)
    pairs, starts = with_pairs(push.problem), [] if push.best is None else [push.problem.sites.ids[push.best]]
    first = probing.find(pairs, push.solver.name, push.clock, starts)
    if first.status == "infeasible":
        push.tighten(-math.inf)
    elif first.selected:
        widest = Widest(pairs, push.solver.name, first, push.bound)
        widest.run(push.clock)
        push.offer(widest.chosen, widest.variables)
        push.tighten(push.value if widest.proved else widest.ceiling)
    return None
