from dataclasses import replace

import pytest

from emsp_core import Problem, solve, sweep
from emsp_core.readers.generate import random_sites
from emsp_core.rules import KEYWORDS
from emsp_ui.thresholds.curve import curve_table
from emsp_ui.thresholds.ranges import proposed_range
from emsp_ui.thresholds.sweeping import Thresholds, values, with_limit
from tests.core.questions.support import on_a_line
from tests.enumeration import random_problem


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("rule", ["separation", "count", "budget"])
def test_the_proposed_range_holds_only_values_that_the_problem_takes(seed, rule):
    problem = random_problem(seed, rules=["demand", "pins"])
    swept = values(Thresholds(rule, *proposed_range(problem, rule)))
    cleared = {"min_count": None, "max_count": None} if rule == "count" else {}
    assert len(swept) > 1
    assert [getattr(replace(problem, **cleared, **{rule: value}), rule) for value in swept] == sorted(swept)


def test_the_proposed_separations_for_the_postcodes_are_round():
    swept = values(Thresholds("separation", *proposed_range(Problem("au-postcodes", count=50), "separation")))
    assert swept[:3] == (0, 25, 50)


def test_the_curve_tells_the_four_outcomes_apart():
    problem = on_a_line(0, 1, 5, count=2)
    results = [
        solve(problem),
        solve(replace(problem, separation=0.5), start=["1", "2"], time_limit=0),
        solve(replace(problem, separation=2), time_limit=0),
        solve(replace(problem, separation=9), explain=False),
    ]
    table = curve_table(results, "separation")
    assert table["kind"].tolist() == ["Proved", "Not proved", "None found", "Impossible"]
    assert table["height"].iloc[2] == table["height"].iloc[3] < table["height"].iloc[1] < table["ceiling"].iloc[1]


@pytest.mark.parametrize(
    ("rule", "rules"),
    [
        ("budget", {"cost": "cost", "budget": 1e9}),
        ("min_score", {"score": "capacity"}),
        ("min_covered", {"cover_radius": 30}),
        ("cover_radius", {"cover_radius": "min"}),
    ],
)
def test_the_proposed_range_runs_from_the_tightest_limit_to_where_it_stops_mattering(rule, rules):
    problem = Problem(random_sites(14, seed=2), count=4, **rules)
    swept = values(Thresholds(rule, *proposed_range(problem, rule)))
    results = sweep(with_limit(problem, rule), **{KEYWORDS[rule].sweep: swept}, explain=False)
    spreads = [result.objective for result in results][:: -problem.dial(rule).direction]
    assert None not in spreads
    assert spreads[0] == pytest.approx(solve(Problem(problem.sites, count=4)).objective) and spreads[1] < spreads[0]
