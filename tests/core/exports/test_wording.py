from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from emsp_core import Problem, Result, check, solve
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.search import Goal
from tests.samples import every_rule, towns


def result(status, objective=None, bound=None, **more):
    selected = () if objective is None else ("0100", "0700")
    problem = Problem(towns(), count=2, separation=100)
    return Result(problem, status, "auto", "highs", 1.0, objective, bound, selected, **more)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (("optimal", 100, 100.00005), "Proved best"),
        (("optimal", 100, 101), "Within 1% of the best"),
        (("feasible", 100, 100.02), "Within 0.02% of the best"),
        (("feasible", 100, 100.0201), "Within 0.021% of the best"),
        (("feasible", 100, 100), "Best found, not proved"),
        (("feasible", 100, 500), "Best found, not proved"),
        (("feasible", 0, 5), "Best found, not proved"),
        (("feasible", 100, None), "Best found, not proved"),
        (("infeasible",), "No selection keeps these rules"),
        (("unknown",), "Stopped before finding a selection"),
    ],
)
def test_the_verdict_says_only_what_is_proved(state, words):
    assert wording.verdict(result(*state)) == words


def test_an_unproved_largest_separation_is_not_called_best():
    stopped = result("feasible", 100, 100, goal=Goal("separation", 100, 123.456701, False, asked={"separation": "max"}))
    assert wording.verdict(stopped) == "Best found, largest separation not proved"
    assert wording.goal(stopped) == "A separation of 100 km works; none above 123.457 km can"


def test_an_alternative_is_not_called_best():
    best = result("optimal", 100, 100, alternatives=(result("optimal", 90, 90),))
    assert wording.verdict(best.alternatives[0]) == "Proved next best"


def test_a_percentage_is_never_rounded_down_and_never_far_up():
    for share in 10 ** np.random.default_rng(0).uniform(-10, 1, 2000):
        shown = float(words.percent(share).removesuffix("%").replace(",", "")) / 100
        assert share * (1 - 1e-11) <= shown <= share * 1.1


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (100.0, "100"), (2536.49, "2,536"), (3106306.2, "3,106,306"), (0.012346, "0.01235")]
)
def test_numbers_are_short_and_keep_their_whole_digits(value, text):
    assert words.number(value) == text


def test_a_count_and_a_separation_read_as_two_short_rules():
    rules = wording.rules_in_words(Problem(towns(), count=5, separation=100))
    assert rules == ["Choose 5 sites", "No two sites closer than 100 km"]


def test_every_kind_of_rule_is_put_in_words():
    assert wording.rules_in_words(every_rule()) == [
        "Choose 2 to 5 sites",
        "At most one chosen site closer than 300 km to any candidate",
        "Total beds at most 141.4 (70% of the total)",
        "Handle a demand of 60, each site within its beds",
        "Total rent plus wage × amount handled at most 75.5",
        "Always choose =1+1 (0100), counted toward every rule",
        "Never choose <b>bold</b> (0200)",
        "Exactly 1 site per other zone",
        "At most 2 sites where zone is east",
        "Rule “an even count”: total weight − 2 × pairs is exactly 0",
        "Rule “rent left over”: total rent + 1 × spare is exactly 30",
        "Rule “not both ends”: total weight is at most 1",
        "The variable pairs is a whole number, 0 to 3",
        "The variable spare is a number, without limit",
    ]


def test_usage_sets_what_is_used_against_what_is_allowed():
    rules = {"capacity": "beds", "min_capacity": 60, "cost": "rent", "budget": 20}
    solved = solve(Problem(towns(), count=2, include=["0100", "0700"], **rules))
    assert wording.usage(solved) == ["Total beds: 75, against at least 60", "Budget used: 14.5 of 20"]


def test_a_difference_names_the_loss_and_the_swapped_sites():
    other = replace(result("optimal", 90, 90), selected=("0100", "0600"))
    words = wording.difference(result("optimal", 100, 100), other)
    assert words == "10% less spread. Adds Darwin (0600). Drops Perth (0700)."


def test_a_goal_is_told_without_the_noise_of_adding_up():
    table = pd.DataFrame({"x": [0, 1, 2], "y": 0, "worth": [0.7, 0.1, -1]})
    result = solve(Problem(table, score="worth", min_score="max"))
    assert result.goal.value < 0.8
    assert wording.goal(result) == "The highest possible total worth is 0.8"


def test_a_plan_has_its_farthest_place_where_the_radius_is_the_goal():
    plan = check(Problem(np.array([[0, 0], [3, 0], [7, 0]]), cover_radius="min"), ["1"]).plan
    assert dict(wording.figures(plan))["Farthest place"] == "7 units"
