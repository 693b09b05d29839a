import math

import pytest

from emsp_core import InputError, solve
from tests.core.questions.support import cases, on_a_line
from tests.enumeration import assert_matches_enumeration, random_problem


@pytest.mark.parametrize(("seed", "options"), cases(20, 3))
def test_pins_and_quotas_with_a_separation_match_enumeration(seed, options):
    problem = random_problem(seed, rules=["pins", "quota", "separation"])
    assert_matches_enumeration(solve(problem, explain=False, **options))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"time_limit": "5"}, "time limit"),
        ({"gap": -1}, "gap"),
        ({"alternatives": -1}, "alternatives"),
        ({"alternatives": 1.5}, "alternatives"),
        ({"differ": 0}, "differ"),
        ({"stop": True}, "stop"),
        ({"start": ["nowhere"]}, "nowhere"),
        ({"algorithm": "magic"}, "magic"),
        ({"solver": "magic"}, "magic"),
    ],
)
@pytest.mark.parametrize("separation", [0, "max"])
def test_a_bad_option_is_named(options, words, separation):
    with pytest.raises(InputError, match=words):
        solve(on_a_line(0, 1, 5, count=2, separation=separation), **options)


def test_sites_in_place_of_a_problem_are_refused():
    with pytest.raises(InputError, match="Problem"):
        solve(on_a_line(0, 1).sites)


def test_with_no_time_the_start_is_the_answer():
    result = solve(on_a_line(0, 1, 5, count=2), start=[1, 2], time_limit=0)
    assert (result.status, result.selected) == ("feasible", ("1", "2"))


def test_a_start_that_breaks_the_rules_is_only_a_hint():
    assert solve(on_a_line(0, 1, 5, count=2, separation=2), start=["1", "2"]).selected == ("1", "3")


@pytest.mark.parametrize("separation", [1, "max"])
def test_progress_is_that_of_the_best_selection_only(separation):
    steps = []
    result = solve(on_a_line(0, 1, 3, 4, 9, count=3, separation=separation), alternatives=2, on_progress=steps.append)
    assert tuple(steps) == result.history
