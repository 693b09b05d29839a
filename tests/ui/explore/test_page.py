"""Explore's controls, run by Streamlit's test runner with the real workers and solver."""

import json
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from emsp_core import Problem, Scenario, exports, scenario, solve
from emsp_core.common import paths
from emsp_core.exports import wording
from emsp_core.readers.generate import random_sites
from emsp_core.search import GoalStep
from emsp_ui.explore.outcome import Outcome
from emsp_ui.explore.solving import solve_and_tell
from emsp_ui.explore.wishes import WISHES
from emsp_ui.session import state
from emsp_ui.session.pool import Job, shared_pool
from emsp_ui.session.settings import FIRST_RULES, Options
from tests.browser.harness import eventually
from tests.enumeration import assert_matches_enumeration, feasible_selections, random_problem

SECTIONS = ["domain", "push_pin", "straighten", "radar", "payments", "workspaces", "tune"]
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
    def scene(self):
        scenes = (json.loads(part.proto.json) for part in self.app.get("bidi_component"))
        return next(scene for scene in scenes if "marks" in scene)


def small(**rules):
    return random_sites(10, seed=3), {"count": 4} | rules


@pytest.mark.parametrize("seed", range(8))
def test_any_problem_opens_with_every_section_showing_and_is_solved_unchanged(seed):
    problem, session = random_problem(seed), state.Session()
    session.use_problem(problem)
    page = Explore(problem.sites, session.rules, SECTIONS)
    assert page.session.rules == session.rules
    assert page.headline == ("Proved best" if feasible_selections(problem) else "No selection keeps these rules")
    assert_matches_enumeration(page.app.session_state[JOBS].jobs["explore"].value)


def test_capacity_budget_and_unit_cost_controls_build_the_variable_cost_model():
    page = Explore(*small(), ["payments"])
    page.set("selectbox", "Capacity column", "capacity")
    page.set("selectbox", "Cost column", "cost")
    page.set("selectbox", "Unit cost column", "unit_cost")
    assert page.session.rules == {"count": 4}, "a column alone sets no limit"
    page.set("number_input", "At least", 1500.0)
    page.set("number_input", "Budget", 9000.0)
    result = page.session.result
    assert result.problem.unit_cost == "unit_cost" and sum(result.throughput.values()) >= result.problem.min_capacity
    assert_matches_enumeration(result)
    chosen = page.scene["marks"][0]["each"]
    assert len(set(chosen["radii"])) > 1 and all("throughput" in note for note in chosen["notes"])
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


def test_the_largest_separation_is_found_and_the_headline_shows_it():
    page = Explore(*small(), SECTIONS)
    page.set("selectbox", "What I want", "As far apart as possible")
    result = page.session.result
    assert result.problem.separation == pytest.approx(result.closest_pair) and not page.app.sidebar.slider
    assert (page.app.metric[0].label, page.app.metric[0].value) == ("Closest pair", f"{result.closest_pair:.4g} units")
    assert not feasible_selections(replace(result.problem, separation=result.closest_pair * 1.0001))


def test_the_address_restores_settings_and_then_follows_them():
    page = Explore(set="pacific-towns", count="7", separation="200")
    assert (page.session.sites.dataset, len(page.session.result.selected)) == ("pacific-towns", 7)
    page.set("number_input", "Number of sites", 8)
    assert page.app.query_params["count"] in ("8", ["8"])


def test_a_bad_link_is_named_and_the_usual_settings_stand():
    page = Explore(set="au-postcodes", count="many")
    assert "many" in page.app.warning[0].value and page.session.rules == FIRST_RULES


@pytest.mark.slow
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
    assert page.scene["tiles"] is None
    page.set("toggle", "Street map", True)
    assert "{z}" in page.scene["tiles"]["address"]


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


@pytest.mark.slow
def test_every_question_is_answered_with_every_section_showing():
    page = Explore(*small(), SECTIONS)
    for wish in WISHES[1:]:
        page.set("selectbox", "What I want", wish.title)
        assert page.headline == "Proved best" and page.session.result.question.goal_words == wish.goal


def test_lengths_are_typed_and_told_in_miles_and_kept_in_kilometres():
    page = Explore(opened=["straighten"], set="pacific-towns", count="3", separation="160.9344", lengths="mi")
    assert page.app.sidebar.slider[0].value == 100 and page.app.metric[0].value.endswith(" mi")
    page.set("number_input", "Exact separation (mi)", 50.0)
    assert page.session.rules["separation"] == pytest.approx(80.4672)
    assert any("closer than 50 mi" in caption.value for caption in page.app.caption)


def test_second_files_bring_existing_sites_and_places_and_one_in_another_system_is_refused():
    page = Explore(opened=["domain", "radar"], set="pacific-towns", count="3")
    page.set("file_uploader", "Or from a second file", ("plane.csv", b"x,y\n5000,7000\n6000,9000\n", "text/csv"))
    assert "another coordinate system" in page.app.warning[0].value and page.session.rules == {"count": 3}
    page.set("file_uploader", "Or from a second file", ("open.csv", b"name,lat,lon\nA,-41,175\n", "text/csv"))
    homes = b"lat,lon,people\n-41,175.001,30\n40,0,10\n"
    page.set("file_uploader", "Places to cover, if not the candidates", ("homes.csv", homes, "text/csv"))
    assert len(page.session.result.existing) == 1 and page.session.result.covered_share == 0.75
    assert "set" not in page.app.query_params
    assert any("cannot hold the existing file or the cover places" in caption.value for caption in page.app.caption)


def test_a_goal_that_is_still_open_has_its_best_selection_on_show():
    problem = Problem(random_sites(12), count="max", separation=30)
    job = Job(solve_and_tell, problem)
    solve_and_tell(problem, on_progress=job.updates.append)
    first = next(step for step in job.updates if step.selected)
    del job.updates[job.updates.index(first) + 1 :]
    shown = Outcome(problem, job).result
    assert isinstance(first, GoalStep) and shown.selected == first.selected
    assert (shown.goal.value, shown.goal.bound, shown.question.count) == (first.value, first.bound, "max")
    assert not wording.is_proved_best(shown)


def test_a_plan_comes_from_a_link_or_a_file_and_one_that_cannot_be_read_leaves_the_last():
    page = Explore(set="europe-airports", separation="400", plan=["LHR", "CDG"])
    assert page.headline == "Your plan breaks 1 rule" and len(page.session.result.selected) == 2
    page.set("file_uploader", "The plan's file", ("plan.txt", b"LHR\nMAD\nFCO\n", "text/plain"))
    assert page.headline == "Your plan keeps every rule" and len(page.session.result.selected) == 3
    page.set("file_uploader", "The plan's file", ("other.txt", b"LHR\nNowhere\n", "text/plain"))
    assert "Nowhere" in page.app.warning[0].value and set(page.session.own_plan) == {"LHR", "MAD", "FCO"}
