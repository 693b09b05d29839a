"""The provers of sums and of the least radius against enumeration, on every path and in ugly units."""

import math
from dataclasses import replace

import numpy as np
import pytest

from emsp_core.algorithms.extremes import efforts
from emsp_core.common.clock import Clock
from emsp_core.questions import goals
from emsp_core.search import Push
from emsp_core.solvers import make_solver
from tests.disguises import disguised
from tests.enumeration import GOALS, goal_values, random_goal

OURS = [goal for goal in GOALS if goal != "separation"]
PATHS = {
    "small": {},
    "middling": {"TINY": 1, "PART": 1, "MOVES": 1, "BATCH": 2, "CORE": 2},
    "large": {"TINY": 1, "ENTRIES": 3, "STEPS": 8, "MOVES": 1, "CORE": 2, "BATCH": 2},
    "huge": {"TINY": 1, "ENTRIES": 3, "STEPS": 8, "MOVES": 1, "CORE": 2, "BITS": 0, "PAIRS": 1, "MANY": 1},
}


@pytest.fixture(params=PATHS)
def path(request, monkeypatch):
    for name, size in PATHS[request.param].items():
        monkeypatch.setattr(efforts, name, size)
    return list(PATHS).index(request.param)


def pushed(problem, solver="highs", clock=None):
    push = Push(problem, make_solver(solver), clock or Clock())
    goals.prove(push)
    return push


def assert_is_proved_rightly(problem, solver="highs"):
    push, (values, sign) = pushed(problem, solver), goal_values(problem)
    assert push.proved
    if not values:
        assert push.best is None
        return
    best = sign * max(sign * value for value in values.values())
    closeness = 1e-7 if push.aim.dial.unit else 2e-13 if push.step else 1.1e-6
    assert math.isclose(push.value, best, rel_tol=closeness)
    assert tuple(push.best.tolist()) in values
    slack = (1e-7 if push.aim.dial.unit else 1e-13 if push.step else 1e-9) * abs(best)
    assert all(step.bound is None or sign * (step.bound - best) >= -slack for step in push.history)


def posed(seed, goal):
    """With no other rule a third of the time, since most reductions need that; in disguise half of the time."""
    problem = random_goal(seed, goal, **({"others": ["pins", "existing", "places"]} if seed % 3 == 0 else {}))
    return disguised(problem, seed)[0] if seed % 2 else problem


def with_wild_amounts(seed, goal):
    """The goal's column runs from 1e-6 to 1e12, or is whole numbers that differ only in the last of twelve digits."""
    problem, rng = random_goal(seed, goal, others=["separation", "quota", "pins"]), np.random.default_rng(seed)
    column, n = {"score": "worth", "budget": "cost", "covered": "people"}[goal], len(problem.sites)
    amounts = 10.0 ** rng.integers(-6, 13, n) * rng.uniform(0.5, 1, n)
    if seed % 2:
        amounts = rng.integers(1, 9, n) + 1e11 * rng.integers(0, 3, n)
    if goal == "score":
        amounts *= rng.choice([1, 1, -1], n)
    return replace(problem, sites=replace(problem.sites, table=problem.sites.table.assign(**{column: amounts})))


@pytest.mark.parametrize("goal", OURS)
@pytest.mark.parametrize("seed", range(6))
def test_every_path_matches_enumeration(goal, seed, path):
    assert_is_proved_rightly(posed(100 * path + seed, goal))


@pytest.mark.parametrize("goal", ["score", "budget", "covered"])
@pytest.mark.parametrize("seed", range(4))
def test_a_tolerance_does_not_pass_for_a_proof(goal, seed, path):
    assert_is_proved_rightly(with_wild_amounts(100 * path + seed, goal))
