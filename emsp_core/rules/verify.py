"""Checks a selection against the problem as the user gave it, with no help from any solver's model."""

import math
from collections.abc import Mapping

import numpy as np

from emsp_core.common.arrays import Floats, Indices
from emsp_core.rules.problem import TOLERANCE, Problem
from emsp_core.sites.spaces import blocks

ROUNDING = 1e-12
"""Totals meet their limits to this relative precision, so that rounding cannot make 0.1 + 0.2 exceed 0.3."""


def broken_rule(problem: Problem, chosen: Indices, variables: Mapping[str, float] | None = None) -> str | None:
    """The name of a rule that these sites break, or None if they keep them all."""
    picked = np.zeros(len(problem.sites), bool)
    picked[chosen] = True
    least, most = problem.count_range
    if not least <= len(chosen) <= most or picked.sum() != len(chosen):
        return "count"
    if not picked[problem.sites.find(problem.include)].all():
        return "include"
    if picked[problem.sites.find(problem.exclude)].any():
        return "exclude"
    if any(not low <= picked[sites].sum() <= high for sites, low, high in problem.group_limits.values()):
        return "quota"
    if not _within(problem.capacities[chosen].sum(), None, problem.limit("max_capacity")):
        return "max_capacity"
    if not _within(supply(problem, chosen), problem.limit("min_capacity"), None):
        return "min_capacity"
    if not _within(total_cost(problem, chosen), None, problem.limit("budget")):
        return "budget"
    if not _separated(problem, chosen):
        return "separation"
    return _broken_constraint(problem, chosen, variables or {})


def whole_capacities(problem: Problem) -> Floats:
    """The most that each site can handle, as throughput comes in whole units."""
    return np.floor(problem.capacities)


def whole_demand(problem: Problem) -> float:
    """The least whole throughput that meets the demand."""
    demand = problem.limit("min_capacity") or 0.0
    return float(round(demand) if math.isclose(demand, round(demand), rel_tol=1e-13) else math.ceil(demand))


def throughput(problem: Problem, chosen: Indices) -> Floats:
    """The cheapest way for these sites to handle the demand: fill them in order of unit cost."""
    order = np.argsort(problem.unit_costs[chosen], kind="stable")
    filled = np.minimum(np.cumsum(whole_capacities(problem)[chosen][order]), whole_demand(problem))
    amounts = np.zeros(len(chosen))
    amounts[order] = np.diff(filled, prepend=0)
    return amounts


def supply(problem: Problem, chosen: Indices) -> float:
    """What these sites offer toward the least capacity."""
    return float((problem.capacities if problem.unit_cost is None else whole_capacities(problem))[chosen].sum())


def total_cost(problem: Problem, chosen: Indices) -> float:
    """Fixed costs, plus the cost of the cheapest throughput if there are unit costs."""
    running = 0.0 if problem.unit_cost is None else problem.unit_costs[chosen] @ throughput(problem, chosen)
    return float(problem.costs[chosen].sum() + running)


def _within(value: float, least: float | None, most: float | None, room: float = 0.0) -> bool:
    too_low = least is not None and value < least - ROUNDING * abs(least) - room
    return not too_low and not (most is not None and value > most + ROUNDING * abs(most) + room)


def _separated(problem: Problem, chosen: Indices) -> bool:
    if problem.separation == "max" or problem.separation == 0 or len(chosen) < 2:
        return True
    space, reach = problem.space, problem.separation * (1 - TOLERANCE)
    if problem.separation_rule == "pairwise":
        return space.closest_pair(chosen)[0] >= reach
    everyone = np.arange(space.size)
    parts = blocks(space.size, len(chosen))
    return all((space.between(everyone[part], chosen) < reach).sum(axis=1).max() <= 1 for part in parts)


def _broken_constraint(problem: Problem, chosen: Indices, values: Mapping[str, float]) -> str | None:
    for variable in problem.variables:
        value = values.get(variable.name)
        if value is None or not variable.lower <= value <= variable.upper or (variable.integer and value % 1):
            return variable.name
    continuous = {variable.name for variable in problem.variables if not variable.integer}
    for constraint in problem.constraints:
        extras = [weight * values[name] for name, weight in constraint.variables.items()]
        terms = np.append(constraint.site_weights(problem.sites)[chosen], extras)
        room = ROUNDING * np.abs(terms).sum()
        # Continuous values come from a solver, and CBC writes only eight digits of them.
        for name in continuous.intersection(constraint.variables):
            room += 1e-6 * abs(constraint.variables[name]) * max(abs(values[name]), 1e-3)
        if not _within(terms.sum(), constraint.at_least, constraint.at_most, room):
            return constraint.name
    return None
