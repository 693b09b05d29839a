"""Keeps the browser's address and the session in step."""

from dataclasses import dataclass
from urllib.parse import urlencode

import streamlit as st

from emsp_core import InputError, Problem
from emsp_ui.common.text import escape
from emsp_ui.explore import page
from emsp_ui.session import links, state, undo, workspace
from emsp_ui.session.settings import Options, Rules, starting_rules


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
            sites, view = state.bundled(dataset), links.read_view(shown)
            sites.find(view.plan or ())
            usual = {} if rules or view.plan is not None else starting_rules(sites)
            session.use_problem(Problem(sites, **(rules or usual)))
            session.options, session.own_plan, session.suggested = options, view.plan, usual
            session.length_unit = view.lengths if "lengths" in shown else session.length_unit
        except InputError as error:
            explore.notices.append(f"The link's settings were not used. {error}")
        if not workspace.was_restored():
            undo.history().clear()
    address.read = True
    if (link := _link()) != shown:
        st.query_params.from_dict(link)


def share() -> None:
    """The link to what is on show, or why there can be none."""
    try:
        link = links.spell(*_settings())
    except InputError as error:
        st.caption(f"**No link.** {escape(error)} Send the scenario file instead.")
    else:
        st.caption("A link to this question:")
        st.code(f"{(st.context.url or '').rstrip('/')}/?{urlencode(link, doseq=True)}", language=None)


def _link() -> links.Link:
    return links.write(*_settings())


def _settings() -> tuple[str | None, Rules, Options, links.View]:
    session = state.current()
    view = links.View(session.own_plan, session.length_unit)
    return session.sites.dataset, session.rules, session.options, view
