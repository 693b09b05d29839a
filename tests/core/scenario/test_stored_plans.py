"""Kept plans in a scenario file."""

import json
from dataclasses import replace

import numpy as np
import pytest

from emsp_core import InputError, Problem, Scenario, load_scenario, save, scenario, solve
from emsp_core.readers.generate import random_sites

SITES = random_sites(10, seed=2)


@pytest.fixture(scope="module")
def plans():
    part = SITES.take(np.arange(7))
    return {
        "Three": solve(Problem(SITES, count=3, separation=20)),
        "Part, «four»": solve(Problem(part, count=4, existing_file=random_sites(2, seed=9))),
        "Most": solve(Problem(part, count="max", separation=30)),
    }


@pytest.fixture
def document(plans):
    return json.loads(scenario.dumps(Scenario.of(plans["Three"], plans=plans)))


def reopened(document):
    return scenario.loads(json.dumps(document).encode())


def test_plans_come_back_with_their_own_candidates_rules_goals_and_proofs(plans, document):
    opened = reopened(document)
    assert list(opened.plans) == list(plans) and not opened.warnings
    for name, plan in opened.plans.items():
        assert (plan.status, plan.selected, plan.sites) == ("optimal", plans[name].selected, plans[name].sites)
        assert plan.objective == pytest.approx(plans[name].objective) and plan.reopened
    assert opened.plans["Most"].question.count == "max" and opened.plans["Most"].goal.proved
    assert len(document["plans"]["sites"]) == 1, "shared candidates are stored once"


def test_save_takes_plans_for_a_scenario_and_a_report(plans, tmp_path):
    for lead in (plans["Three"], plans["Three"].problem, [plans["Three"]]):
        save(lead, tmp_path / "plans.json", plans=plans)
        assert list(load_scenario(tmp_path / "plans.json").plans) == list(plans)
    save(plans["Three"], tmp_path / "plans.html", plans=plans)
    assert "<h3>Part, «four»</h3>" in (tmp_path / "plans.html").read_text(encoding="utf-8")


def test_the_rest_of_the_file_is_as_without_plans(plans, document):
    del document["plans"]
    assert document == json.loads(scenario.dumps(Scenario.of(plans["Three"])))


def test_a_loosened_plan_loses_its_proof_and_the_scenario_keeps_its_own(document):
    del document["plans"]["kept"][0]["rules"]["separation"]
    opened = reopened(document)
    assert (opened.plans["Three"].status, opened.plans["Three"].bound) == ("feasible", None)
    assert opened.result.status == "optimal"


def test_an_edit_of_the_scenarios_sites_takes_the_proof_of_a_plan_on_them(document):
    document["sites"]["label"] = "Edited"
    assert reopened(document).plans["Three"].status == "feasible"


@pytest.mark.parametrize(
    "damage", [{"sites": 5}, {"sites": "x"}, {"rules": {"count": 4}}, {"result": 3}, {"name": " "}]
)
def test_one_bad_plan_is_named_and_costs_no_other(document, damage):
    document["plans"]["kept"][0] |= damage
    opened = reopened(document)
    assert len(opened.plans) == 2 and "was set aside" in opened.warnings[0]


def test_what_is_no_mapping_of_names_to_results_is_refused(plans):
    for wrong in ([plans["Three"]], {"A": SITES}, {1: plans["Three"]}):
        with pytest.raises(InputError, match="map names to results"):
            scenario.dumps(Scenario(plans["Three"].problem, plans=wrong))


def test_a_result_with_no_goal_is_not_saved_as_the_answer_to_one(plans):
    with pytest.raises(InputError, match="not for this scenario"):
        scenario.dumps(Scenario(replace(plans["Three"].problem, count="max"), plans["Three"]))
