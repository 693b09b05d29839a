"""Constraints of many shapes on several variables, against exact arithmetic."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from emsp_core import Constraint, Problem, Variable, load_sites, solve
from emsp_core.rules import broken_rule, suggest_variables

SITES = 6


def random_problem(seed):
    """Units are powers of 2 and origins are whole, so that every number is exact."""
    rng, variables, units, origins, constraints = np.random.default_rng(seed), [], [], [], []
    for place in range(rng.integers(1, 4)):
        whole, origin = bool(rng.random() < 0.3), float(rng.choice([0, 0, -7, 1e6, 1e12, -1e12]))
        unit = 1.0 if whole or origin else 2.0 ** rng.choice([0, -20, 30])
        lower, upper = origin + np.sort(rng.integers(-4, 5, 2)) * unit
        lower, upper = (
            end if whole or rng.random() < 0.7 else way * math.inf for end, way in ((lower, -1), (upper, 1))
        )
        variables.append(Variable(f"v{place}", lower, upper, whole))
        units.append(unit)
        origins.append(origin)
    for _ in range(rng.integers(1, 4)):
        unit, weights = 2.0 ** rng.choice([0, -20, 30]), rng.integers(-4, 6, SITES) * (rng.random() < 0.8)
        terms = rng.choice([-2, -1, 0, 1, 2], len(variables)) / np.array(units)
        limit = terms @ origins + rng.integers(-3, 9)
        least, most = [(limit, limit), (limit, math.inf), (-math.inf, limit), (limit, limit + 2)][rng.integers(4)]
        named = {variable.name: term * unit for variable, term in zip(variables, terms, strict=True)}
        constraints.append(Constraint(weights * unit, least * unit, most * unit, named))
    return Problem(load_sites(rng.random((SITES, 2))), count=3, variables=variables, constraints=constraints)


def has_a_solution(rows, columns):
    """Fourier–Motzkin elimination of rows (terms, most)."""
    for at in range(columns):
        pairs = itertools.product([row for row in rows if row[0][at] > 0], [row for row in rows if row[0][at] < 0])
        rows = [row for row in rows if row[0][at] == 0]
        rows += [(a / a[at] - b / b[at], most_a / a[at] - most_b / b[at]) for (a, most_a), (b, most_b) in pairs]
    return all(most >= 0 for _, most in rows)


def can_be_kept(problem, chosen):
    variables, spans = problem.variables, []
    for one in problem.constraints:
        terms = [one.variables[variable.name] for variable in variables]
        spans.append((terms, one.weights[list(chosen)].sum(), one.at_least, one.at_most))
    ranges = [
        [(value, value) for value in np.arange(one.lower, one.upper + 1)] if one.integer else [(one.lower, one.upper)]
        for one in variables
    ]
    for box in itertools.product(*ranges):
        rows = []
        for terms, total, least, most in spans + [(np.eye(len(box))[at], 0, *ends) for at, ends in enumerate(box)]:
            exact = np.array([Fraction(term) for term in terms])
            for sign, limit in ((1, most), (-1, least)):
                if math.isfinite(limit):
                    rows.append((sign * exact, sign * (Fraction(limit) - Fraction(total))))
        if has_a_solution(rows, len(box)):
            return True
    return False


@pytest.mark.parametrize("seed", range(45))
def test_the_answer_is_that_of_exact_arithmetic(seed):
    problem = random_problem(seed)
    kept = [chosen for chosen in itertools.combinations(range(SITES), 3) if can_be_kept(problem, chosen)]
    result = solve(problem, solver=["highs", "scip", "cbc"][seed % 3], explain=False)
    assert result.status == ("optimal" if kept else "infeasible")
    if kept:
        assert tuple(result.indices) in kept
        assert result.objective == pytest.approx(max(problem.spread(np.array(chosen)) for chosen in kept))


@pytest.mark.parametrize("origin", [0, 1e7, 1e12])
def test_tied_variables_are_solved_for_and_not_waved_through(origin):
    variables = [Variable(name, origin - 100, origin + 100) for name in "ab"]
    total = Constraint([1, 2, 4], 2 * origin + 10, 2 * origin + 10, {"a": 1, "b": 1})
    balance = Constraint([3, 0, 0], 0, 0, {"a": 1, "b": -1})
    problem, chosen = Problem(np.eye(3), variables=variables, constraints=[total, balance]), np.array([0, 1])
    values = suggest_variables(problem, chosen)
    assert [value - origin for value in values.values()] == pytest.approx([2, 5], abs=1e-9 + 1e-14 * origin)
    assert broken_rule(problem, chosen, values) is None
    assert broken_rule(problem, chosen, {"a": origin + 2, "b": origin + 6}) is not None
