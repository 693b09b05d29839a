"""No unit, origin or order changes an answer."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from emsp_core import Constraint, Problem, Variable, load_sites, solve
from emsp_core.rules import Total, row_for, suggest_variables
from tests.disguises import DISGUISES
from tests.enumeration import random_problem
from tests.soak import WAYS, try_one

SOLVERS = ["highs", "cbc", "scip"]


def road(prices):
    return load_sites(pd.DataFrame({"x": [0, 1, 4, 6, 9, 10], "y": 0, "price": prices}), coordinates=["x", "y"])


@pytest.mark.parametrize("seed", range(57))
def test_a_disguised_problem_has_the_same_answer(seed):
    try_one(seed, **WAYS[seed % len(WAYS)])


@pytest.mark.parametrize("way", DISGUISES)
def test_each_disguise_alone(way):
    for seed in range(1, 7):
        try_one(1000 * DISGUISES.index(way) + seed, [way])


@pytest.mark.slow
def test_a_tightened_row_keeps_what_its_total_does_and_is_well_scaled():
    rng, points = np.random.default_rng(0), np.array(list(itertools.product([0.0, 1.0], repeat=7)))
    for seed in range(400):
        problem = random_problem(seed, "plane", ["pins"] * (seed % 2), n=7)
        weights = rng.integers(-3 * (seed % 3 == 0), 9, 7) * 10.0 ** rng.choice([0, 0, 0, 4, 9], 7) + 1e9 * (
            seed % 5 == 0
        )
        most, (least_count, most_count) = weights @ (rng.random(7) < 0.5) + rng.choice([0, -1, 1]), problem.count_range
        (allowed, required), row = problem.pinned, row_for(Total(weights, most), problem)
        x = points[(points <= allowed).all(1) & (points >= required).all(1)]
        x = x[(x.sum(1) >= least_count) & (x.sum(1) <= most_count)]
        kept = (row.matrix @ x.T <= row.upper[:, None] + 1e-14).all(0)
        assert np.array_equal(kept, x @ weights <= most), seed
        assert np.abs(row.matrix.data).max(initial=1) == 1


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("money", "lot"), [(2e8, 1), (1e11, 1e-3), (1e-6, 1e3), (1e9, 1e2)])
@pytest.mark.parametrize(("cash", "loan", "spread"), [(0, 25, 38), (15, 10, 38), (4.5, 10, 26)])
def test_a_loan_works_in_any_money(solver, money, lot, cash, loan, spread):
    rule = Constraint("price", at_most=cash * money, variables={"loan": -lot})
    sites, borrowed = road(np.array([8, 3, 2, 4, 5, 9]) * money), Variable("loan", upper=loan * money / lot)
    result = solve(Problem(sites, count=4, variables=[borrowed], constraints=[rule]), solver=solver)
    assert (result.status, result.objective) == ("optimal", spread)
    assert sites.amounts("price")[result.indices].sum() <= (cash * money + result.variables["loan"] * lot) * (1 + 1e-11)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("short", "spread"), [(0, 38), (1, 35)])
def test_a_loan_in_whole_dollars_is_exact_to_the_dollar(solver, short, spread):
    rule, loan = Constraint("price", at_most=0, variables={"loan": -1}), Variable("loan", 0, 25e9 - short, integer=True)
    problem = Problem(road(np.array([8, 3, 2, 4, 5, 9]) * 1e9), count=4, variables=[loan], constraints=[rule])
    result = solve(problem, solver=solver)
    assert (result.status, result.objective) == ("optimal", spread)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("big", [1e3, 1e12, 1e20])
def test_a_big_m_of_any_size_says_either_or(solver, big):
    west = Constraint([1, 1, 0, 0, 0, 0], at_most=0, variables={"west": -big})
    east = Constraint([0, 0, 0, 0, 1, 1], at_most=big, variables={"west": big})
    problem = Problem(road(0), count=3, variables=[Variable("west", upper=1, integer=True)], constraints=[west, east])
    result = solve(problem, solver=solver)
    assert (result.status, result.objective) == ("optimal", 12)


def test_variables_are_worked_out_exactly_or_refuted():
    rules = [Constraint("price", 30, 30, {"rest": 3})]
    problem = Problem(road([8, 3, 2, 4, 5, 9]), variables=[Variable("rest", integer=True)], constraints=rules)
    assert suggest_variables(problem, np.array([1, 5]), np.array([5.9])) == {"rest": 6}
    assert suggest_variables(problem, np.array([0, 5])) == {}


@pytest.mark.parametrize("algorithm", ["auto", "repeated-ilp"])
def test_plots_a_decimetre_apart_in_utm_fit_at_their_own_spacing(algorithm):
    grid = np.array(list(itertools.product(range(4), repeat=2))) / 10
    utm = grid + np.array([5e5, 6e6])
    result = solve(Problem(utm, count=16, separation=0.1), algorithm=algorithm)
    assert (result.status, result.objective) == ("optimal", pytest.approx(pdist(grid).sum()))
    assert solve(Problem(utm, count=16, separation=0.1001), explain=False).status == "infeasible"
    assert solve(Problem(utm, count=16, separation="max")).goal.value == pytest.approx(0.1)


@pytest.mark.parametrize("dear", [1e9, 1e12, 7e12, 1e15])
def test_a_site_beyond_all_means_does_not_round_the_cheap_ones_away(dear):
    problem = Problem(road([dear, 0.1, 0.1, 0, 0, 0]), cost="price", budget=0.3)
    row = row_for(Total(problem.costs, 0.3), problem)
    assert (row.matrix @ np.array([0, 1, 1, 1, 1, 1]) <= row.upper).all()
    assert solve(replace(problem, count="max")).goal.value == 5


def test_a_stray_point_does_not_blur_the_separation():
    sites = load_sites(np.array([[0, 0], [1, 0], [2, 0], [1e12, 0]]))
    problem = Problem(sites, count=3, separation=1.00005, exclude=sites.ids[3:])
    assert solve(problem, start=sites.ids[:3], explain=False).status == "infeasible"


@pytest.mark.filterwarnings("ignore:overflow")
def test_the_largest_float_may_stand_for_never():
    problem = Problem(road([1.7e308, 1.7e308, 1, 1, 1, 1]), count="max", cost="price", budget=3)
    assert solve(problem).goal.value == 3
