"""Sites that must or must not be chosen, and quotas for groups of sites."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from emsp_core import Sites
from emsp_core.common.arrays import Indices
from emsp_ui.common.text import escape
from emsp_ui.explore import columns, page, widgets
from emsp_ui.map.layers import site_name
from emsp_ui.session import state

_MATCHES = 6


def sites() -> None:
    session = state.current()
    wanted = st.text_input("Find a site", key="find", placeholder="Name or id, then Enter").strip()
    if wanted:
        found = search(session.sites, wanted)
        with st.container(gap="xxsmall"):
            for index in found[:_MATCHES]:
                name, site_id = escape(site_name(session.sites, index)), str(session.sites.ids[index])
                st.button(name, key=f"found-{index}", on_click=page.current().pick, args=(site_id,), width="stretch")
        if not 0 < len(found) <= _MATCHES:
            st.caption(f"{len(found) - _MATCHES:,} more: type more of the name." if len(found) else "No site matches.")
    else:
        st.caption("Or click a site on the map.")
    for name, label in (("include", "Always included"), ("exclude", "Excluded")):
        if ids := list(session.rules.get(name, ())):
            names = dict(zip(ids, map(partial(site_name, session.sites), session.sites.find(ids)), strict=True))
            keep = partial(_keep, name)
            widgets.bound(st.multiselect, label, ids, keep, name, options=ids, format_func=names.get)
    if "include" in session.rules:
        st.caption("Included sites count toward every rule, the number of sites too.")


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


def fix_site(site_id: str, how: str | None) -> None:
    """Puts a site in the "include" or the "exclude" list and in no other; with None, in neither."""
    session = state.current()
    for name in ("include", "exclude"):
        others = tuple(other for other in session.rules.get(name, ()) if other != site_id)
        session.change(**{name: (*others, site_id) if name == how else others})


def _keep(name: str, ids: list[str]) -> None:
    state.current().change(**{name: tuple(ids)})


def quotas() -> None:
    session = state.current()
    group = session.rules.get("group")
    if not (offered := columns.offered(columns.groups(session.sites), group)):
        st.caption("These sites have no column that puts them in groups.")
        return
    widgets.bound(st.selectbox, "Group by", group, _set_group, "group", options=offered, index=None, placeholder="None")
    if group is None:
        return
    _pair(
        ("Fewest in each", "Most in each"),
        (session.rules.get("min_per_group"), session.rules.get("max_per_group")),
        lambda least, most: session.change(min_per_group=least, max_per_group=most),
        "every-group",
    )
    own = session.rules.get("quotas", {})
    widgets.bound(
        st.multiselect,
        "Groups with their own quota",
        list(own),
        lambda chosen: session.change(quotas={value: own.get(value, (None, None)) for value in chosen}),
        f"quotas-{group}",
        options=sorted(set(session.sites.texts(group))),
        format_func=lambda value: value or "(blank)",
        select_all=False,
    )
    for value, limits in own.items():
        name = escape(value or "(blank)")
        _pair((f"{name}: fewest", f"{name}: most"), limits, partial(_set_quota, value), f"quota-{value}")


def _pair(
    labels: tuple[str, str],
    limits: tuple[int | None, int | None],
    change: Callable[[int | None, int | None], None],
    key: str,
) -> None:
    (least, most), (left, right) = limits, st.columns(2)
    with left:
        widgets.bound(widgets.whole_number, labels[0], least, lambda new: change(new, most), f"least-{key}")
    with right:
        widgets.bound(widgets.whole_number, labels[1], most, lambda new: change(least, new), f"most-{key}")


def _set_group(column: str | None) -> None:
    state.current().change(group=column, min_per_group=None, max_per_group=None, quotas=None)


def _set_quota(value: str, least: int | None, most: int | None) -> None:
    session = state.current()
    session.change(quotas=session.rules["quotas"] | {value: (least, most)})
