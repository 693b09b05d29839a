"""The existing, included and excluded lists, and sites named in a text."""

import random

import pandas as pd
import pytest

from emsp_core import InputError, load_sites, solve
from emsp_ui.explore import marking
from emsp_ui.explore.entry import ids_in

NAMES = ["Ayr", "Bath, Old", "Cue", "Cue", "Eden Hill", "Foster", "Gin", "Hay", "Ivy"]
TOWNS = load_sites(
    pd.DataFrame(
        {"id": list("abcdefghi"), "name": NAMES, "lat": -30, "lon": range(130, 139), "zone": list("NNNSSSWWW")}
    )
)


@pytest.mark.parametrize("seed", range(25))
def test_no_run_of_marks_makes_the_lists_contradict_each_other(session, seed):
    rng = random.Random(seed)
    session.use_sites(TOWNS, {})
    for _ in range(8):
        how, ids, move = rng.choice(marking.LISTS), rng.sample(list(TOWNS.ids), 2), rng.random()
        if move < 0.4:
            marking.mark(ids, how := rng.choice([how, None]))
            assert all(marking.standing(site) == how for site in ids if not marking.is_in_second_file(site))
        elif move < 0.6:
            marking.mark_area(ids, how)
        elif move < 0.9:
            marking.add_condition(how, "zone", rng.random() < 0.7, rng.choice("NSW"))
        else:
            marking.adopt_existing(TOWNS.take(TOWNS.find(ids)))
        session.problem()


def test_an_excluded_area_leaves_the_sites_that_are_already_there(session):
    session.use_sites(TOWNS, {"existing": ("a",), "include": ("b", "i")})
    marking.mark_area(["a", "b", "c"], "exclude")
    assert session.rules == {"existing": ("a",), "include": ("i",), "exclude": ("b", "c")}


def test_is_not_twice_means_neither(session):
    session.use_sites(TOWNS, {})
    for zone in "NS":
        marking.add_condition("exclude", "zone", False, zone)
    assert TOWNS.ids[session.problem().excluded].tolist() == list("ghi")


def test_a_suggested_separation_leaves_room_beside_existing_sites(session):
    session.use_sites(TOWNS)
    marking.mark(list("acegi"), "existing")
    assert len(solve(session.problem()).selected) == 3


def test_a_text_names_sites_by_id_or_by_name():
    assert ids_in('a, "f";eden hill\nBath, Old\n\ng h\ta', TOWNS) == list("afebgh")
    for text, cause in (("cue", "Several sites.*'c', 'd'"), ("a, z", "id or name 'z'"), (" \n", "No site was named")):
        with pytest.raises(InputError, match=cause):
            ids_in(text, TOWNS)
