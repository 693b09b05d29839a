"""Keeps the browser's address and the session in step."""

from dataclasses import dataclass

import streamlit as st

from emsp_core import InputError, Problem
from emsp_ui.explore import page
from emsp_ui.session import links, state, undo, workspace
from emsp_ui.session.settings import starting_rules


@dataclass
class _Address:
    read: bool = False


def synchronise() -> None:
    """Reads the address once, when a session starts. From then on the session leads."""
    session, explore, address = state.current(), page.current(), state.page_state(_Address)
    shown = {name: st.query_params.get_all(name) for name in st.query_params}
    # After a reload the address only repeats the workspace. Any other link is a step that can be undone.
    if not address.read and "set" in shown and shown != _link():
        try:
            dataset, rules, options = links.read(shown)
            sites = state.bundled(dataset)
            session.use_problem(Problem(sites, **(rules or starting_rules(sites))))
            session.options = options
        except InputError as error:
            explore.notices.append(f"The link's settings were not used. {error}")
        if not workspace.was_restored():
            undo.history().clear()
    address.read = True
    if (link := _link()) != shown:
        st.query_params.from_dict(link)


def _link() -> links.Link:
    session = state.current()
    return links.write(session.sites.dataset, session.rules, session.options)
