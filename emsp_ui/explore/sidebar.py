"""The controls. The first screen has three; the rest are drawn only once their section is opened."""

from collections.abc import Callable

import streamlit as st

from emsp_ui.explore import fixed_controls, limit_controls, site_controls, solver_controls, spacing_controls, widgets
from emsp_ui.session import state

_SECTIONS: list[tuple[str, str, Callable[[], None]]] = [
    ("Spacing and count", "straighten", spacing_controls.more),
    ("Capacity and budget", "payments", limit_controls.draw),
    ("Include, exclude, why not", "push_pin", fixed_controls.sites),
    ("Quotas", "workspaces", fixed_controls.quotas),
    ("Solver", "tune", solver_controls.draw),
    ("Open a scenario", "folder_open", site_controls.scenario),
]


def draw() -> None:
    session = state.current()
    with st.sidebar:
        with st.container():
            site_controls.location_set()
        with st.container():
            spacing_controls.separation()
            spacing_controls.count()
        with st.container(gap="xsmall"):
            with st.container(gap="xsmall"):
                site_controls.examples()
            for label, icon, contents in _SECTIONS:
                section = st.expander(label, icon=f":material/{icon}:", key=f"section-{icon}", on_change="rerun")
                if section.open:
                    with section:
                        contents()
        if session.sites.geographic:
            about = "Street tiles come from CARTO over the internet. Nothing else in this app does."
            widgets.bound(st.toggle, "Street map", session.tiles, _set_tiles, "tiles", help=about)


def _set_tiles(on: bool) -> None:
    state.current().tiles = on
