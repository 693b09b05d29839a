"""The controls. Those that the question needs come first; the rest are drawn only once their section is opened."""

from collections.abc import Callable

import streamlit as st

from emsp_ui.explore import (
    cover_controls,
    fixed_controls,
    judging,
    limit_controls,
    quota_controls,
    site_controls,
    solver_controls,
    spacing_controls,
    widgets,
    wishes,
)
from emsp_ui.session import state

_OWN_PLAN = "Judge a plan of my own"
_Control = tuple[str, Callable[[], None]]
"""A control with the keyword that it sets, or "" if no question moves or hides it."""
_FIRST = {
    "score": limit_controls.score,
    "cost": limit_controls.cost,
    "separation": spacing_controls.separation,
    "count": spacing_controls.count,
    "min_covered": cover_controls.least,
    "cover_radius": cover_controls.radius,
    "cover_weight": cover_controls.weight,
}
_SECTIONS: list[tuple[str, str, list[_Control]]] = [
    ("Existing sites", "domain", [("", fixed_controls.existing)]),
    ("Include, exclude, why not", "push_pin", [("", fixed_controls.pins)]),
    (
        "Spacing and count",
        "straighten",
        [
            ("separation", spacing_controls.exact_separation),
            ("count", spacing_controls.count_mode),
            ("count", spacing_controls.count),
            ("", spacing_controls.measuring),
        ],
    ),
    (
        "Coverage and score",
        "radar",
        [
            ("cover_radius", cover_controls.radius),
            ("min_covered", cover_controls.least),
            ("cover_weight", cover_controls.weight),
            ("", cover_controls.places),
            ("score", limit_controls.score),
            ("min_score", limit_controls.least_score),
        ],
    ),
    (
        "Capacity and budget",
        "payments",
        [
            ("", limit_controls.capacity),
            ("cost", limit_controls.cost),
            ("budget", limit_controls.budget),
            ("", limit_controls.running_cost),
        ],
    ),
    ("Quotas", "workspaces", [("", quota_controls.draw)]),
    ("Solver", "tune", [("", solver_controls.draw)]),
    ("Open a scenario", "folder_open", [("", site_controls.scenario)]),
]


def draw() -> None:
    session, wish = state.current(), wishes.current()
    in_force = ["separation"] * ("separation" in session.rules and "separation" not in wish.goal)
    first = [_FIRST[name] for name in (*wish.controls, *in_force)]
    with st.sidebar:
        with st.container():
            site_controls.location_set()
        with st.container():
            _question(wish)
        # Each has a place of its own, or after a change of question it would show twice until the run ends.
        for control in _FIRST.values():
            if control in first:
                with st.container():
                    control()
            else:
                st.empty()
        with st.container(gap="xsmall"):
            with st.container(gap="xsmall"):
                site_controls.examples()
            for label, icon, controls in _SECTIONS:
                section = st.expander(label, icon=f":material/{icon}:", key=f"section-{icon}", on_change="rerun")
                with section:
                    for keyword, control in controls if section.open else ():
                        if keyword not in wish.goal and control not in first:
                            control()
        if session.sites.geographic:
            about = "Street tiles come over the internet. Nothing else in this app does."
            widgets.bound(st.toggle, "Street map", session.tiles, _set_tiles, "tiles", help=about)


def _question(wish: wishes.Wish) -> None:
    judged, by_title = state.current().own_plan is not None, {one.title: one for one in wishes.WISHES}

    def ask(title: str) -> None:
        if title == _OWN_PLAN:
            judging.begin()
            return
        if judged:
            judging.end()
        if by_title[title] is not wish:
            wishes.switch(by_title[title])

    about = "Your plan's figures and the rules that it breaks, beside the best." if judged else wish.about
    titles = [*by_title, _OWN_PLAN]
    widgets.bound(
        st.selectbox, "What I want", _OWN_PLAN if judged else wish.title, ask, "wish", options=titles, help=about
    )
    if judged:
        judging.controls()
        against = lambda title: wishes.switch(by_title[title])  # noqa: E731
        widgets.bound(st.selectbox, "The best is for", wish.title, against, "rival", options=by_title, help=wish.about)


def _set_tiles(on: bool) -> None:
    state.current().tiles = on
