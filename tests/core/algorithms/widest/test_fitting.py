import math
from dataclasses import replace

import numpy as np
import pytest

from emsp_core import Problem, load_sites
from emsp_core.algorithms.widest import fitting, narrowing, usable
from emsp_core.algorithms.widest.ground import Ground
from emsp_core.algorithms.widest.jostling import Jostling
from emsp_core.common.clock import Clock, Stopped
from emsp_core.sites.spaces import Matrix
from tests.core.algorithms.widest.test_cells import SHAPES, random_space


def random_ground(seed, n=45):
    """Every other one has little room at some sites, as pinned and existing sites cause."""
    rng = np.random.default_rng(seed)
    space = random_space(rng, SHAPES[seed % len(SHAPES)], n)
    room = space.between(np.array([0]), np.arange(n))[0] if seed // len(SHAPES) % 2 else np.full(n, math.inf)
    return Ground(space, np.arange(2, n), int(rng.integers(2, 6)), np.zeros(0, int), room)


def selections(ground, width):
    """All that are wider than `width`, by brute force."""
    everyone = np.arange(ground.space.size)
    fits = np.triu(ground.space.between(everyone, everyone) > width, 1)
    fits &= np.isin(everyone, ground.free) & (ground.room > width)
    found = ground.free[ground.room[ground.free] > width, None]
    for _ in range(ground.needed - 1):
        rows, more = np.nonzero(fits[found].all(axis=1))
        found = np.column_stack([found[rows], more])
    return found


def finished(ground):
    search = narrowing.Narrowing(ground, 0.0, ground.space.diameter)
    ceilings = [search.ceiling for _ in search.run(Clock())]
    return search, ceilings


def assert_largest(ground, search):
    assert search.width <= search.ceiling <= search.width + ground.space.tolerance(search.width)
    assert not len(selections(ground, search.ceiling))
    assert search.width == 0 or sorted(search.chosen) in selections(ground, np.nextafter(search.width, 0)).tolist()


@pytest.mark.parametrize("seed", range(24))
def test_the_largest_width_matches_enumeration(seed):
    ground = random_ground(seed)
    assert_largest(ground, finished(ground)[0])


@pytest.mark.parametrize("seed", range(24))
def test_cells_alone_climb_to_the_largest_width_and_every_ceiling_is_true(seed, monkeypatch):
    monkeypatch.setattr(Jostling, "attempt", lambda self, width, clock: ground.free[: ground.needed])
    monkeypatch.setattr(Jostling, "settled", lambda self, chosen, width, clock: chosen)
    monkeypatch.setattr(narrowing, "_STRETCH", 20)
    monkeypatch.setattr(narrowing, "_OUTGROWN", 2)
    monkeypatch.setattr(fitting, "_CONFLICTS", 1)
    ground = random_ground(seed)
    search, ceilings = finished(ground)
    assert_largest(ground, search)
    assert min(ceilings) >= search.width


@pytest.mark.parametrize("seed", range(6))
def test_a_search_that_is_stopped_again_and_again_carries_on_to_the_proof(seed):
    ground = random_ground(seed)
    search = narrowing.Narrowing(ground, 0.0, ground.space.diameter)
    for looks in range(1000):
        answers = iter([False] * looks)
        try:
            list(search.run(Clock(stop=lambda answers=answers: next(answers, True))))
            break
        except Stopped:
            assert not len(selections(ground, search.ceiling))
    assert_largest(ground, search)


@pytest.mark.parametrize("seed", range(24))
def test_no_site_of_any_selection_is_called_unusable(seed, monkeypatch):
    monkeypatch.setattr(usable, "_GRAIN", grain := [1e-30, 0.5][seed % 5 == 0])
    ground = random_ground(seed)
    radius = finished(ground)[0].width * [1, 0.9, 1.1][seed % 7 % 3] or 1e-3
    kept = set(np.flatnonzero(usable.usable_sites(ground, radius, Clock())))
    used = set(selections(ground, np.nextafter(radius, 0)).ravel())
    assert used <= kept
    assert grain == 0.5 or used == kept


@pytest.mark.slow
def test_nine_sites_in_a_fine_grid_are_half_its_side_apart():
    problem = Problem(load_sites(np.mgrid[:101, :101].reshape(2, -1).T * 1.0), count=9)
    search = finished(Ground.of(problem))[0]
    assert search.width == 50
    assert search.ceiling < 50.001
    assert usable.usable_sites(search.ground, 50, Clock()).sum() < 100


def test_too_many_tiles_end_the_search_with_a_selection_and_no_claim(monkeypatch):
    monkeypatch.setattr(fitting, "MOST_TILES", 2)
    ground = replace(random_ground(0), needed=5)
    search = finished(ground)[0]
    assert search.width == ground.width(search.chosen)
    assert search.ceiling == ground.space.diameter


def test_hundreds_of_outliers_do_not_make_the_tree_too_deep():
    remoteness = np.arange(600.0)
    space = Matrix(np.maximum.outer(remoteness, remoteness) * (1 - np.eye(600)))
    ground = Ground(space, np.arange(600), 3, np.zeros(0, int), np.full(600, math.inf))
    assert len(fitting.Fitting(ground, 0.5, Clock()).tiles) == 600
