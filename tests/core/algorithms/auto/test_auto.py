"""The whole algorithm against brute force."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

from emsp_core import Problem, load_sites
from emsp_core.algorithms import find_any
from emsp_core.common.clock import Clock
from tests.core.algorithms.auto.support import cramped, solve
from tests.enumeration import LAYOUTS, RULES, assert_matches_enumeration, feasible_selections, random_problem


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_count_and_a_separation_match_enumeration(layout, solver):
    for seed in range(8):
        problem = random_problem(seed, layout, ["separation"], "fixed")
        assert_matches_enumeration(solve(problem, solver=solver))


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_matches_enumeration(rule, solver):
    for seed in range(100, 106):
        assert_matches_enumeration(solve(random_problem(seed, rules=[rule]), solver=solver))


@pytest.mark.slow
@pytest.mark.parametrize("first", range(1000, 1300, 50))
def test_small_working_sets_cores_and_bases_lose_no_selection(first):
    for seed in range(first, first + 50):
        with cramped(seed):
            assert_matches_enumeration(solve(random_problem(seed, n=12)))


def test_the_best_selection_need_not_have_the_largest_count():
    sites = load_sites(np.array([[0, 0], [1, 0], [0, 1], [-500, 0], [500, 0]]))
    sites.table["weight"] = [1, 1, 1, 1.5, 1.5]
    assert solve(Problem(sites, capacity="weight", max_capacity=3)).selected == ("4", "5")


def test_a_selection_is_found_where_the_greedy_start_fails():
    # Whatever takes the far corner first blocks two of the only three sites that fit together.
    sites = np.array([[0, 0], [10, 0], [5, 9], [7.5, -3], [2.5, -3], [5, 3]])
    assert solve(Problem(sites, count=3, separation=10)).selected == ("1", "2", "3")


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_a_budget_missed_by_less_than_the_solvers_tolerance_is_still_missed(solver):
    sites = load_sites(np.array([[0, 0], [100, 0], [40, 0], [50, 0]]))
    sites.table["cost"] = [5e8, 5e8 + 1, 5e8, 5e8]
    assert solve(Problem(sites, count=2, cost="cost", budget=1e9), solver=solver).selected == ("1", "4")


@pytest.mark.slow
def test_looking_for_any_selection_agrees_with_enumeration_on_whether_there_is_one():
    answers = set()
    for seed in range(2000, 2120):
        problem = random_problem(seed)
        with cramped(seed):
            result = find_any(problem, None, Clock())
        selections = feasible_selections(problem)
        assert result.status == ("feasible" if selections else "infeasible")
        assert not selections or tuple(result.indices) in selections
        answers.add(result.status)
    assert len(answers) == 2


def test_a_solve_lets_go_of_its_problem_without_waiting_for_the_garbage_collector():
    problem = Problem(load_sites("au-postcodes"), count=50, separation=110)
    alive = weakref.ref(problem)
    gc.disable()
    try:
        solve(problem)
        del problem
        assert alive() is None
    finally:
        gc.enable()


@pytest.mark.slow
def test_a_loose_gap_still_gives_a_true_bound():
    for seed in range(3000, 3040):
        problem = random_problem(seed, n=12)
        if selections := feasible_selections(problem):
            with cramped(seed):
                result = solve(problem, gap=0.05)
            assert result.status == "optimal"
            assert max(selections.values()) * (1 - 1e-7) <= result.bound <= result.objective * 1.05 + 1e-9


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_fifty_postcodes_100_km_apart_have_their_known_spread(solver):
    result = solve(Problem(load_sites("au-postcodes"), count=50, separation=100), solver=solver)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(3122909.934, rel=2e-6)
    assert result.closest_pair >= 100


def test_moving_sites_across_the_180th_meridian_changes_nothing():
    sites = load_sites("pacific-towns")
    turned = replace(sites, coordinates=(sites.coordinates + np.array([0, 180])) % 360 - 180)
    assert np.ptp(sites.coordinates[:, 0]) > 300 > np.ptp(turned.coordinates[:, 0])
    one, other = (solve(Problem(each, count=12, separation=150)) for each in (sites, turned))
    assert one.status == other.status == "optimal"
    assert one.objective == pytest.approx(other.objective, rel=1e-6)
