"""What is concluded ahead of an algorithm, against enumeration; and ordinary inputs that need it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from emsp_core import Constraint, Problem, Variable, load_sites, solve
from emsp_core.algorithms.presolve import presolve
from emsp_core.common.clock import Clock
from emsp_core.rules import broken_rule, domain_of, reduced, suggest_variables, twins
from emsp_core.search import Search
from emsp_core.solvers import make_solver
from tests.disguises import disguised
from tests.enumeration import PLANNING, RULES, assert_matches_enumeration, feasible_selections, random_problem


def mixed(seed, **more):
    rng = np.random.default_rng(seed)
    return random_problem(seed, rules=rng.choice(RULES + PLANNING, rng.integers(1, 5), replace=False), **more)


def depots(n):
    rng = np.random.default_rng(0)
    amounts = {name: rng.integers(10, 100, n).astype(float) for name in ("cost", "capacity")}
    return pd.DataFrame({"x": rng.uniform(0, 100, n), "y": rng.uniform(0, 100, n), "unit": rng.random(n), **amounts})


def planar(table):
    return load_sites(table, coordinates=["x", "y"])


def presolved(problem):
    presolve(search := Search(problem, make_solver(), Clock()), None)
    return search.problem


@pytest.mark.slow
def test_the_domain_holds_every_selection():
    narrower = 0
    for seed in range(150):
        problem = disguised(mixed(seed), seed)[0]
        domain = domain_of(problem)
        narrower += (domain.least, domain.most) != problem.count_range
        for chosen in map(list, feasible_selections(problem)):
            assert domain.least <= len(chosen) <= domain.most, seed
            assert domain.allowed[chosen].all(), seed
    assert narrower > 50


@pytest.mark.slow
def test_a_problem_without_its_useless_sites_has_the_same_selections_and_spreads():
    tried = 0
    for seed in range(100):
        problem = mixed(seed, n=7)
        domain, selections = domain_of(problem), feasible_selections(problem)
        if domain.empty or domain.allowed.all() or problem.separation_rule != "pairwise":
            continue
        kept, tried = np.flatnonzero(domain.allowed), tried + 1
        smaller = reduced(problem, domain, kept)
        for bits in range(1, 2 ** len(kept)):
            chosen = np.flatnonzero(bits >> np.arange(len(kept)) & 1)
            keeps = broken_rule(smaller, chosen, suggest_variables(smaller, chosen)) is None
            assert keeps == (tuple(kept[chosen]) in selections), seed
            assert not keeps or smaller.spread(chosen) == pytest.approx(selections[tuple(kept[chosen])], abs=1e-6)
    assert tried > 20


@pytest.mark.slow
def test_twins_can_change_places_in_every_selection():
    found = 0
    for seed in range(80):
        problem = mixed(seed, layout="duplicates")
        table = problem.sites.table
        alike = table.assign(
            **{name: table[name].iloc[:2].to_numpy()[np.arange(len(table)) % 2] for name in table if name != "zone"}
        )
        problem = replace(problem, sites=replace(problem.sites, table=alike), constraints=[], variables=[])
        labels, selections = twins(problem), feasible_selections(problem)
        for site in np.flatnonzero(labels != np.arange(len(labels))):
            swap, found = {site: labels[site], labels[site]: site}, found + 1
            swapped = {
                tuple(sorted(swap.get(one, one) for one in chosen)): value for chosen, value in selections.items()
            }
            assert swapped == pytest.approx(selections), seed
    assert found > 25


def test_one_site_for_each_group_limits_the_count():
    towns = load_sites("pacific-towns")
    countries = towns.table["country"].nunique()
    assert presolved(Problem(towns, group="country", max_per_group=1)).count_range == (1, countries)


def test_a_far_site_that_no_budget_affords_does_not_set_the_scale():
    near = depots(200)
    far = pd.concat([near, near[:1].assign(x=1e6, y=1e6, cost=1e4)], ignore_index=True)
    problem, plain = (Problem(planar(table), cost="cost", budget=200) for table in (far, near))
    assert presolved(problem).space.diameter == plain.space.diameter
    assert solve(problem).selected == solve(plain).selected


@pytest.mark.parametrize("algorithm", ["auto", "repeated-ilp", "glover"])
def test_a_far_site_that_only_two_rules_together_bar_changes_nothing(algorithm):
    near = depots(12)
    far = planar(pd.concat([near, near[:1].assign(x=1e9)], ignore_index=True))
    rules = [Constraint({"13": 1, "1": -1}, at_most=0), Constraint({"13": 1, "1": 1}, at_most=1)]
    result = solve(Problem(far, count=4, constraints=rules), algorithm=algorithm)
    assert (result.status, result.selected) == ("optimal", solve(Problem(planar(near), count=4)).selected)


def test_a_spread_that_is_a_speck_beside_the_longest_distance_is_not_called_proved():
    table = pd.concat([depots(4), depots(4).assign(x=lambda near: near.x + 1e9)], ignore_index=True)
    one_side = [Constraint({str(near): 1, str(far): 1}, at_most=1) for near in range(1, 5) for far in range(5, 9)]
    result = solve(Problem(planar(table), count=3, constraints=one_side), algorithm="glover")
    assert result.status == "feasible"
    assert result.bound >= solve(Problem(planar(depots(4)), count=3)).objective
    assert any("too small beside the longest distance" in warning for warning in result.warnings)


def test_a_capacity_written_as_unlimited_is_the_demand():
    table = depots(60)
    rules = {"cost": "cost", "capacity": "capacity", "unit_cost": "unit", "min_capacity": 500, "budget": 400}
    huge, enough = (
        solve(Problem(planar(table.assign(capacity=table.capacity.mask(table.index % 3 == 0, most))), **rules))
        for most in (1e9, 500)
    )
    assert (huge.status, huge.selected, huge.iterations) == ("optimal", enough.selected, enough.iterations)


def test_of_many_rows_on_one_point_only_as_many_are_kept_as_can_be_chosen():
    points = np.repeat(np.random.default_rng(0).random((12, 3)), 50, axis=0)
    assert len(presolved(Problem(points, count=15)).sites) == 12 * 15
    assert len(presolved(Problem(points, count=5, separation=0.01)).sites) == 12


def test_a_stand_in_for_no_road_at_an_excluded_site_leaves_the_matrix_planar():
    matrix = squareform(pdist(np.random.default_rng(0).uniform(0, 100, (40, 2))))
    clean = solve(Problem(load_sites(matrix[1:, 1:], matrix=True), count=6))
    matrix[0, 1] = matrix[1, 0] = 99999
    result = solve(Problem(load_sites(matrix, matrix=True), count=6, exclude=["1"]))
    assert (result.status, result.objective, result.iterations) == ("optimal", clean.objective, clean.iterations)


def test_a_demand_that_only_repeated_rows_could_meet_is_infeasible():
    sites = planar(pd.DataFrame({"x": [0, 0, 0, 5, 5, 5], "y": 0, "beds": 1}))
    assert solve(Problem(sites, separation=1, capacity="beds", min_capacity=4), explain=False).status == "infeasible"


def test_a_quota_outlives_the_far_site_that_was_its_only_hope():
    table = depots(30).assign(zone="near", cost=1.0)
    table.loc[0, ["x", "zone", "cost"]] = 1e7, "far", 5.0
    own = {"variables": [Variable("spare")], "constraints": [Constraint("cost", at_most=7, variables={"spare": 1})]}
    problem = Problem(planar(table), count=6, group="zone", min_per_group=1, **own)
    search = Search(problem, make_solver(None), Clock())
    presolve(search, lambda forced: solve(forced, explain=False).status == "infeasible")
    assert search.result("auto").status == "infeasible"


@pytest.mark.parametrize("seed", range(8))
def test_the_neighbourhood_rule_keeps_its_bystanders_but_not_a_far_site(seed):
    table = depots(11).sample(frac=1, random_state=seed).reset_index(drop=True)
    table.loc[0, "x"] = 1e9
    sites = planar(table)
    rules = {"exclude": sites.ids[:3], "existing": sites.ids[3 : 3 + seed % 2], "separation_rule": "neighbourhood"}
    problem = Problem(sites, max_count=4, separation=25, **rules)
    assert_matches_enumeration(solve(problem, explain=False))
