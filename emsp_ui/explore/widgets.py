"""Widgets that show a value held elsewhere, so that a preset, a fix or another page can change it too."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from emsp_ui import state


def bound(
    widget: Callable[..., Any], label: str, value: Any, on_change: Callable[[Any], None], key: str, **more: Any
) -> None:
    """Draws a widget that shows `value`, and hands what the user enters to `on_change` before the page reruns."""
    # Setting an unchanged value would pull a slider out from under the user's finger.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget(label, key=key, on_change=lambda: on_change(st.session_state[key]), **more)


def rule(widget: Callable[..., Any], label: str, name: str, default: Any = None, **more: Any) -> None:
    """Draws the widget for one rule."""
    session = state.current()
    bound(widget, label, session.rules.get(name, default), lambda new: session.change(**{name: new}), name, **more)


def whole_number(label: str, *, least: int = 0, **more: Any) -> None:
    """A number input that may be left blank."""
    st.number_input(label, min_value=least, value=None, step=1, **more)


def then_rerun_page(action: Callable[..., None]) -> Callable[..., None]:
    """For a callback inside a fragment, whose effect reaches beyond the fragment."""

    def callback(*args: Any, **options: Any) -> None:
        action(*args, **options)
        st.rerun()

    return callback
