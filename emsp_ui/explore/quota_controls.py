"""Quotas for groups of sites."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from emsp_ui.common.text import escape
from emsp_ui.explore import columns, widgets
from emsp_ui.session import state


def draw() -> None:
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
