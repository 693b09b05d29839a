"""Every algorithm with existing sites, against brute force."""

from dataclasses import replace

import numpy as np
import pytest

from emsp_core import InputError, Problem, load_sites
from emsp_core.algorithms.auto.base import Base
from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.objective import Cone
from emsp_core.common.clock import Clock
from emsp_core.search import Search
from emsp_core.solvers import make_solver
from tests.core.algorithms.auto.support import cramped, solve
from tests.core.algorithms.auto.test_cuts import EVERYONE, SUBSETS, N, model
from tests.enumeration import LAYOUTS, RULES, assert_matches_enumeration, distances, random_problem

PUBLISHED = [
    {"algorithm": "repeated-ilp"},
    {"algorithm": "repeated-ilp", "lp_tangents": "all"},
    {"algorithm": "forced-cardinality"},
    {"algorithm": "glover"},
    {"algorithm": "quadratic", "solver": "scip"},
]


def with_existing(seed, *more, **given):
    return random_problem(seed, rules=[("existing", "outposts")[seed // 2 % 2], RULES[seed % 9], *more], **given)


@pytest.mark.slow
def test_auto_loses_no_selection():
    for seed in range(70):
        with cramped(seed):
            assert_matches_enumeration(solve(with_existing(seed, n=11)))


def cone_holds(seed, layout, shift=None):
    rng, problem = np.random.default_rng(seed), random_problem(seed, layout, [], "free", N)
    between = distances(problem)
    context = Context(Search(problem, make_solver(), Clock()))
    # A table of travel times may put existing sites at any distances at all.
    totals = between[:2].sum(0) if problem.sites.matrix is None else rng.random(N) ** 4 * 500
    context.to_existing, spreads = totals, ((SUBSETS @ between) * SUBSETS).sum(1) / 2 + SUBSETS @ totals
    with cramped(seed):
        base = Base.empty(N, totals).moved_to(np.flatnonzero(rng.random(N) < 0.5), problem.space, Clock())
    cone = Cone(problem.space, base, 3.0, context.cone_shift if shift is None else shift, N, spreads.mean())
    cuts = cone.cuts_at(EVERYONE, rng.random(N) - base.holds)
    return (model(cone, cuts, SUBSETS) >= spreads - 1e-7 * spreads.max()).all() if cuts else None


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cone_cuts_hold_whatever_the_count(layout):
    assert {cone_holds(seed, layout) for seed in range(20)} - {None} == {True}


def test_a_matrix_that_needs_no_shift_alone_may_need_one_with_existing_sites():
    assert False in {cone_holds(seed, "matrix", shift=0.0) for seed in range(20)}


@pytest.mark.parametrize("method", PUBLISHED, ids=str)
def test_the_published_algorithms_are_right_or_refuse(method):
    for seed in range(12):
        problem = with_existing(seed, *["coverage"] * (seed % 3 == 0), n=8)
        least, most = problem.count_range
        if problem.sites.matrix is not None and least < most and method["algorithm"] not in ("glover", "quadratic"):
            with pytest.raises(InputError, match="Give a count, or use the algorithm auto"):
                solve(problem, **method)
            problem = replace(problem, count=3, min_count=None, max_count=None)
        assert_matches_enumeration(solve(problem, **method))


@pytest.mark.parametrize("method", [{}, *PUBLISHED], ids=str)
def test_existing_sites_may_be_a_million_times_as_far_as_the_candidates_are_apart(method):
    points = np.random.default_rng(0).random((9, 2))
    points[:2] *= 6e6
    for counts in ({"count": 3}, {"max_count": 4, "separation": 0.3}):
        assert_matches_enumeration(solve(Problem(load_sites(points), existing=["1", "2"], **counts), **method))


def test_too_many_covered_pairs_are_refused():
    problem = Problem(load_sites("au-postcodes"), count=5, cover_radius=2000, min_covered="50%")
    with pytest.raises(InputError, match="smaller cover radius"):
        solve(problem, algorithm="repeated-ilp")
