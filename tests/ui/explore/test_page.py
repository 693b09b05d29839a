"""Explore's controls, run by Streamlit's test runner with the real workers and solver."""

import json
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from emsp_core import Problem, Scenario, exports, load_sites, scenario, solve
from emsp_core.common import paths
from emsp_core.readers.generate import random_sites
from emsp_ui.explore.outcome import Outcome
from emsp_ui.session import state
from emsp_ui.session.pool import Job, shared_pool
from emsp_ui.session.presets import PRESETS
from emsp_ui.session.settings import Options
from tests.browser.harness import eventually
from tests.enumeration import assert_matches_enumeration, feasible_selections, random_problem

SESSION, JOBS = "emsp_ui.session.state.Session", "emsp_ui.session.jobs._Slots"


class Explore:
    def __init__(self, sites=None, rules=None, opened=(), **query):
        self.app = AppTest.from_file(paths.APP, default_timeout=90)
        self.opened = opened
        self.app.query_params.update(query)
        if sites is not None:
            self.app.session_state[SESSION] = state.Session(sites, rules, own_sites=sites)
        self.settle()

    def settle(self):
        for _ in range(2):
            for section in self.opened:
                self.app.session_state[f"section-{section}"] = True
            self.app.run()
            assert not self.app.exception
            assert all(job.wait(90) for job in self.app.session_state[JOBS].jobs.values())

    def set(self, kind, label, value):
        next(widget for widget in getattr(self.app, kind) if widget.label == label).set_value(value)
        self.settle()

    @property
    def session(self):
        return self.app.session_state[SESSION]

    @property
    def headline(self):
        return self.app.header[0].value.rpartition("] ")[2]

    @property
    def deck(self):
        return json.loads(self.app.get("deck_gl_json_chart")[0].proto.json)


def small(**rules):
    return random_sites(10, seed=3), {"count": 4} | rules


@pytest.mark.parametrize("title", PRESETS)
def test_every_example_is_a_valid_problem_with_its_rules_in_force(title):
    preset = PRESETS[title]
    problem = Problem(load_sites(preset.dataset) if preset.dataset else random_sites(*preset.random), **preset.rules)
    assert all(getattr(problem, name) == value for name, value in preset.rules.items())


@pytest.mark.parametrize("seed", range(8))
def test_any_problem_opens_with_every_section_showing_and_is_solved_unchanged(seed):
    problem, session = random_problem(seed), state.Session()
    session.use_problem(problem)
    page = Explore(problem.sites, session.rules, ["straighten", "payments", "push_pin", "workspaces", "tune"])
    assert page.session.rules == session.rules
    assert page.headline == ("Proved best" if feasible_selections(problem) else "No selection keeps these rules")
    assert_matches_enumeration(page.app.session_state[JOBS].jobs["explore"].value)


def test_capacity_budget_and_unit_cost_controls_build_the_variable_cost_model():
    page = Explore(*small(), ["payments"])
    page.set("selectbox", "Capacity column", "capacity")
    page.set("selectbox", "Cost column", "cost")
    page.set("selectbox", "Unit cost column", "unit_cost")
    result = page.session.result
    assert result.problem.unit_cost == "unit_cost" and sum(result.throughput.values()) >= result.problem.min_capacity
    assert_matches_enumeration(result)
    chosen = page.deck["layers"][-1]["data"]
    assert len({row["radius"] for row in chosen}) > 1 and all("throughput" in row["note"] for row in chosen)
    assert any("Budget used" in bar.proto.text for bar in page.app.get("progress"))


def test_a_limit_keeps_its_size_when_it_becomes_a_share():
    page = Explore(*small(cost="cost", budget=3000.0), ["payments"])
    page.set("segmented_control", "Limits are given as", "% of total")
    assert page.session.rules["budget"].endswith("%")
    assert page.session.problem().limit("budget") == pytest.approx(3000, rel=1e-5)


def test_contradictory_rules_are_named_and_nothing_is_lost():
    page = Explore(*small(include=("1", "2", "3")))
    page.set("number_input", "Number of sites", 2)
    assert page.headline == "Check the rules" and "3 sites are included" in page.app.error[0].value
    page.set("number_input", "Number of sites", 3)
    assert page.session.result.selected == ("1", "2", "3")


def test_the_largest_separation_is_found_and_the_slider_shows_it():
    page = Explore(*small(), ["straighten"])
    page.set("toggle", "As far apart as possible", True)
    result = page.session.result
    assert page.app.sidebar.slider[0].value == result.problem.separation == pytest.approx(result.closest_pair)
    assert not feasible_selections(replace(result.problem, separation=result.closest_pair * 1.0001))


def test_the_address_restores_settings_and_then_follows_them():
    page = Explore(set="pacific-towns", count="7", separation="200")
    assert (page.session.sites.dataset, len(page.session.result.selected)) == ("pacific-towns", 7)
    page.set("number_input", "Number of sites", 8)
    assert page.app.query_params["count"] in ("8", ["8"])


def test_a_bad_link_is_named_and_the_usual_settings_stand():
    page = Explore(set="au-postcodes", count="many")
    assert "many" in page.app.warning[0].value and page.session.rules == {"count": 50, "separation": 100}


def test_a_killed_worker_leaves_a_plain_message_the_settings_and_a_way_to_try_again():
    page = Explore(*small())
    page.session.use_sites(random_sites(200), {"count": 30})
    page.session.options = Options("glover", "highs", time_limit=600)
    page.app.run()
    job = page.app.session_state[JOBS].jobs["explore"]
    eventually(lambda: job.updates)
    next(seat for seat in shared_pool()._seats if seat.job is job).worker.kill()
    page.settle()
    assert "Your data and settings are intact" in page.app.error[0].value and page.session.rules == {"count": 30}
    page.session.options = Options()
    next(button for button in page.app.button if button.label == "Try again").click()
    page.settle()
    assert page.headline == "Proved best"


def test_a_solve_that_had_to_be_killed_still_has_its_best_selection_to_show_and_download():
    rules = {"count": 4, "capacity": "capacity", "min_capacity": 900, "unit_cost": "unit_cost", "budget": 1e6}
    problem = Problem(random_sites(10), **rules)
    job = Job(solve, problem)
    whole = solve(problem, on_progress=job.updates.append)
    job.finish()
    kept = Outcome(problem, job).result
    assert kept.status == "feasible"
    for name in ("selected", "objective", "bound", "closest_pair", "throughput"):
        assert getattr(kept, name) == getattr(whole, name)
    assert all(exports.render(kept, extension) for extension in (".csv", ".html"))
    assert scenario.loads(exports.render(kept, ".json")).result.selected == whole.selected


def test_street_tiles_are_asked_for_only_once_switched_on():
    page = Explore(set="pacific-towns", count="7", separation="200")
    assert page.deck.get("mapProvider") is None and page.deck["mapStyle"] == "__MAP_STYLE__"
    page.set("toggle", "Street map", True)
    assert page.deck["mapProvider"] == "carto" and page.deck.get("mapStyle") != "__MAP_STYLE__"


def test_a_look_at_random_sites_does_not_lose_an_upload():
    sites, rules = small()
    page = Explore(sites, rules)
    page.set("selectbox", "Location set", "random sites")
    assert len(page.session.sites) == 1000
    page.set("selectbox", "Location set", "own sites")
    assert page.session.sites is sites


def test_a_damaged_scenario_is_refused_and_a_whole_one_opens():
    page, problem = Explore(*small(), ["folder_open"]), Problem(random_sites(9, seed=8), count=5, separation=3)
    saved = scenario.dumps(Scenario(problem, options={"solver": "cbc"}))
    page.app.file_uploader[0].set_value(("old.json", saved[:-40], "application/json")).run()
    assert "was not opened" in page.app.warning[0].value and page.session.rules == {"count": 4}
    page.set("file_uploader", "Scenario file", ("old.json", saved, "application/json"))
    assert (page.session.result.solver, page.session.rules) == ("cbc", {"count": 5, "separation": 3})
    assert_matches_enumeration(page.session.result)
