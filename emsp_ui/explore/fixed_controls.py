"""Sites that are already there, that must be chosen, or that must not be."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from emsp_core import Sites
from emsp_core.common import words
from emsp_core.common.arrays import Indices
from emsp_core.rules import in_words
from emsp_ui.common.text import escape
from emsp_ui.explore import columns, entry, marking, page, widgets
from emsp_ui.map.layers import site_name
from emsp_ui.session import state

_MATCHES, _MOST_LISTED = 6, 30
_TITLES = {"existing": "Already there", "include": "Always included", "exclude": "Excluded"}
_PINS = ("exclude", "include")


def existing() -> None:
    st.caption("New sites keep their distance from these. Click a site on the map, draw an area, or name them here.")
    _by_column("existing", "existing")
    _in_force("existing")
    entry.typed_sites("Or by id or name", "existing-ids", lambda ids: marking.mark(ids, "existing"))
    entry.second_file("Or from a second file", "existing_file", marking.adopt_existing)


def pins() -> None:
    _find()
    how = st.segmented_control(
        "By a column", _PINS, default="exclude", required=True, format_func=str.capitalize, key="pin-action"
    )
    _by_column(how or "exclude", "pin")
    for name in _PINS:
        _in_force(name)
    if state.current().rules.keys() & {"include", "include_where"}:
        st.caption("Included sites count toward every rule, the number of sites too.")


def _find() -> None:
    sites = state.current().sites
    wanted = st.text_input("Find a site", key="find", placeholder="Name or id, then Enter").strip()
    if not wanted:
        st.caption("Or click a site on the map, or draw an area there.")
        return
    found = search(sites, wanted)
    with st.container(gap="xxsmall"):
        for index in found[:_MATCHES]:
            name, site_id = escape(site_name(sites, index)), str(sites.ids[index])
            st.button(name, key=f"found-{index}", on_click=page.current().pick, args=(site_id,), width="stretch")
    if not 0 < len(found) <= _MATCHES:
        st.caption(f"{len(found) - _MATCHES:,} more: type more of the name." if len(found) else "No site matches.")


def search(sites: Sites, text: str) -> Indices:
    """The sites whose name or id holds the text: whole matches first, then those that start with it."""
    text, rank = text.lower(), np.zeros(len(sites), int)
    for values in (sites.ids, sites.names):
        if values is not None:
            lower = pd.Series(values, dtype="string").fillna("").str.lower()
            tests = (lower.str.contains(text, regex=False), lower.str.startswith(text), lower == text)
            rank = np.maximum(rank, sum(test.to_numpy(int) for test in tests))
    found = np.flatnonzero(rank)
    return found[np.argsort(-rank[found], kind="stable")]


def _by_column(how: str, key: str) -> None:
    """Picking a value adds the condition at once."""
    sites = state.current().sites
    # A condition is spelt COL=VALUE, so it cannot name a column with "=" in it.
    if not (offered := [name for name in columns.groups(sites) if "=" not in name]):
        st.caption("These sites have no column that puts them in groups.")
        return
    with st.container(gap="xsmall", key=f"where-{key}"):
        column = st.selectbox("Sites whose column", offered, index=None, placeholder="Column", key=f"{key}-column")
        if column is None:
            return
        hidden: dict[str, Any] = {"label_visibility": "collapsed"}
        verb = st.segmented_control("Test", ["is", "is not"], default="is", required=True, key=f"{key}-verb", **hidden)
        widgets.bound(
            st.selectbox,
            "Value",
            None,
            partial(marking.add_condition, how, column, verb == "is"),
            f"{key}-value",
            variant=(column, sites.fingerprint),
            options=sorted(set(sites.texts(column))),
            index=None,
            format_func=lambda value: value or "(blank)",
            placeholder="Value",
            **hidden,
        )


def _in_force(how: str) -> None:
    """What is in one list, with a way to take each out."""
    session, title = state.current(), _TITLES[how]

    def listed(label: str, name: str, texts: dict[str, str]) -> None:
        looks: dict[str, Any] = {"options": list(texts), "format_func": texts.get, "select_all": False}
        widgets.bound(
            st.multiselect, label, list(texts), lambda left: session.change(**{name: (*left,)}), name, **looks
        )

    if conditions := session.rules.get(f"{how}_where"):
        listed(f"{title}, where", f"{how}_where", {condition: in_words(condition) for condition in conditions})
    ids = session.rules.get(how, ())
    if len(ids) > _MOST_LISTED:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{title}: {words.counted(len(ids))}", width="stretch")
            st.button("Clear", key=f"clear-{how}", on_click=session.change, kwargs={how: None})
    elif ids:
        listed(title, how, dict(zip(ids, map(partial(site_name, session.sites), session.sites.find(ids)), strict=True)))
