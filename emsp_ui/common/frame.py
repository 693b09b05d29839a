"""What surrounds every page: the product's name, undo and redo, and the workspace that a reload brings back."""

from dataclasses import dataclass
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from emsp_core import Sites
from emsp_ui.common.text import escape
from emsp_ui.session import state, undo, workspace

_HERE = Path(__file__).parents[1]
_PURPOSE = "**EMSP** chooses the most spread-out sites that keep your rules, and proves it."


@dataclass
class _Drawn:
    sites: Sites | None = None
    whole: bool = True
    """Whether a run has reached its end since the sites changed."""


def run(pages: list[StreamlitPage]) -> None:
    """Runs the page that is open. The frame makes the same containers on every run, so the page keeps its place."""
    logo, icon = ((_HERE / name).read_text(encoding="utf-8") for name in ("logo.svg", "icon.svg"))
    st.set_page_config(page_icon=icon, layout="wide")  # first, or the browser fetches the page's icon from the internet
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · EMSP")
    st.logo(logo, size="large")
    st.html(_HERE / "style.css")
    with st.container(key="unseen"):
        if not workspace.resume():
            return
        history, drawn, first_screen = undo.history(), state.page_state(_Drawn), not page.url_path
        history.note()
        if drawn.sites is not (sites := state.current().sites):
            drawn.sites, drawn.whole = sites, False
        if first_screen and not drawn.whole:
            # The controls arrive before the answer does. style.css hides the old answer meanwhile.
            st.container(key="other-sites").space()
    _undo_buttons(history)
    _notice()
    if first_screen:
        st.sidebar.caption(_PURPOSE)
    page.run()
    drawn.whole = True
    history.note()
    workspace.keep()


def _undo_buttons(history: undo.History) -> None:
    with st.container(horizontal=True, gap="small", width="content", key="undo"):
        for label, move, steps in (("Undo", history.undo, history.past), ("Redo", history.redo, history.future)):
            icon = f":material/{label.lower()}:"
            st.button(label, key=f"step-{label}", on_click=move, disabled=not steps, icon=icon, type="tertiary")


def _notice() -> None:
    session = state.current()
    with st.container(horizontal=True, vertical_alignment="center", key="notice"):
        if session.notice:
            st.warning("\n- ".join(map(escape, session.notice)), icon=":material/warning:")
            st.button("Dismiss", key="dismiss-notice", on_click=setattr, args=(session, "notice", ()))
