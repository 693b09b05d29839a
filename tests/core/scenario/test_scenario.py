import copy
import io
import json
import random
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from emsp_core import (
    Constraint,
    InputError,
    Problem,
    Variable,
    exports,
    load_problem,
    load_scenario,
    load_sites,
    save,
    scenario,
    solve,
    why_not,
)
from emsp_core.exports import wording
from emsp_core.questions.alternatives import next_best
from emsp_core.scenario import Scenario, stored_sites
from tests.enumeration import assert_matches_enumeration, feasible_selections, random_problem
from tests.samples import NAMES, every_rule, towns

STORED = Path(__file__).parents[2] / "scenarios"


def document(result, **more):
    return json.loads(exports.render(result, ".json", **more))


def reopen(content, *, forge=False):
    if forge:
        content["checksum"] = scenario._checksum(content)
    return scenario.loads(json.dumps(content).encode())


@pytest.mark.parametrize("seed", range(40))
def test_any_problem_and_its_result_come_back_the_same(seed):
    result = solve(random_problem(seed))
    opened = scenario.loads(exports.render(result, ".json"))
    assert feasible_selections(opened.problem) == feasible_selections(result.problem)
    assert opened.result.to_dict() == result.to_dict()
    assert opened.result.history == result.history
    assert [fix.text for fix in opened.result.fixes] == [fix.text for fix in result.fixes]


def test_saving_an_opened_scenario_gives_the_same_file(tmp_path):
    options = {"solver": "cbc", "gap": 1e-4, "alternatives": 1}
    result = solve(every_rule(), alternatives=1)
    save(result, tmp_path / "a.json", options=options, sweep=[solve(replace(result.problem, budget=80))])
    opened = load_scenario(tmp_path / "a.json")
    assert (opened.options, opened.sweep[0].problem.budget) == (options, 80)
    assert scenario.dumps(opened) == (tmp_path / "a.json").read_bytes()


def test_a_scenario_opens_from_a_path_bytes_or_a_file(tmp_path):
    save(every_rule(), tmp_path / "unsolved.json")
    data = (tmp_path / "unsolved.json").read_bytes()
    for source in (str(tmp_path / "unsolved.json"), data, b"\xef\xbb\xbf" + data, io.BytesIO(data)):
        assert load_scenario(source).result is None
        assert load_problem(source).quotas == {"east": (None, 2)}


def test_the_largest_separation_is_saved_as_the_question_and_its_answer():
    result = solve(Problem(towns(), count=3, separation="max"))
    opened = reopen(document(result))
    assert opened.problem.separation == "max"
    assert opened.result.to_dict() == result.to_dict()


def test_a_result_for_other_rules_cannot_be_saved_with_a_problem():
    result = solve(Problem(towns(), count=3, separation=2000))
    for changes in ({"separation": 0}, {"exclude": ["0400"]}):
        with pytest.raises(InputError, match="not for this scenario"):
            scenario.dumps(Scenario(replace(result.problem, **changes), result))


def test_the_stored_format_1_file_with_every_rule_still_opens():
    opened = load_scenario(STORED / "format-1-every-rule.json")
    sites, result = opened.problem.sites, opened.result
    assert (list(sites.names), list(sites.table.index)) == (NAMES, [1, 2, 3, 4, 6, 7, 8, 9])
    assert feasible_selections_by_rules(opened.problem) == feasible_selections_by_rules(every_rule())
    assert wording.rules_in_words(opened.problem) == wording.rules_in_words(every_rule())
    assert (result.status, opened.warnings, opened.options["solver"]) == ("optimal", (), "highs")
    assert (len(result.alternatives), [point.status for point in opened.sweep]) == (1, ["infeasible", "optimal"])
    assert result.objective == pytest.approx(solve(opened.problem).objective)


def feasible_selections_by_rules(problem):
    return feasible_selections(replace(problem, constraints=problem.constraints[2:], variables=()))


def test_the_stored_format_1_file_of_a_bundled_set_still_opens():
    opened = load_scenario(STORED / "format-1-bundled.json")
    assert (len(opened.problem.sites), opened.problem.count, opened.problem.separation) == (981, 10, 500)
    assert (opened.result.status, len(opened.result.selected), opened.warnings) == ("optimal", 10, ())


@pytest.mark.parametrize("release", ["unchanged", "changed", "removed"])
def test_a_scenario_opens_whole_whatever_became_of_its_bundled_set(release, monkeypatch):
    sites = load_sites("europe-airports")
    result = solve(Problem(sites, count=3))
    saved = document(result)
    if release == "changed":
        monkeypatch.setattr(stored_sites, "load_dataset", lambda _: replace(sites, coordinates=sites.coordinates + 1))
    elif release == "removed":
        monkeypatch.setattr(stored_sites, "DATASETS", {})
    opened = reopen(saved)
    assert opened.result.to_dict() == result.to_dict()
    assert opened.problem.sites.fingerprint == sites.fingerprint
    assert opened.problem.sites.dataset == ("europe-airports" if release == "unchanged" else None)


def test_a_loosened_rule_keeps_the_selection_and_drops_the_proof():
    saved = document(solve(Problem(towns(), count=3, exclude=["0700"])))
    saved["rules"]["exclude"] = []
    result = reopen(saved).result
    assert (result.status, result.bound, list(result.selected)) == ("feasible", None, saved["result"]["selected"])
    assert "proof no longer holds" in result.warnings[-1]


def test_a_loosened_rule_drops_a_proof_that_there_is_no_selection():
    saved = document(solve(Problem(towns(), count=3, separation=9000)))
    saved["rules"]["separation"] = 0
    assert reopen(saved).result is None


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"selected": ["0100", "0200", "0800"]}, "separation"),
        ({"selected": ["0100", "0200", "0800"], "rules": {"separation": 0}}, "separation"),
        ({"selected": ["0600", "0700"]}, "count"),
        ({"selected": ["0600", "0700", "nowhere"]}, "not among the candidates"),
        ({"objective": 1e9, "bound": 1e9}, "sum of distances"),
        ({"bound": 1}, "below its own selection"),
        ({"status": "infeasible"}, "status"),
    ],
)
def test_a_wrong_result_is_set_aside_even_with_a_matching_checksum(edit, cause):
    saved = document(solve(Problem(towns(), count=3, separation=1000)))
    saved["result"] |= edit
    opened = reopen(saved, forge=True)
    assert (opened.result, opened.problem.count) == (None, 3)
    assert cause in opened.warnings[0]


def test_no_later_question_rests_on_a_stored_proof():
    poor = solve(Problem(towns(), count=2, include=["0100", "0200"]))
    saved = document(poor)
    saved["rules"]["include"] = []
    opened = reopen(saved, forge=True)
    assert (opened.result.status, opened.result.reopened) == ("optimal", True)
    assert_matches_enumeration(solve(opened.problem, start=opened.result.selected))
    assert_matches_enumeration(why_not(opened.result, "0700").result)
    assert next_best(opened.result, 1)[0].objective == pytest.approx(max(feasible_selections(opened.problem).values()))


@pytest.mark.parametrize(
    ("edit", "cause"),
    [({"emsp_scenario": 2}, "format 2"), ({"rules": {"curfew": 1}}, "curfew"), ({"sites": None}, "'sites'")],
)
def test_what_a_scenario_cannot_mean_is_named(edit, cause):
    with pytest.raises(InputError, match=cause):
        reopen(document(solve(Problem(towns(), count=2))) | edit)


def test_a_scenario_is_held_to_the_limits_on_input():
    saved = document(solve(random_problem(0, "matrix", [])))
    saved["sites"]["ids"] = list(map(str, range(10_001)))
    with pytest.raises(InputError, match="limit of 10,000"):
        reopen(saved)


def test_no_text_in_a_scenario_makes_us_open_a_path(tmp_path):
    bait, opened = tmp_path / "bait.csv", []
    bait.write_text("id,lat,lon\n1,1,1\n2,2,2\n")
    sys.addaudithook(lambda event, args: event == "open" and "bait" in str(args[0]) and opened.append(args[0]))
    saved = document(solve(every_rule()), options={"solver": "highs"})
    for path in places(saved):
        text = str(bait.with_suffix("")) if path == ("sites", "dataset") else str(bait)
        attempt(changed(saved, path, text), render=False)
    assert opened == []
    bait.read_text()
    assert opened


JUNK = [None, True, -1, 0, 1, 2.5, 1e308, 10**400, 2**63, "", "max", "1%", "0100", "zone", "\ud800", [], {}]
JUNK += [[[]], [None], ["0100"], [1, 2], {"a": 1}, float("nan"), [[1.0] * 8], ["x"] * 8, [1e308] * 8, [2**64] * 8]


def places(value, path=()):
    children = value.items() if isinstance(value, dict) else enumerate(value[:2]) if isinstance(value, list) else ()
    for key, child in children:
        yield (*path, key)
        yield from places(child, (*path, key))


def changed(content, path, value):
    content = parent = copy.deepcopy(content)
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return content


def attempt(content, render=True):
    """Whether it opens. What opens must also be fit to show and to save again."""
    try:
        content["checksum"] = scenario._checksum(content)
    except ValueError:
        del content["checksum"]
    try:
        opened = reopen(content)
    except InputError:
        return False
    if render:
        assert scenario.loads(scenario.dumps(opened)).problem.count == opened.problem.count
        if opened.result is not None:
            exports.render(opened.result, ".html", sweep=opened.sweep)
    return True


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", ["every rule", "matrix"])
def test_junk_anywhere_in_a_scenario_ends_in_a_result_or_our_error(kind):
    saved = json.loads((STORED / "format-1-every-rule.json").read_bytes())
    if kind == "matrix":
        saved = document(solve(random_problem(3, "matrix", ["custom"], "range", 8)))
    rng = random.Random(0)
    cases = [(path, junk) for path in places(saved) for junk in rng.sample(JUNK, 1 if len(path) > 3 else 2)]
    outcomes = [attempt(changed(saved, path, junk), render=rng.random() < 0.1) for path, junk in cases]
    assert 0 < sum(outcomes) < len(outcomes)


@pytest.mark.slow
def test_damaged_bytes_end_in_a_result_or_our_error():
    whole, rng, refused = (STORED / "format-1-every-rule.json").read_bytes(), np.random.default_rng(0), 0
    cases = [b"", b"[]", b"null", b"[" * 100_000, b'{"emsp_scenario":' + b"9" * 5000 + b"}", b"\xff\xfe{", whole[:500]]
    for at in rng.integers(0, len(whole), 400):
        cases.append(whole[:at] + rng.bytes(int(rng.integers(0, 2))) + whole[at + int(rng.integers(1, 4)) :])
    for data in cases:
        try:
            scenario.loads(data)
        except InputError:
            refused += 1
    assert 100 < refused < len(cases)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"count": 4}, {"count": 4, "min_count": None, "max_count": None, "budget": 75.5}),
        ({"max_count": 4}, {"min_count": 2, "max_count": 4}),
        ({"separation": 0, "max_capacity": None}, {"separation": 0, "max_capacity": None, "min_capacity": 60}),
        ({"quotas": {"west": (0, 0)}}, {"quotas": {"east": (None, 2), "west": (0, 0)}}),
        ({"group": "coastal"}, {"quotas": {}, "max_per_group": 1}),
    ],
)
def test_given_rules_replace_a_scenarios_own(given, expected):
    problem = load_problem(STORED / "format-1-every-rule.json", **given)
    assert {name: getattr(problem, name) for name in expected} == expected


def test_a_count_range_replaces_a_stored_count():
    problem = load_problem(STORED / "format-1-bundled.json", max_count=4)
    assert (problem.count, problem.max_count, problem.separation) == (None, 4, 500)


def test_a_first_release_file_whose_widest_separation_is_infeasible_can_be_saved_again():
    opened = scenario.loads(scenario.dumps(load_scenario(STORED / "format-1-widest-infeasible.json")))
    assert (opened.problem.separation, opened.result.status) == ("max", "infeasible")


def test_an_edited_goal_is_open_and_can_be_saved_again():
    content = document(solve(Problem(towns(), count="max", separation=900)))
    content["checksum"] = ""
    result = scenario.loads(scenario.dumps(reopen(content))).result
    assert (result.status, result.goal.value, result.goal.proved) == ("feasible", len(result.selected), False)


def test_variables_that_were_stored_to_eight_digits_are_worked_out_again():
    rule = Constraint([1] * len(towns()), 0, 0, {"third": -3})
    content = document(solve(Problem(towns(), count=2, variables=[Variable("third")], constraints=[rule])))
    content["result"]["variables"] = {"third": 0.66666667}
    result = reopen(content, forge=True).result
    assert (result.status, result.variables) == ("optimal", {"third": pytest.approx(2 / 3, rel=1e-11)})
