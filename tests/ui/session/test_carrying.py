"""Rules that go with the user to other sites."""

import numpy as np
import pandas as pd
import pytest

from emsp_core import Problem, load_sites, solve
from emsp_core.readers.generate import random_sites
from emsp_ui.session.settings import starting_rules
from emsp_ui.session.state import Session, bundled
from tests.enumeration import random_problem

TOWNS = load_sites(
    pd.DataFrame({"id": list("abcdef"), "lat": -30, "lon": range(130, 136), "state": list("NNSSWW"), "cost": 5})
)
RULES = {"count": 3, "separation": 20.0, "cost": "cost", "budget": 100.0, "exclude": ("a", "e")}


def moved(rules, new, old=TOWNS):
    session = Session(old, dict(rules))
    session.use_sites(new)
    return session.rules, " ".join(session.notice)


def test_a_filter_trims_lists_and_quotas_and_names_what_went():
    quotas = {"group": "state", "quotas": {"N": (1, 2), "W": (1, 1)}}
    rules, notice = moved(RULES | quotas, TOWNS.take(np.arange(4)))
    assert rules == RULES | {"exclude": ("a",), "group": "state", "quotas": {"N": (1, 2)}}
    assert "Exclude: e." in notice and "Quotas: W." in notice


def test_conditions_are_kept_one_by_one_and_goals_and_reach_go_along():
    asked = {"count": "min", "cover_radius": 200.0, "min_covered": "90%", "exclude_where": ("state=N", "state=W")}
    rules, notice = moved(asked, TOWNS.take(np.arange(4)))
    assert rules == asked | {"exclude_where": ("state=N",)} and "Exclude where: state=W." in notice


def test_a_filter_that_costs_no_rule_has_nothing_to_say():
    assert moved(RULES, TOWNS.take(np.arange(5))) == (RULES, "")


def test_another_set_keeps_what_applies_and_not_ids_that_match_by_chance():
    other = load_sites(pd.DataFrame({"id": list("abcde"), "lat": 50, "lon": range(5)}))
    rules, notice = moved(RULES, other)
    assert rules == {"count": 3, "separation": 20.0}
    assert "Budget: 100. There is no column 'cost'." in notice and "Exclude: a, e." in notice


def test_a_count_that_is_too_large_gives_way_to_one_that_suits():
    rules, notice = moved({"count": 5}, TOWNS.take(np.arange(4)))
    assert rules == {"count": 3} and "Count: 5." in notice and "Count is now 3." in notice


def test_kilometres_do_not_become_another_unit():
    rules, notice = moved({"count": 3, "separation": 4321.0}, random_sites(20))
    assert rules["count"] == 3 and rules.get("separation") != 4321 and "another unit" in notice


def test_rules_that_the_user_never_set_are_suggested_afresh():
    session = Session()
    session.use_sites(TOWNS)
    assert session.rules == starting_rules(TOWNS) and not session.notice
    session.change(count=4)
    session.use_sites(bundled("pacific-towns"))
    assert session.rules["count"] == 4


@pytest.mark.parametrize("seed", range(30))
def test_whatever_is_left_is_a_problem_and_every_loss_is_named(seed):
    session, problem = Session(), random_problem(seed)
    session.use_problem(problem)
    before = session.rules
    session.use_sites(problem.sites.take(np.arange(0, len(problem.sites), 2)))
    Problem(session.sites, **session.rules)
    for name in (name for name in before if session.rules.get(name) != before[name]):
        assert name.replace("_", " ").capitalize() in " ".join(session.notice)


def test_a_suggested_length_is_suggested_afresh_beside_a_count_of_the_users_own():
    session, street = Session(), load_sites(pd.DataFrame({"lat": -30, "lon": 130 + np.arange(40) / 1000}))
    session.change(count=4)
    session.use_sites(street)
    assert session.rules.keys() == {"count", "separation"} and session.rules["count"] == 4 and not session.notice
    assert 0.3 < session.rules["separation"] < 1.2 and session.length_unit == "m"


def by_table(scale, **options):
    steps = abs(np.subtract.outer(np.arange(6.0), np.arange(6.0)))
    return load_sites(TOWNS, distances=scale * steps, **options)


def test_a_length_outlasts_a_new_name_for_its_unit_but_not_another_nameless_measure():
    asked, nameless = {"count": 2, "separation": 12.0}, by_table(10)
    assert moved(asked, by_table(10, unit="min"), nameless) == (asked, "")
    assert moved(asked, by_table(10.5), nameless) == (asked, "")
    rules, notice = moved(asked, by_table(600), nameless)
    assert rules["separation"] > 600 and "another unit" in notice


def test_new_travel_distances_are_not_hidden_by_an_earlier_choice_of_straight_lines():
    asked, timed = {"count": 2, "separation": 12.0, "distance": "great-circle"}, by_table(100, unit="min")
    rules, notice = moved(asked, timed)
    assert "distance" not in rules and rules["separation"] != 12 and "Separation: 12 km." in notice
    assert moved(asked, timed.take(np.arange(4)), timed) == (asked, "")


def test_a_suggested_separation_makes_room_for_more_sites_and_the_users_own_does_not():
    sites = random_sites(60)
    for own in ({}, {"separation": 44.0}):
        session = Session()
        session.use_sites(sites)
        session.change(count=25, **own)
        session.leave_room()
        assert solve(session.problem(), explain=False).status == ("infeasible" if own else "optimal")
