"""Widgets that show a value held elsewhere, so that a preset, a fix or another page can change it too."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner_utils.script_run_context import ThreadState, get_script_run_ctx

from emsp_core.common import words
from emsp_ui.session import state

_HARD_TO_READ = 10_000


@dataclass
class _Held:
    """What one widget in the browser holds."""

    value: Any
    key: str
    variant: object
    touched: bool = False
    renewals: int = 0


@dataclass
class _Widgets:
    held: dict[str, _Held] = field(default_factory=dict)


def bound(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    on_change: Callable[[Any], None],
    key: str,
    *,
    variant: object = None,
    **more: Any,
) -> None:
    """Draws a widget that shows `value`, and hands what the user enters to `on_change` before the page reruns.

    When `variant` changes, such as a slider's range, the browser gets a new widget.
    """
    held = state.page_state(_Widgets).held.setdefault(key, _Held(value, key, variant))
    if held.key not in st.session_state:
        held.value, held.variant, held.touched = value, variant, False
    elif (held.value, held.variant) != (value, variant):
        # A new widget, or a message already on its way from the old one would undo the change.
        held.value, held.variant, held.touched = value, variant, False
        held.key, held.renewals = f"{key}-{uuid.uuid4().hex[:8]}", held.renewals + 1
    # The browser may skip any one run, so the value is sent on all of them, until that would fight the user's own hand.
    if not held.touched:
        st.session_state[held.key] = value
    in_fragment = ThreadState.get().fragment_id is not None

    def changed(drawn_as: str) -> None:
        entered = st.session_state[drawn_as]
        # For a moment a new widget holds its default, such as the first set in the list, and the timer of a running
        # solve may report that. The user's own changes come with a run of the whole page.
        echo = not held.touched and (entered == held.value or (_only_fragments_run() and not in_fragment))
        if not echo:
            if not held.touched:  # the old value may still be on its way to the browser, so the new one follows it
                st.session_state[drawn_as] = entered
            with state.turn():
                held.value, held.touched = entered, True
                on_change(entered)

    with _place(held.renewals, more.get("width", "stretch")):
        widget(label, key=held.key, on_change=changed, args=(held.key,), **more)


def _place(renewals: int, width: Any) -> Any:
    """A replaced widget stays beside the new one until the run ends, unless its container goes. So two take turns."""
    if renewals % 2:
        st.empty()
    place = st.container(width=width)
    if not renewals % 2:
        st.empty()
    return place


def _only_fragments_run() -> bool:
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)


def rule(widget: Callable[..., Any], label: str, name: str, default: Any = None, **more: Any) -> None:
    """Draws the widget for one rule."""
    session = state.current()
    bound(widget, label, session.rules.get(name, default), lambda new: session.change(**{name: new}), name, **more)


def whole_number(label: str, *, least: int = 0, **more: Any) -> None:
    """A number input that may be left blank."""
    st.number_input(label, min_value=least, value=None, step=1, **more)


def number(label: str, value: float | None, on_change: Callable[[Any], None], key: str, **more: Any) -> None:
    """A number of at least 0 that may be left blank. The box cannot show separators, so a large one is repeated."""
    looks = {"min_value": 0.0, "step": 1.0, "format": "%.10g"} | more
    with st.container(gap="xxsmall"):
        bound(partial(st.number_input, value=None), label, value, on_change, key, **looks)
        if value is not None and abs(value) >= _HARD_TO_READ:
            st.caption(words.number(value, 10))


def then_rerun_page(action: Callable[..., None]) -> Callable[..., None]:
    """For a callback inside a fragment, whose effect reaches beyond the fragment."""

    def callback(*args: Any, **options: Any) -> None:
        with state.turn():
            action(*args, **options)
        st.rerun()

    return callback
