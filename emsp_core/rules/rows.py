"""The problem's rules as linear rows, written once for all algorithms.

Columns are the sites, then the problem's own variables. Every row is scaled so that its largest term is 1.
"""

import math

import numpy as np
from scipy import sparse

from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.clock import Clock
from emsp_core.rules import verify
from emsp_core.rules.problem import TOLERANCE, Problem
from emsp_core.sites.cliques import cover_close_pairs, membership
from emsp_core.solvers.program import Program, Rows


def allowed_and_required(problem: Problem) -> tuple[Mask, Mask]:
    """Which sites may be chosen, and which must be."""
    allowed, required = np.ones(len(problem.sites), bool), np.zeros(len(problem.sites), bool)
    allowed[problem.sites.find(problem.exclude)] = False
    required[problem.sites.find(problem.include)] = True
    return allowed, required


def reach(problem: Problem) -> float:
    """Sites closer than this are too close; 0 when there is no separation."""
    assert problem.separation != "max", "the largest separation is found before an algorithm runs"
    return problem.separation * (1 - TOLERANCE)


def side_rows(problem: Problem) -> Rows:
    """Capacities, the budget for fixed costs, quotas and the user's own constraints: all that takes few rows."""
    parts = []
    if (most := problem.limit("max_capacity")) is not None:
        parts.append(_at_most(problem.capacities, most))
    if problem.unit_cost is not None:
        parts.append(_at_least(verify.whole_capacities(problem), verify.whole_demand(problem)))
    elif (least := problem.limit("min_capacity")) is not None:
        parts.append(_at_least(problem.capacities, least))
    if (budget := problem.limit("budget")) is not None:
        parts.append(_at_most(problem.costs, budget))
    if quotas := [quota for quota in problem.group_limits.values() if quota[1] > 0 or quota[2] < len(quota[0])]:
        members, fewest, utmost = zip(*quotas, strict=True)
        parts.append(Rows.of(membership(members, len(problem.sites)), [low or -math.inf for low in fewest], utmost))
    for constraint in problem.constraints:
        extras = [constraint.variables.get(variable.name, 0.0) for variable in problem.variables]
        terms = np.append(constraint.site_weights(problem.sites), extras)
        parts.append(scaled_row(terms, constraint.at_least, constraint.at_most))
    return Rows.stack(parts, len(problem.sites) + len(problem.variables))


def scaled_row(terms: Floats, lower: float = -math.inf, upper: float = math.inf) -> Rows:
    scale = float(np.abs(terms).max()) or 1.0
    return Rows.of(terms / scale, lower / scale, upper / scale)


def _at_most(amounts: Floats, limit: float) -> Rows:
    """Capping huge amounts changes no selection's fate, and keeps the others above a solver's tolerance."""
    return scaled_row(np.minimum(amounts, 2 * limit) if limit else np.sign(amounts), upper=limit)


def _at_least(amounts: Floats, limit: float) -> Rows:
    return scaled_row(np.minimum(amounts, limit), lower=limit)


def variable_bounds(problem: Problem) -> tuple[Floats, Floats, Mask]:
    """The lower and upper bounds of the problem's own variables, and which are integer."""
    lower = np.array([variable.lower for variable in problem.variables], float)
    upper = np.array([variable.upper for variable in problem.variables], float)
    integer = np.array([variable.integer for variable in problem.variables], bool)
    return np.where(integer, np.ceil(lower), lower), np.where(integer, np.floor(upper), upper), integer


def full_program(problem: Problem, clock: Clock) -> Program:
    """Every rule spelled out, with a zero objective. With unit costs, one throughput column per site comes last."""
    n, (allowed, required) = len(problem.sites), allowed_and_required(problem)
    lower, upper, integer = variable_bounds(problem)
    program = Program(
        np.zeros(n + len(lower)),
        np.append(required, lower),
        np.append(allowed, upper),
        np.append(np.ones(n, bool), integer),
        side_rows(problem),
    ).with_rows(Rows.of(np.ones(n), *problem.count_range), _separation_rows(problem, clock))
    return program if problem.unit_cost is None else _with_throughput(program, problem)


def _separation_rows(problem: Problem, clock: Clock) -> Rows:
    space, radius = problem.space, reach(problem)
    groups = []
    if radius > 0 and problem.separation_rule == "pairwise":
        groups = cover_close_pairs(space, np.arange(space.size), radius, clock)
    elif radius > 0:
        distinct = {}
        for site in range(space.size):
            clock.check()
            near = np.sort(space.near(site, radius))
            distinct[near.tobytes()] = near
        groups = [near for near in distinct.values() if len(near) > 1]
    return Rows.of(membership(groups, space.size), upper=1)


def _with_throughput(program: Program, problem: Problem) -> Program:
    """Throughput is measured as a share of the site's capacity, which keeps the rows well scaled.

    It need not be declared integer: capacities and demand are whole, so the cheapest throughput is whole too.
    """
    n, capacities = len(problem.sites), verify.whole_capacities(problem)
    gap = np.zeros(len(problem.variables))
    only_if_chosen = sparse.hstack([-sparse.eye_array(n), sparse.csr_array((n, len(gap))), sparse.eye_array(n)])
    return program.with_columns(np.zeros(n), 0, 1).with_rows(
        Rows.of(only_if_chosen, upper=0),
        scaled_row(np.concatenate([np.zeros(n), gap, capacities]), lower=verify.whole_demand(problem)),
        scaled_row(
            np.concatenate([problem.costs, gap, problem.unit_costs * capacities]), upper=problem.limit("budget") or 0.0
        ),
    )
