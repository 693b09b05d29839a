"""`auto` with the semidefinite bound, against brute force."""

import itertools
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from benchmarks.matrices import as_sites, road_distances
from emsp_core import Problem, algorithms
from emsp_core.algorithms.auto import swaps
from emsp_core.algorithms.auto.lifted import knobs, lifting
from emsp_core.algorithms.auto.lifted.proof import Proof
from emsp_core.common.clock import Clock
from tests.core.algorithms.auto.lifted.awkward import KINDS, awkward_problem, eager
from tests.core.algorithms.auto.support import cramped, solve
from tests.enumeration import PLANNING, RULES, assert_matches_enumeration, random_problem


@pytest.fixture
def no_swaps():
    """A local search finds the best of a dozen sites at once, which would hide a bound that cuts it off."""
    with mock.patch.object(swaps, "improve"):
        yield


def counting_splits():
    return mock.patch.object(Proof, "_split", autospec=True, side_effect=Proof._split)


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_distances_match_enumeration(kind, no_swaps):
    for seed in range(5 * KINDS.index(kind), 5 * KINDS.index(kind) + 5):
        with eager(seed):
            assert_matches_enumeration(solve(awkward_problem(seed, kind, ["separation"][: seed % 2], n=11)))


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES + PLANNING)
def test_each_rule_matches_enumeration_on_each_solver(rule, no_swaps):
    for seed, solver in enumerate(["highs", "cbc", "scip"], 100 + 3 * (RULES + PLANNING).index(rule)):
        with eager(seed):
            assert_matches_enumeration(solve(awkward_problem(seed, rules=[rule], n=10), solver=solver))


@pytest.mark.parametrize("rule", ["separation", "capacity", "quota", "throughput", "variables", "existing", "coverage"])
def test_repeated_rows_that_a_rule_may_tell_apart_match_enumeration(rule, no_swaps):
    for seed in (1, 2, 4, 5):
        with eager(seed):
            assert_matches_enumeration(solve(awkward_problem(seed, "repeated", [rule], n=11)))


@pytest.mark.slow
@pytest.mark.parametrize("first", range(200, 220, 5))
def test_mixed_rules_and_ranges_of_counts_match_enumeration(first):
    for seed in range(first, first + 5):
        with eager(seed), cramped(seed):
            assert_matches_enumeration(solve(awkward_problem(seed, count=None, n=10)))


@pytest.mark.parametrize("layout", ["plane", "region", "globe", "rounded"])
def test_the_plane_and_the_sphere_are_never_lifted(layout):
    with eager(1), mock.patch.object(lifting, "Proof", side_effect=AssertionError):
        assert_matches_enumeration(solve(random_problem(3, layout, ["separation"], "fixed", 12)))


@pytest.mark.parametrize("separation", [0, 25])
def test_road_distances_are_proved_with_no_solver(separation):
    problem = Problem(as_sites(road_distances(200)), count=8, separation=separation)
    result = solve(problem)
    assert (result.status, result.lp_cuts, result.integer_cuts) == ("optimal", 0, 0)


def test_many_copies_of_each_site_take_few_splits():
    towns, again = road_distances(8), np.repeat(np.arange(8), 7)
    with counting_splits() as split:
        result = solve(Problem(as_sites(towns[np.ix_(again, again)]), count=7))
    choices = itertools.combinations_with_replacement(range(8), 7)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(max(towns[np.ix_(chosen, chosen)].sum() / 2 for chosen in choices))
    assert split.call_count < 50


def test_a_few_sites_among_many_take_fewer_splits_by_crowds():
    distances, splits = road_distances(90, seed=3), []
    triples = distances[:, :, None] + distances[:, None] + distances
    for crowds in (16, 0):
        with mock.patch.multiple(knobs, MOST_LISTED=100, MOST_CROWDS=crowds), counting_splits() as split:
            result = solve(Problem(as_sites(distances), count=3))
        assert (result.status, result.objective) == ("optimal", pytest.approx(triples.max()))
        splits.append(split.call_count)
    assert splits[0] < splits[1]


@pytest.mark.parametrize("checks", [20, 60, 150, 400])
def test_a_stop_at_any_moment_leaves_a_true_bound(checks):
    problem, calls = replace(awkward_problem(5, "noise", [], n=30), count=8), itertools.count()
    with mock.patch.multiple(knobs, MOST_LISTED=0, EXACT_SITES=20):
        stopped = algorithms.run(problem, algorithms.Method(), Clock(stop=lambda: next(calls) >= checks))
    assert stopped.objective <= solve(problem).objective <= stopped.bound
    assert next(calls) <= checks + 2
