"""Rings, camps and the order of twins never remove a best selection."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from emsp_core import Problem, algorithms, load_sites
from emsp_core.algorithms.auto import branching, outer_loop, relaxation, swaps, tuning
from emsp_core.algorithms.auto.cores import Core
from emsp_core.algorithms.auto.crowding import broken_rings
from emsp_core.common.clock import Clock
from emsp_core.search import Trail
from tests.core.algorithms.auto.support import cramped, solve
from tests.core.algorithms.auto.test_shortcuts import as_table
from tests.enumeration import assert_matches_enumeration, feasible_selections


def on_a_ring(seed):
    """Neighbours on an odd ring clash, so half of each site is worth more than any selection."""
    rng, corners = np.random.default_rng(seed), (5, 7)[seed % 2]
    angles = np.arange(10) % corners * 2 * np.pi / corners + rng.normal(0, 0.06, 10)
    points = np.vstack([np.c_[np.cos(angles), np.sin(angles)], rng.normal(0, 0.1, (2, 2)) + np.array([2.5, 0])])
    counts = ({"count": corners // 2 + 1}, {})[seed // 2 % 2]
    return Problem(load_sites(points * 10 + 6e6 * (seed % 3 == 0)), separation=(15, 12)[seed % 2], **counts)


@pytest.mark.slow
def test_no_selection_holds_more_of_a_ring_than_it_allows():
    found = []
    for seed in range(24):
        problem = on_a_ring(seed)
        table = as_table(feasible_selections(problem), 12)

        def checking(master, x, table=table):
            rings = broken_rings(master, x)
            assert all(table[:, ring.members].sum(1).max() <= ring.most < x[ring.row].sum() for ring in rings)
            found.extend(rings)
            return rings

        with mock.patch.object(relaxation, "broken_rings", checking), mock.patch.object(tuning, "CALM_STEP", 1):
            assert_matches_enumeration(solve(problem))
            with cramped(seed):
                assert_matches_enumeration(solve(problem))
    assert len(found) > 5


def test_rings_are_carried_only_to_larger_separations():
    carried = 0
    for seed in range(0, 8, 2):
        ring = on_a_ring(seed).sites.coordinates[:5]
        problem, trail = Problem(np.vstack([ring, ring + 40]), count=5, separation=15), Trail()
        for factor in (1, 1.05, 0.6):
            carried += any(clique.most > 1 for clique in trail.cliques)
            varied = replace(problem, separation=problem.separation * factor)
            with mock.patch.object(tuning, "CALM_STEP", 1):
                assert_matches_enumeration(algorithms.run(varied, algorithms.Method(), Clock(), trail=trail))
    assert carried


def test_branching_on_camps_loses_no_selection():
    with (
        mock.patch.object(branching, "camps", wraps=branching.camps) as camps,
        mock.patch.object(tuning, "RINGS", 0),
        mock.patch.object(swaps, "improve"),
    ):
        for seed in range(24):
            assert_matches_enumeration(solve(on_a_ring(seed)))
    assert camps.call_count > 5


def test_every_site_of_one_camp_clashes_with_every_site_of_the_other():
    rng = np.random.default_rng(0)
    for _ in range(50):
        upper, in_second = np.triu(rng.random((15, 15)) < 0.8, 1), rng.random(15) < 0.5
        first, second = branching.camps(upper | upper.T, in_second)
        assert first + second
        assert (upper | upper.T)[np.ix_(first, second)].all()


@pytest.mark.slow
def test_ordered_twins_leave_a_best_selection_in_the_core():
    twin_rows, rows = Core._twin_rows, []
    for seed in range(24):
        rng = np.random.default_rng(seed)
        sites = load_sites(np.repeat(rng.random((4, 3)), 3, axis=0))
        sites.table["cost"] = rng.choice([1e9, 1e9, 2e9], 12)
        with (
            cramped(seed),
            mock.patch.object(Core, "_twin_rows", lambda core: rows.append(twin_rows(core)) or rows[-1]),
            mock.patch.object(outer_loop.Lifting, "_stages", return_value=()),
        ):
            assert_matches_enumeration(solve(Problem(sites, count=5 + seed % 3, cost="cost", budget=8e9)))
    assert sum(map(len, rows)) > 20


def test_many_rows_at_a_few_points_take_few_linear_programs():
    points = np.repeat(100 * np.random.default_rng(0).random((12, 3)), 50, axis=0)
    with mock.patch.object(outer_loop.Lifting, "_stages", return_value=()):
        result = solve(Problem(points, count=15))
    assert result.status == "optimal"
    assert result.iterations < 1000
