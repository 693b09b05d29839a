"""No cut is below the spread of any selection, and each touches it where it should."""

import itertools
from unittest import mock

import numpy as np
import pytest

from emsp_core import Problem, load_sites
from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.base import Base
from emsp_core.algorithms.auto.objective import Cone, Tangents
from emsp_core.algorithms.auto.projection import find_projection
from emsp_core.algorithms.auto.sectors import Sectors
from emsp_core.common.clock import Clock
from emsp_core.sites.definiteness import least_shift
from tests.enumeration import LAYOUTS, distances, random_sites

N = 9
EVERYONE = np.arange(N)
SUBSETS = np.array(list(itertools.product([0.0, 1.0], repeat=N)))[1:]
CHARTED = ("plane", "duplicates", "line", "grid", "region", "dateline", "globe", "rounded")


def setting(seed, layout):
    rng = np.random.default_rng(seed)
    problem = Problem(random_sites(rng, N, layout))
    with mock.patch.object(tuning, "SMALL_COUNT", 0):
        base = Base.empty(N).moved_to(np.flatnonzero(rng.random(N) < seed % 2 / 2), problem.space, Clock())
    spreads = ((SUBSETS @ distances(problem)) * SUBSETS).sum(1) / 2
    return rng, problem.space, base, spreads


def model(objective, cuts, points):
    u = points - objective.base.holds
    rows = objective.rows(cuts, EVERYONE)
    np.testing.assert_allclose(rows, [cut.row for cut in cuts], atol=1e-7)
    return objective.spread(u @ (objective.linear + rows.sum(0)) + sum(cut.constant for cut in cuts))


def check_fixed_count(make, seed, layout):
    rng, space, base, spreads = setting(seed, layout)
    count = int(rng.integers(1, N + 1))
    objective, fits = make(space, base, count), SUBSETS.sum(1) == count
    points, spreads, slack = SUBSETS[fits], spreads[fits], 1e-7 * spreads.max()
    for side in (0, 1):
        mixed = points[rng.integers(len(points), size=3)].mean(0)
        assert (
            model(objective, objective.cuts_at(EVERYONE, mixed - base.holds, side), points) >= spreads - slack
        ).all()
        at = rng.integers(len(points))
        bounds = model(objective, objective.cuts_at(EVERYONE, points[at] - base.holds, side), points)
        assert (bounds >= spreads - slack).all()
        assert bounds[at] <= spreads[at] + slack + N * abs(objective.shift) * (layout == "rounded")


@pytest.mark.parametrize("layout", CHARTED)
def test_sector_cuts_hold_for_every_selection_of_the_count(layout):
    for seed in range(20):
        check_fixed_count(
            lambda space, base, count: Sectors(find_projection(space, 1e-6), base, 3.0, count), seed, layout
        )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_tangents_hold_for_every_selection_of_the_count(layout):
    for seed in range(20):
        check_fixed_count(
            lambda space, base, count: Tangents(
                space, base, 3.0, least_shift(space.between(EVERYONE, EVERYONE), Clock()), count
            ),
            seed,
            layout,
        )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cone_cuts_hold_whatever_the_count(layout):
    checked = 0
    for seed in range(20):
        rng, space, base, spreads = setting(seed, layout)
        cone = Cone(space, base, 3.0, space.shift(Clock()), N, spreads.mean())
        if cuts := cone.cuts_at(EVERYONE, rng.random(N) - base.holds):
            assert (model(cone, cuts, SUBSETS) >= spreads - 1e-7 * spreads.max()).all()
            checked += 1
    assert checked


def test_tangents_without_the_shift_would_be_false_on_a_crooked_matrix():
    with pytest.raises(AssertionError):
        for seed in range(20):
            check_fixed_count(lambda space, base, count: Tangents(space, base, 3.0, 0.0, count), seed, "crooked")


def wide_cap(rng, n):
    """Sites that barely fit one hemisphere, bunched on one side of it."""
    lon = np.r_[rng.uniform(60, 88, n - 3), -88, 0, 0]
    return Problem(load_sites(np.c_[lon, np.r_[rng.uniform(-30, 30, n - 3), 0, 85, -85]], geographic=True))


@pytest.mark.parametrize("layout", [*CHARTED[:-1], "wide"])
def test_sectors_add_up_to_the_distance_and_each_is_hypermetric(layout):
    rng = np.random.default_rng(5)
    problem = wide_cap(rng, 40) if layout == "wide" else Problem(random_sites(rng, 40, layout))
    sectors, sites = Sectors(find_projection(problem.space, 1e-6), Base.empty(40), 1.0, 5), np.arange(40)
    rows = sectors.apply(sites, np.repeat(np.eye(40)[:, None], sectors.parts, axis=1), sites).transpose(1, 0, 2)
    signs = find_projection(problem.space, 1e-6).signs
    parts = rows if signs is None else rows * signs[:, None] + np.pi * 6371.0088 / (2 * sectors.parts)
    np.testing.assert_allclose(parts.sum(0), distances(problem), atol=1e-7 * problem.space.diameter)
    b = rng.integers(-1, 2, (3000, 40)) * (rng.random((3000, 40)) < 0.1)
    b[:, 0] += 1 - b.sum(1)
    assert np.einsum("ri,kij,rj->kr", b, parts, b, optimize=True).max() <= 1e-9 * problem.space.diameter

    weights = rng.normal(size=(sectors.parts, 40)) * (rng.random(40) < 0.1)
    for signed in (weights, np.abs(weights)):
        centre, error = sectors.estimate(sites, signed, sites)
        assert (np.abs(np.einsum("kji,kj->i", rows, signed) - centre) <= error + 1e-7).all()


@pytest.mark.parametrize("layout", ["space", "matrix", "crooked"])
def test_sites_that_lie_in_no_plane_and_on_no_sphere_have_no_chart(layout):
    assert find_projection(Problem(random_sites(np.random.default_rng(0), 40, layout)).space, 1e-6) is None
