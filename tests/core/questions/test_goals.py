"""Every goal against enumeration, mixed with the other rules."""

import pytest

from emsp_core import solve
from tests.core.questions.support import cases
from tests.enumeration import GOALS, assert_goal_matches_enumeration, random_goal


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(("seed", "options"), cases(8, 1))
def test_the_value_and_the_spread_at_it_match_enumeration(goal, seed, options):
    problem = random_goal(seed, goal)
    assert_goal_matches_enumeration(problem, solve(problem, explain=False, **options))
