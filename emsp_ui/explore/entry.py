"""Ways to bring sites into a control: typed or pasted, and in a file."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from emsp_core import InputError, Problem, Sites, load_sites
from emsp_core.common import words
from emsp_ui.common.text import escape
from emsp_ui.explore import page
from emsp_ui.session import state


def typed_sites(label: str, key: str, use: Callable[[list[str]], None], button: str = "Add these") -> None:
    def submitted() -> None:
        if _attempt(lambda: use(ids_in(st.session_state[key], state.current().sites))):
            st.session_state[key] = ""

    with st.form(f"{key}-form", border=False), st.container(gap="xsmall"):
        st.text_area(label, key=key, height=68, placeholder="One on each line, or with commas")
        st.form_submit_button(button, on_click=submitted, width="stretch")


def ids_in(text: str, sites: Sites) -> list[str]:
    """The sites that a text names, by id or else by a name that only one site has."""
    ids, found = set(sites.ids), []
    names = pd.Series(sites.ids, pd.Index(sites.ids if sites.names is None else sites.names, dtype=str).str.casefold())
    for line in filter(None, map(str.strip, text.splitlines())):
        whole = line in ids or line.casefold() in names.index  # a name may have a comma in it
        items = [line] if whole else [item.strip().strip('"') for item in re.split(r"[,;\t]", line)]
        for item in filter(None, items):
            found += _named_by(item, ids, names)
    if not found:
        raise InputError("No site was named. Type or paste their ids or names.")
    return list(dict.fromkeys(found))


def _named_by(item: str, ids: set[str], names: pd.Series) -> list[str]:
    if item in ids:
        return [item]
    matches = names[names.index == item.casefold()].tolist()
    if len(matches) > 1:
        raise InputError(f"Several sites are called {words.shown(item)}. Use an id: {words.name_list(matches, 8)}.")
    if not matches and not set(item.split()) <= ids:
        raise InputError(f"No site has the id or name {words.shown(item)}. Ids look like {words.shown(names.iloc[0])}.")
    return matches or item.split()


def upload(label: str, key: str, use: Callable[[Any], None], about: str | None = None) -> None:
    def uploaded() -> None:
        if (file := st.session_state[key]) is not None:
            _attempt(lambda: use(file), f"{file.name} was not used. ")

    st.file_uploader(label, key=key, on_change=uploaded, help=about)


def second_file(label: str, keyword: str, use: Callable[[Sites | None], None]) -> None:
    """For a rule that takes a location file of its own."""
    session = state.current()

    def read(file: Any) -> None:
        others = load_sites(file)
        alone: dict[str, Any] = {keyword: others, "distance": session.rules.get("distance")}
        Problem(session.sites, **alone)
        use(others)

    if (others := session.rules.get(keyword)) is None:
        upload(label, f"file-{keyword}", read, "Any kind of location file that the Data page takes.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{escape(others.label)}: {words.counted(len(others), 'row')}", width="stretch")
        st.button("Remove", key=f"remove-{keyword}", on_click=use, args=(None,))


def _attempt(action: Callable[[], None], lead: str = "") -> bool:
    notices = page.current().notices
    try:
        with state.turn():
            action()
    except InputError as error:
        notices[:] = [f"{lead}{error}"]
        return False
    notices.clear()
    return True
