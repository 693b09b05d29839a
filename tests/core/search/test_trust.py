"""What must not change an answer, and what a solve that is cut short may claim."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from emsp_core import Problem, load_sites, solve
from emsp_core.common.clock import Clock, Stopped
from emsp_core.readers.generate import random_sites
from emsp_core.search import Search
from emsp_core.solvers import make_solver
from tests.enumeration import feasible_selections, random_problem

SITES = random_sites(150, seed=3)
PROBLEM = Problem(SITES, count=10, separation=15, cost="cost", budget=3000)


@pytest.fixture(scope="module", params=["highs", "cbc"])
def plain(request):
    result = solve(PROBLEM, solver=request.param)
    assert result.status == "optimal"
    assert result.objective < solve(replace(PROBLEM, cost=None, budget=None)).objective, "the budget must bind"
    return result


@pytest.mark.parametrize("factor", [1e-6, 1e3, 1e9])
def test_the_unit_of_distance_does_not_matter(plain, factor):
    sites = replace(SITES, coordinates=SITES.coordinates * factor)
    result = solve(replace(PROBLEM, sites=sites, separation=15 * factor), solver=plain.solver)
    assert (result.status, result.selected) == ("optimal", plain.selected)
    assert result.objective == pytest.approx(plain.objective * factor, rel=1e-9)


def test_the_origin_does_not_matter(plain):
    sites = replace(SITES, coordinates=SITES.coordinates + np.array([5e5, 6e6]))
    assert solve(replace(PROBLEM, sites=sites), solver=plain.solver).selected == plain.selected


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_cost_does_not_matter(plain, factor):
    sites = replace(SITES, table=SITES.table * factor)
    result = solve(replace(PROBLEM, sites=sites, budget=3000 * factor), solver=plain.solver)
    assert (result.status, result.selected) == ("optimal", plain.selected)


def test_the_order_of_rows_does_not_matter(plain):
    sites = SITES.take(np.random.default_rng(0).permutation(len(SITES)))
    assert set(solve(replace(PROBLEM, sites=sites), solver=plain.solver).selected) == set(plain.selected)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_the_same_input_gives_the_same_selection_even_among_ties(solver):
    grid = np.indices((9, 9)).reshape(2, -1).T
    first, second = (solve(Problem(grid, count=7, separation=2), solver=solver) for _ in range(2))
    assert first.selected == second.selected


def test_one_prohibitive_cost_does_not_hide_the_others():
    sites = load_sites(np.random.default_rng(0).random((12, 2)))
    sites.table["cost"] = [1e15, *range(1, 12)]
    problem = Problem(sites, cost="cost", budget=20)
    assert solve(problem).objective == pytest.approx(max(feasible_selections(problem).values()))


@pytest.mark.slow
def test_a_stop_at_any_moment_leaves_a_verified_selection_and_a_true_bound():
    statuses = set()
    for seed in range(40):
        problem = random_problem(seed, n=11)
        selections = feasible_selections(problem)
        for looks in (0, 3, 10, 25, 60):
            ticks = count()
            result = solve(problem, stop=lambda ticks=ticks, looks=looks: next(ticks) >= looks, explain=False)
            statuses.add(result.status)
            assert not result.selected or tuple(result.indices) in selections
            assert not selections or result.bound >= max(selections.values()) * (1 - 1e-7)
            assert result.status != "optimal" or result.objective >= max(selections.values()) * (1 - 2e-6)
    assert statuses == {"unknown", "feasible", "optimal", "infeasible"}


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
@pytest.mark.parametrize("seconds", [0.01, 1])
def test_a_time_limit_on_the_postcodes_gives_an_honest_result(solver, seconds):
    result = solve(Problem(load_sites("au-postcodes"), count=50, separation=250), solver=solver, time_limit=seconds)
    assert result.bound >= 2925066.93
    assert result.status == "unknown" or (result.objective <= 2925066.94 and result.closest_pair >= 250)
    assert (result.status == "optimal") == (result.gap is not None and result.gap <= 1e-6)


def test_a_large_selections_spread_is_the_same_from_the_pairs_that_changed():
    problem = Problem(np.random.default_rng(0).random((4000, 2)), existing=["1"])
    search, first, second = Search(problem, make_solver(), Clock()), np.arange(1, 3500), np.arange(200, 4000)
    assert search.offer(first) and search.offer(second)
    assert search.lower == pytest.approx(problem.spread(second), rel=1e-12)


def test_summing_a_large_selection_can_be_stopped():
    search = Search(Problem(np.random.default_rng(0).random((15_000, 2))), make_solver(), Clock(0))
    assert search.offer(np.arange(100))
    with pytest.raises(Stopped):
        search.offer(np.arange(15_000))
    assert len(search.result("auto").selected) == 100
