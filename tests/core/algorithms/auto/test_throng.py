"""The stage for selections of thousands, on a dozen sites against brute force, and once at its own size."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from scipy.spatial import KDTree

from emsp_core import Problem, load_sites
from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.catchment.first_cover import relocate_best
from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.throng import Throng, huddles
from emsp_core.algorithms.auto.throng.sliding import Sliding
from emsp_core.common.clock import Clock
from emsp_core.search import Search
from emsp_core.solvers import make_solver
from tests.core.algorithms.auto.support import cramped, solve
from tests.enumeration import assert_matches_enumeration, distances, feasible_selections, random_problem

POINTS = ("plane", "duplicates", "line", "grid", "region", "dateline", "globe")
OTHERS = ("separation", "capacity", "demand", "quota", "pins", "custom", "existing", "outposts", "score")
as_if_large = mock.patch.multiple(tuning, THRONG=1, JAMMED=0, MANY_APART=1, THRONG_STEPS=30, THRONG_ROUNDS=4)


def local_problem(seed):
    rules = [("separation", "coverage", "places")[seed % 3], OTHERS[seed // 3 % 9]]
    return random_problem(seed, POINTS[seed % 7], rules, n=11)


def from_the_worst(seeds):
    for seed in seeds:
        problem = local_problem(seed)
        if len(selections := feasible_selections(problem)) > 1:
            search = Search(problem, make_solver(), Clock())
            search.offer(np.array(min(selections, key=selections.get)))
            yield seed, Context(search), selections


def test_its_bound_holds_for_every_selection_and_is_worth_having():
    ratios = []
    for seed, context, selections in from_the_worst(range(50)):
        with as_if_large, mock.patch.object(tuning, "THRONG_ANCHORS", (2, 400)[seed % 2]):
            Throng(context).run(context.search.best)
        best = max(selections.values())
        assert context.search.upper >= best * (1 - 1e-9)
        ratios.append((1 + context.search.upper) / (1 + best))
    assert np.median(ratios) < 1.3


@pytest.mark.slow
def test_the_rest_of_auto_goes_on_from_it():
    for seed in range(100, 120):
        with cramped(seed), as_if_large:
            assert_matches_enumeration(solve(local_problem(seed)))


def test_sliding_and_relocating_keep_the_rules():
    moved = np.zeros(2)
    for _, context, selections in from_the_worst(range(60)):
        start, throng = context.search.best, Throng(context)
        if len(start) > 1:
            sliding = Sliding(context, throng._tree, throng._reach, start)
            moved[0] += sliding.sweep(distances(context.problem).sum(0), Clock()) > 0
            assert tuple(np.flatnonzero(sliding.chosen)) in selections
        if context.reaches is not None:
            with mock.patch.object(context.search, "offer") as offer:
                relocate_best(context)
            assert all(tuple(call.args[0]) in selections for call in offer.call_args_list)
            moved[1] += any((call.args[0] != start).any() for call in offer.call_args_list)
    assert moved.min() > 8


@pytest.mark.parametrize("reach", [0.5, 1.0, 4.0])
def test_a_huddle_holds_only_sites_that_are_too_close(reach):
    rng = np.random.default_rng(0)
    points = 6e6 + rng.integers(0, 40, (300, 2)) / 4
    rows = huddles.huddles(KDTree(points), reach, np.arange(300), rng.random(300), Clock()).toarray()
    assert distances(Problem(points))[rows.T @ rows > 0].max() < reach
    assert rows.sum(1).max() > 3


def test_a_k_d_tree_keeps_the_same_sites_apart():
    problem = Problem(load_sites("pacific-towns"), separation=20)
    clashes = Context(Search(replace(problem), make_solver(), Clock())).clashes
    with mock.patch.object(tuning, "MANY_APART", 50):
        assert np.array_equal(clashes.apart(np.arange(984), 200), clashes._apart(np.arange(984), 200))


@pytest.mark.slow
def test_a_thousand_postcodes_get_within_one_percent_with_no_solver():
    result = solve(Problem(load_sites("au-postcodes"), separation=20), gap=0.01)
    assert (result.status, result.iterations) == ("optimal", 0)
