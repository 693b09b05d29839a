"""Existing sites, coverage and score: what they mean, what is refused, and that they survive a scenario."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from emsp_core import InputError, Problem, load_problem, load_scenario, load_sites, save, solve, sweep, why_not
from emsp_core.exports import wording
from tests.enumeration import (
    GOALS,
    PLANNING,
    assert_matches_enumeration,
    feasible_selections,
    random_goal,
    random_problem,
)
from tests.samples import towns

ROAD = pd.DataFrame(
    {
        "id": [*"ABCDEF"],
        "x": [0, 1, 4, 6, 9, 10],
        "y": 0,
        "status": ["open", "open", "new", "new", "new", ""],
        "people": [5, 1, 20, 2, 1, 1],
        "worth": [-1, 2, 3, -4, 5, 0.5],
    }
)
FAR = pd.DataFrame({"id": ["P", "Q"], "x": [20, 21], "y": 0, "people": [1, None]})


def road(**rules):
    return Problem(ROAD, **rules)


def test_existing_sites_may_be_close_to_each_other_and_count_toward_nothing():
    result = solve(road(count=2, separation=4, existing_where="status=open"))
    assert (result.selected, result.existing) == (("D", "F"), ("A", "B"))
    assert (result.objective, result.closest_pair, result.average_distance) == (6 + 5 + 10 + 9 + 4, 4, 34 / 5)


def test_the_closest_pair_may_hold_an_existing_site_from_another_file():
    result = solve(road(count=1, existing_file=FAR, include=["F"]))
    assert (result.objective, result.closest_pair, result.closest_ids) == (21, 10, ("F", "P"))


def test_a_candidate_that_the_second_file_repeats_is_one_existing_site():
    result = solve(road(count=5, existing_file=ROAD[:1]))
    assert (result.selected, result.existing) == ((*"BCDEF",), ("A",))


def test_a_radius_and_a_score_alone_only_report():
    result = solve(road(count=2, cover_radius=1, cover_weight="people", score="worth", exclude=["B"]))
    assert result.selected == ("A", "F")
    assert (result.covered, result.covered_share, result.farthest, result.score) == (8, 8 / 30, 4, -0.5)


def test_existing_sites_cover_places():
    result = solve(road(count=1, existing=["C"], cover_radius=2, cover_weight="people", min_covered="90%"))
    assert (result.selected, result.covered) == (("A",), 28)


@pytest.mark.parametrize(
    ("conditions", "ids"),
    [
        ("status=open", "AB"),
        ("status!=new", "ABF"),
        ("status=", "F"),
        ("status = OPEN", "AB"),
        ("people=20.0", "C"),
        (["status=open", "id=D"], "ABD"),
        ({"status": ["open", ""]}, "ABF"),
    ],
)
def test_sites_are_named_by_a_column(conditions, ids):
    assert solve(road(count=len(ids), include_where=conditions)).selected == (*ids,)


def test_ruling_out_a_whole_group_leaves_its_existing_sites_there():
    problem = road(count=1, existing_where="id=C", exclude_where="status=new")
    assert solve(problem).existing == ("C",)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"existing": ["Z"]}, "'Z'"),
        ({"existing": ["A"], "exclude": ["A"]}, "'A' is both existing and excluded"),
        ({"existing": ["A"], "exclude_where": "status=open"}, "both existing and excluded"),
        ({"existing_where": "status=open", "exclude_where": "status=open"}, "both existing and excluded"),
        ({"existing_where": "status=open", "include": ["B"]}, "'B' is both existing and included"),
        ({"include_where": "status=open", "exclude": ["B"]}, "'B' is both included and excluded"),
        ({"existing_where": "status"}, "COL=VALUE"),
        ({"existing_where": "state=open"}, "'status'"),
        ({"existing_where": "status!=shut"}, "'open'"),
        ({"existing_file": "nowhere.csv"}, "existing file.*nowhere.csv"),
        ({"existing_file": towns()}, "another coordinate system"),
        ({"cover_radius": 1, "cover_places": towns()}, "another coordinate system"),
        ({"cover_radius": 1, "cover_places": FAR, "cover_weight": "people"}, "places.*blank in row 2"),
        ({"cover_radius": 1, "cover_weight": "worth"}, "negative"),
        ({"cover_radius": 1, "cover_weight": "y"}, "Every weight"),
        ({"cover_radius": 1, "min_covered": "120%"}, "100%"),
        ({"cover_radius": -1}, "cover radius"),
        ({"min_covered": "90%"}, "cover radius"),
        ({"min_score": 3}, "score column"),
        ({"score": "status"}, "not a number"),
        ({"count": "max", "separation": "max"}, "one goal"),
        ({"cover_radius": "min", "min_covered": "max"}, "one goal"),
        ({"cover_radius": "max"}, "or min"),
    ],
)
def test_bad_input_is_refused_with_its_cause(rules, cause):
    with pytest.raises(InputError, match=cause):
        road(**rules)


def test_a_matrix_says_which_sites_it_lacks():
    with pytest.raises(InputError, match="no row for 'P', 'Q'"):
        Problem(load_sites(1 - np.eye(3), matrix=True), existing_file=FAR)


def test_planar_files_far_apart_get_a_warning():
    assert "one coordinate system" in solve(road(count=1, existing_file=FAR.assign(y=6e6))).warnings[-1]


def test_the_crs_that_is_named_holds_for_a_second_file_too():
    utm = ROAD.assign(x=ROAD.x * 1000 + 3e5, y=5.8e6)
    problem = load_problem(utm[2:], crs="EPSG:7855", count=1, existing_file=utm[:1])
    assert solve(problem).objective == pytest.approx(10, rel=0.01)


def test_too_little_coverage_is_explained_with_fixes_that_work():
    problem = road(count=1, cover_radius=1, cover_weight="people", min_covered="90%")
    result = solve(problem)
    assert "covering at least 90% of the people within 1 units" in result.explanation
    assert [fix.changes for fix in result.fixes] == [{"count": 3}, {"min_covered": 20}, {"cover_radius": 4}]
    assert all(feasible_selections(replace(problem, **fix.changes)) for fix in result.fixes)


def test_an_explanation_names_the_sites_that_are_included_by_a_column():
    result = solve(road(separation=2, include_where="status=open"))
    assert "including the sites where status is open" in result.explanation
    assert {"include_where": []} in [fix.changes for fix in result.fixes]


def test_why_not_lifts_an_exclusion_by_column_for_that_site_alone():
    result = solve(road(count=2, exclude_where="status=open"))
    assert why_not(result, "B").result.selected == ("B", "F")
    with pytest.raises(InputError, match="already there"):
        why_not(solve(road(count=2, existing=["A"])), "A")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("rule", "values"),
    [
        ("coverage", {"covered": ["100%", "30%", "70%"]}),
        ("places", {"radii": [5, 900, 40]}),
        ("score", {"scores": [20, -5, 9]}),
    ],
)
def test_each_point_of_a_sweep_matches_enumeration(seed, rule, values):
    for result in sweep(random_problem(seed, rules=[rule, "existing"]), explain=False, **values):
        assert_matches_enumeration(result)


@pytest.mark.parametrize(("seed", "goal"), list(enumerate([*GOALS] * 2)))
def test_a_scenario_keeps_the_goal_and_every_file(seed, goal, tmp_path):
    problem = random_goal(seed, goal, PLANNING)
    result = solve(problem, explain=False)
    save(result, tmp_path / "a.json")
    opened = load_scenario(tmp_path / "a.json")
    assert (opened.warnings, opened.result.goal) == ((), result.goal)
    assert opened.result.to_dict() == result.to_dict()
    assert wording.rules_in_words(opened.problem) == wording.rules_in_words(problem)


def test_why_not_lets_a_site_out_of_an_excluded_group_that_holds_existing_ones():
    result = solve(road(count=1, existing_where="id=C", exclude_where="status=new"))
    assert why_not(result, "D").result.selected == ("D",)


def test_a_condition_that_excludes_only_existing_sites_is_refused_whatever_else_is_excluded():
    with pytest.raises(InputError, match="both existing and excluded"):
        road(existing_where="status=open", exclude_where=["status=new", "status=open"])


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ({"count": 5, "existing_where": "status=open"}, "Existing sites are never chosen"),
        ({"existing": [*"ABCDEF"]}, "Every candidate is an existing site"),
    ],
)
def test_an_explanation_tells_the_part_of_existing_sites(rules, said):
    assert said in solve(road(**rules)).explanation


def test_a_sweep_of_radii_keeps_the_full_coverage_that_the_goal_implied():
    results = sweep(road(count=2, cover_radius="min"), radii=[1, 3], explain=False)
    assert [result.covered_share for result in results] == [None, 1]
