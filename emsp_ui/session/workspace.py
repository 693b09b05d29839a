"""Brings a tab's work back after a reload.

The key to a workspace is in the tab's own `sessionStorage`: never in the address, which gets shared, nor in a cookie,
which all tabs have. Every page load gets a new key and its own copy, so no two tabs ever write to one workspace.
"""

import secrets
from dataclasses import dataclass, field

import streamlit as st

from emsp_core.common import words
from emsp_ui.session import state
from emsp_ui.session.shelf import shared_shelf

# The cookie holds no secret. It tells the first run that an answer is worth waiting for.
_COOKIE = "emsp_returning"
_KEEPER = """
export default function ({ data, setStateValue }) {
  let had = null;
  try { had = sessionStorage.getItem("emsp-workspace"); } catch {}
  if (!data.answered && (data.waiting || (had && had !== data.key))) {
    setStateValue("answer", { to: data.key, had });
  } else {
    try { sessionStorage.setItem("emsp-workspace", data.key); } catch {}
    document.cookie = `${data.cookie}=1; path=/; max-age=31536000; SameSite=Lax`;
  }
}
"""


@dataclass
class _Tab:
    key: str = field(default_factory=lambda: secrets.token_urlsafe(32))
    answered: bool = False
    restored: bool = False


def resume() -> bool:
    """Restores the tab's workspace if it has one. False while the browser has yet to say. Call this once in a run."""
    tab = state.page_state(_Tab)
    answer = (st.session_state.get("workspace") or {}).get("answer")
    # After a lost connection, the browser repeats its answer to the session before this one.
    if not tab.answered and isinstance(answer, dict) and answer.get("to") == tab.key:
        if isinstance(had := answer.get("had"), str):
            tab.restored = _restore(had)
        tab.answered = True
    waiting = not tab.answered and st.context.cookies.get(_COOKIE) == "1"
    if not waiting:
        keep()
    data = {"key": tab.key, "answered": tab.answered, "waiting": waiting, "cookie": _COOKIE}
    st.components.v2.component("emsp_workspace", js=_KEEPER)(key="workspace", data=data, on_answer_change=lambda: None)
    return not waiting


def keep() -> None:
    shared_shelf().put(state.page_state(_Tab).key, state.lasting())


def was_restored() -> bool:
    return state.page_state(_Tab).restored


def promise() -> str:
    """How long work is kept, in words."""
    if not (hours := shared_shelf().hours):
        return "This server keeps nothing after a reload."
    span = f"{words.number(hours)} {'hour' if hours == 1 else 'hours'}"
    return f"Reloading this tab brings your work back for {span} after you last used it, if the server has room."


def _restore(key: str) -> bool:
    if (pages := shared_shelf().copy_of(key)) is not None:
        state.put_back(pages)
    elif shared_shelf().hours:
        lost = "This tab's earlier work is no longer on the server. To keep work for good, download a scenario file."
        state.current().notice = (f"{lost} {promise()}",)
    return pages is not None
