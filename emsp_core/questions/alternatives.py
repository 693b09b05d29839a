"""What else is nearly as good? The next best selections that differ by enough sites to matter."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from emsp_core import algorithms
from emsp_core.common.arguments import whole_number
from emsp_core.common.clock import Clock, part_of, start_clock
from emsp_core.errors import InputError
from emsp_core.questions import probing
from emsp_core.rules import Constraint
from emsp_core.search import Result


def next_best(
    result: Result,
    n: int,
    differ: int = 1,
    *,
    algorithm: str = "auto",
    solver: str | None = None,
    lp_tangents: str | None = None,
    gap: float = 1e-6,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> tuple[Result, ...]:
    """Up to `n` selections, each with at least `differ` sites that are not in `result`, nor in any one before it.

    An alternative's status and bound speak only of the selections that differ in this way.
    """
    n, differ = check_alternatives(n, differ)
    method, clock = algorithms.Method(algorithm, solver, lp_tangents, gap), start_clock(time_limit, stop)
    if not result.selected:
        raise InputError("There is no selection to find alternatives to. Solve the problem first.")
    return with_alternatives(result, n, differ, method, clock).alternatives or ()


def check_alternatives(n: int, differ: int) -> tuple[int, int]:
    return whole_number("number of alternatives", n, 0), whole_number("number of sites to differ by", differ, 1)


def with_alternatives(result: Result, n: int, differ: int, method: algorithms.Method, clock: Clock) -> Result:
    """The result with its alternatives, and a warning that says why if there are fewer than `n`."""
    problem, found, rows, bound = result.problem, [result], list(result.problem.constraints), math.inf
    sites = f"{differ:,} site{'s' * (differ > 1)}"
    while result.selected and len(found) <= n:
        rows.append(_differs_from(found[-1], differ))
        # Half of what is left, so that a hard proof cannot starve the alternatives after it.
        share = probing.patience_after(result, part_of(clock, 1.0 if len(found) == n else 0.5))
        other = probing.best(problem.vary(constraints=rows), method, share, [r.selected for r in found], bound)
        if not other.selected:
            why = f"no further selection differs by {sites}" if other.status == "infeasible" else "the search ended"
            warning = f"Found {len(found) - 1} of the {n} alternatives asked for: {why}."
            result = replace(result, warnings=(*result.warnings, warning))
            break
        bound = math.inf if other.bound is None else other.bound  # the next one has all these rules and one more
        other = replace(other, problem=problem, goal=result.goal)
        if result.goal is not None and not result.goal.proved:
            other = replace(other, status="feasible")
        found.append(other)
    return replace(result, alternatives=tuple(found[1:]))


def _differs_from(earlier: Result, differ: int) -> Constraint:
    inside = np.zeros(len(earlier.problem.sites))
    inside[earlier.indices] = 1
    least, most = earlier.problem.count_range
    if least == most:  # the same rule as below, in a row with few terms
        return Constraint(inside, at_most=most - differ, name="differ")
    return Constraint(1 - inside, at_least=differ, name="differ")
