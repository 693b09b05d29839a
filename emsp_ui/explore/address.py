"""Keeps the browser's address and the session in step."""

import streamlit as st

from emsp_core import InputError, Problem
from emsp_ui.explore import page
from emsp_ui.session import links, state
from emsp_ui.session.settings import starting_rules


def synchronise() -> None:
    """Reads the address once, when a session starts. From then on the session leads."""
    session, explore = state.current(), page.current()
    shown = {name: st.query_params.get_all(name) for name in st.query_params}
    if not explore.link_read and "set" in shown:
        try:
            dataset, rules, options = links.read(shown)
            sites = state.bundled(dataset)
            session.use_problem(Problem(sites, **(rules or starting_rules(sites))))
            session.options = options
        except InputError as error:
            explore.notices.append(f"The link's settings were not used. {error}")
    explore.link_read = True
    link = links.write(session.sites.dataset, session.rules, session.options)
    if link != shown:
        st.query_params.from_dict(link)
