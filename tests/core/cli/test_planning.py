"""The planners' questions on the command line."""

from pathlib import Path

import pytest

from emsp_core import Problem
from tests.enumeration import goal_values
from tests.samples import towns

COVER = "--cover-radius 900 --cover-weight beds"
COVERAGE = {"cover_radius": 900, "cover_weight": "beds"}


@pytest.mark.parametrize(
    ("flags", "rules", "name"),
    [
        ("--count max --separation 900", {"count": "max", "separation": 900}, "count"),
        (f"--count min {COVER} --min-covered 90%", {"count": "min", "min_covered": "90%", **COVERAGE}, "count"),
        ("--count 2 --score beds --min-score max", {"count": 2, "score": "beds", "min_score": "max"}, "score"),
        (f"--count 2 {COVER} --min-covered max", {"count": 2, "min_covered": "max", **COVERAGE}, "covered"),
        ("--count 2 --cover-radius min", {"count": 2, "cover_radius": "min"}, "cover_radius"),
        ("--count 3 --cost rent --budget min", {"count": 3, "cost": "rent", "budget": "min"}, "budget"),
        (
            "--count 1 --existing 0100 --separation max",
            {"count": 1, "existing": ["0100"], "separation": "max"},
            "separation",
        ),
    ],
)
def test_each_goal_is_proved_and_told(emsp, flags, rules, name):
    values, sign = goal_values(Problem(towns(), **rules))
    best = pytest.approx(sign * max(sign * value for value in values.values()))
    document, _ = emsp(f"solve towns.csv {flags} --json --out a.html --out a.xlsx --out a.json")
    assert (document["status"], document["goal"]) == (
        "optimal",
        {"name": name, "value": best, "bound": best, "proved": True},
    )
    assert " possible " in emsp("solve a.json")[0]


def test_existing_sites_and_places_come_from_files_that_a_scenario_then_holds(emsp):
    Path("open.csv").write_text("id,lat,lon\nCairns,-16.92,145.77\n")
    Path("people.csv").write_text("lat,lon,people\n-17,145.7,30\n-32,116,10\n-43,147,60\n")
    rules = "--count 1 --existing-file open.csv --cover-places people.csv --cover-weight people --cover-radius 50"
    document, _ = emsp(f"solve towns.csv {rules} --min-covered 50% --json --out a.json")
    assert [document[key] for key in ("selected", "existing", "covered", "covered_share")] == [
        ["0800"],
        ["Cairns"],
        90,
        0.9,
    ]
    assert "overwrite" in emsp(f"solve towns.csv {rules} --out people.csv", 2)[1]
    Path("open.csv").unlink(), Path("people.csv").unlink()
    assert emsp("solve a.json --min-covered 40 --json")[0]["selected"] == ["0700"]


@pytest.mark.parametrize(
    ("flags", "key", "values"),
    [
        (f"{COVER} --covered 0%:50%:50%", "min_covered", [0, 101]),
        ("--min-covered 3 --radii 800,2000", "cover_radius", [800, 2000]),
        ("--score beds --scores=-10:80:90", "min_score", [-10, 80]),
    ],
)
def test_the_new_limits_can_be_swept(emsp, flags, key, values):
    documents, _ = emsp(f"sweep towns.csv --count 2 {flags} --json --out a.csv --out a.html --out a.json")
    assert [(one[key], one["status"]) for one in documents] == [(value, "optimal") for value in values]
    assert "Proved best" in emsp(f"sweep towns.csv --count 2 {flags}")[0]


@pytest.mark.parametrize("plan", ["--plan 0400,0500,0600", "--plan-where zone=middle", "--plan-file plan.txt"])
def test_a_plan_that_breaks_a_rule_is_judged_and_exits_0(emsp, plan):
    Path("plan.txt").write_text("0400\n0500\n0600\n")
    document, _ = emsp(f"check towns.csv {plan} --separation 1300 {COVER} --json")
    assert set(document) == {"plan", "best", "share_of_best"}
    assert set(document["plan"]) >= {"objective", "closest_pair", "covered", "covered_share", "farthest", "score"}
    assert (document["plan"]["selected"], len(document["plan"]["broken"])) == (["0400", "0500", "0600"], 1)
    assert document["share_of_best"] == document["plan"]["objective"] / document["best"]["objective"] < 1
    assert "breaks 1 rule" in emsp(f"check towns.csv {plan} --separation 1300")[0]


def test_a_plan_is_judged_even_if_nothing_keeps_the_rules(emsp):
    document, _ = emsp("check towns.csv --plan 0100,0200 --separation 9000 --json")
    assert (document["best"]["status"], document["share_of_best"]) == ("infeasible", None)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve towns.csv --count max", "--separation"),
        ("solve towns.csv --count min", "such as --min-covered"),
        ("solve towns.csv --cover-radius min", "--count"),
        ("solve towns.csv --cost rent --budget min", "--count"),
        ("solve towns.csv --count max --separation max", "one goal"),
        ("solve towns.csv --count 2 --existing-where zone", "COL=VALUE"),
        ("check towns.csv", "--plan"),
        ("check towns.csv --plan 0900", "'0900'"),
        ("check towns.csv --plan-file nowhere.csv", "nowhere.csv"),
    ],
)
def test_bad_input_exits_2_with_its_cause(emsp, line, cause):
    assert cause in emsp(line, 2)[1]


def test_a_list_of_scores_may_start_below_0(emsp):
    documents, _ = emsp("sweep towns.csv --count 2 --score beds --scores -5,0 --json")
    assert [document["min_score"] for document in documents] == [-5, 0]
