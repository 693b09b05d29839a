"""Going from one question to another."""

from itertools import permutations

import pandas as pd
import pytest

from emsp_core import load_sites, solve
from emsp_core.readers.generate import random_sites
from emsp_ui.explore import judging, page, wishes
from emsp_ui.explore.wishes import WISHES

SITES = random_sites(12, seed=4)


def ask(session, wish):
    wishes.switch(wish)
    assert wishes.current() is wish and session.problem().goal_words == wish.goal
    session.result = solve(session.problem(), explain=False)
    assert session.result.selected, session.rules


@pytest.mark.parametrize("own", [{}, {"count": 3, "separation": 45.0, "exclude": ("1", "2")}])
def test_every_question_has_an_answer_and_the_way_back_restores_the_rules(session, own):
    session.use_sites(SITES)
    session.change(**own)
    session.result, before = solve(session.problem()), session.rules
    for wish in WISHES[1:]:
        ask(session, wish)
        assert session.rules.get("exclude") == own.get("exclude")
    wishes.switch(WISHES[0])
    assert session.rules == before


@pytest.mark.slow
def test_any_question_from_a_link_leads_to_any_other(session):
    asked = {}
    for wish in WISHES:
        session.use_sites(SITES, {"count": 4})
        page.current().lent = session.result = None
        ask(session, wish)
        asked[wish.title] = session.rules, session.result
    for first, second in permutations(WISHES, 2):
        (session.rules, session.result), page.current().lent, session.suggested = asked[first.title], None, None
        ask(session, second)


def test_what_the_user_changed_under_one_question_stays_under_the_next(session):
    session.use_sites(SITES)
    by_title = {wish.title: wish for wish in WISHES}
    ask(session, by_title["As few as are enough"])
    session.change(cover_radius=44.0)
    ask(session, by_title["Reach the most people"])
    assert session.rules["cover_radius"] == 44


def test_a_question_that_needs_a_column_says_so_and_changes_nothing(session):
    session.use_sites(load_sites(pd.DataFrame({"lat": [1, 2, 3, 4], "lon": [5, 6, 7, 9]})))
    before = session.rules
    wishes.switch(WISHES[-1])
    assert session.rules == before and "column of numbers" in page.current().notices[0]


def test_a_plan_sets_the_count_aside_and_is_there_again_after_another_question(session):
    session.use_sites(SITES, {"count": 5})
    judging.begin()
    assert (session.rules, session.own_plan) == ({}, ())
    session.own_plan = ("1", "2")
    judging.end()
    assert (session.rules, session.own_plan) == ({"count": 2}, None)
    judging.begin()
    assert session.own_plan == ("1", "2")
