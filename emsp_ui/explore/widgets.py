"""Widgets that show a value held elsewhere, so that a preset, a fix or another page can change it too."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from emsp_ui.session import state


@dataclass
class _Held:
    """What one widget in the browser holds."""

    value: Any
    key: str
    touched: bool = False


@dataclass
class _Widgets:
    held: dict[str, _Held] = field(default_factory=dict)


def bound(
    widget: Callable[..., Any], label: str, value: Any, on_change: Callable[[Any], None], key: str, **more: Any
) -> None:
    """Draws a widget that shows `value`, and hands what the user enters to `on_change` before the page reruns."""
    held = state.page_state(_Widgets).held.setdefault(key, _Held(value, key))
    if held.key not in st.session_state:
        held.value, held.touched = value, False
    elif held.value != value:  # a new widget, or a message already on its way from the old one would undo the change
        held.value, held.touched, held.key = value, False, f"{key}-{uuid.uuid4().hex[:8]}"
    # The browser may skip any one run, so the value is sent on all of them, until that would fight the user's own hand.
    if not held.touched:
        st.session_state[held.key] = value

    def changed(drawn_as: str) -> None:
        held.value, held.touched = st.session_state[drawn_as], True
        on_change(held.value)

    widget(label, key=held.key, on_change=changed, args=(held.key,), **more)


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
