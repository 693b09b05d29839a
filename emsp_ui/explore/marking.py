"""Puts sites in the existing, the included or the excluded list, so that the lists never contradict each other."""

from collections.abc import Sequence

import numpy as np

from emsp_core import Sites
from emsp_core.common.arrays import Mask
from emsp_core.rules import named
from emsp_core.sites import same_sites
from emsp_ui.session import state

LISTS = ("existing", "include", "exclude")


def standing(site_id: str) -> str | None:
    """The list that a site is in. Being there already outweighs an exclusion by a column."""
    (place,) = state.current().sites.find([site_id])
    return next((how for how in LISTS if _members(how)[place]), None)


def is_in_second_file(site_id: str) -> bool:
    return bool(_in_second_file()[state.current().sites.find([site_id])[0]])


def mark(ids: Sequence[str], how: str | None) -> None:
    """Puts the sites in one list and in no other; with None, in none."""
    session = state.current()
    sites = named(session.sites, ids) & ~_in_second_file()
    for other in LISTS:
        if other != how:
            _take_out(other, sites)
    if how is not None:
        session.change(**{how: (*session.rules.get(how, ()), *session.sites.ids[sites & ~_members(how)])})
    _make_way_for_existing()


def mark_area(ids: Sequence[str], how: str | None) -> None:
    """As `mark`, but ruling an area in or out does not close the sites that are already there."""
    sites = state.current().sites
    spared = _members("existing") if how in ("include", "exclude") else np.zeros(len(sites), bool)
    mark(sites.ids[named(sites, ids) & ~spared].tolist(), how)


def add_condition(how: str, column: str, equal: bool, value: str) -> None:
    session, keyword = state.current(), f"{how}_where"
    conditions, new = list(session.rules.get(keyword, ())), [f"{column}{'' if equal else '!'}={value}"]
    # Conditions add up, so "is not A" and "is not B" would name every site. What is meant is neither of the two.
    if not equal and (earlier := [one for one in conditions if one.startswith(f"{column}!=")]):
        left = set(session.sites.texts(column)) - {value, *(one.partition("=")[2] for one in earlier)}
        conditions, new = [one for one in conditions if one not in earlier], [f"{column}={one}" for one in sorted(left)]
    session.change(**{keyword: tuple(dict.fromkeys([*conditions, *new]))})
    if how != "existing":
        _take_out("exclude" if how == "include" else "include", named(session.sites, (), new))
    _make_way_for_existing()


def adopt_existing(sites: Sites | None) -> None:
    state.current().change(existing_file=sites)
    _make_way_for_existing()


def _make_way_for_existing() -> None:
    """As `Problem` has it, a whole state may be excluded with open sites in it, unless one is picked out."""
    there, excluded = _members("existing"), _members("exclude")
    _take_out("include", there)
    if (there & excluded & (_listed("exclude") | _listed("existing"))).any() or not (excluded & ~there).any():
        _take_out("exclude", there)
    state.current().leave_room()


def _take_out(how: str, sites: Mask) -> None:
    """A condition that names some of these sites gives way to a list of its others."""
    session, keyword = state.current(), f"{how}_where"
    conditions = session.rules.get(keyword, ())
    kept = tuple(one for one in conditions if not (named(session.sites, (), [one]) & sites).any())
    left = named(session.sites, session.rules.get(how, ()), conditions) & ~sites & ~named(session.sites, (), kept)
    if kept != tuple(conditions) or (_listed(how) & sites).any():
        session.change(**{how: tuple(session.sites.ids[left]), keyword: kept})


def _listed(how: str) -> Mask:
    session = state.current()
    return named(session.sites, session.rules.get(how, ()))


def _members(how: str) -> Mask:
    session = state.current()
    members = named(session.sites, session.rules.get(how, ()), session.rules.get(f"{how}_where", ()))
    return members | _in_second_file() if how == "existing" else members


def _in_second_file() -> Mask:
    session = state.current()
    mask = np.zeros(len(session.sites), bool)
    if (others := session.rules.get("existing_file")) is not None:
        found = same_sites(session.sites, others)
        mask[found[found >= 0]] = True
    return mask
