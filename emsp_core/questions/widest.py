"""How far apart could they be at most? A quick estimate; goals/separation.py has the proof."""

import math

import numpy as np

from emsp_core.algorithms.widest.scatter import farthest_first, sample
from emsp_core.rules import Problem, allowed_and_required

_MOST_STEPS = 500


def estimate_widest(problem: Problem) -> float:
    """About the largest separation at which the count fits: quick, with no solver, and usually a little low.

    Capacities, budgets and quotas are left aside. With a free count it is the separation of two sites.
    """
    space, allowed = problem.space, allowed_and_required(problem)[0]
    sites, count = sample(space, np.flatnonzero(allowed)), max(problem.count_range[0], 2)
    if len(sites) < 2:
        return 0.0
    steps = min(count, _MOST_STEPS)
    closest = farthest_first(space, sites, steps)[1]
    if steps < count:  # carry on the rate at which the separation has been falling
        earlier = farthest_first(space, sites, steps // 2)[1]
        closest *= (closest / earlier if earlier else 0.0) ** math.log2(count / steps)
    return min(closest, space.diameter)


def with_pairs(problem: Problem) -> Problem:
    """The problem without its separation, and without selections of a lone site, which keep any separation."""
    alone = problem.count_range[0] < 2 and problem.existing_sites is None
    return problem.vary(separation=0.0, **({"min_count": 2} if alone else {}))
