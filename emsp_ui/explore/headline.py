"""The answer in plain words, above the map."""

from dataclasses import replace
from typing import Any

import streamlit as st

from emsp_core import Result
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_ui.common.text import escape
from emsp_ui.explore import columns, downloads, outcome, page, widgets
from emsp_ui.explore.outcome import Outcome
from emsp_ui.plans import keeping
from emsp_ui.session import jobs, state
from emsp_ui.session.settings import LONGEST_TIME_LIMIT

_RULES_SHOWN = 2


def draw(now: Outcome, shown: Result, replay: str | None) -> None:
    """`replay` says which earlier selection is on show, if one is."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key="headline"):
        with st.container(gap=None, key="verdict"):
            icon, colour, verdict = _verdict(now, shown, replay)
            st.header(f":{colour}[:material/{icon}:] {verdict}", anchor=False)
            st.caption(escape(_subtitle(now, shown, replay)))
        with st.container(horizontal=True, vertical_alignment="center", gap="medium", width="content"):
            about = "Between every two chosen sites. The solver makes the total of these distances as large as it can."
            seconds = now.job.seconds if now.job and now.running else shown.seconds
            st.metric(
                "Average distance", words.distance(shown.average_distance, shown.unit), width="content", help=about
            )
            st.metric("Closest pair", words.distance(shown.closest_pair, shown.unit), width="content")
            st.metric("Time taken", words.duration(seconds) if seconds else "–", width="content")
            with st.container(horizontal=True, gap="xsmall", width=240, wrap=False):
                if now.job and now.running:
                    stop = now.job.stop
                    st.button("Stop", on_click=stop, icon=":material/stop_circle:", type="primary", width="stretch")
                else:
                    keeping.control(now.result)
                    downloads.menu(now.result)


def notices(now: Outcome) -> None:
    """Whatever needs the user's attention, each with its way forward."""
    result, standing = now.result, page.current().notices
    if standing:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(escape(" ".join(standing)), icon=":material/warning:")
            st.button("Dismiss", on_click=standing.clear)
    if now.error:
        st.error(escape(now.error), icon=":material/error:")
        if now.job:
            st.button("Try again", on_click=widgets.then_rerun_page(jobs.forget), args=(outcome.SLOT,))
    elif now.job and not now.running and result.status in ("feasible", "unknown"):
        with st.container(horizontal=True, vertical_alignment="center"):
            cause = "You stopped the search." if now.job.stopped else "The search reached its time limit."
            st.markdown(
                f"{cause} {'This is the best it found.' if result.selected else 'There may still be an answer.'}"
            )
            st.button("Keep searching", on_click=widgets.then_rerun_page(_keep_searching), args=(now,))


def way_out(result: Result) -> None:
    """Why there is no answer, and the changes that are verified to give one."""
    st.warning(escape(result.explanation or "The rules cannot all be kept. Loosen one."))
    apply = widgets.then_rerun_page(state.current().change)
    for place, fix in enumerate(result.fixes):
        looks: dict[str, Any] = {"type": "secondary" if place else "primary", "width": "stretch", "wrap": True}
        st.button(escape(fix.text), key=f"fix-{place}", on_click=apply, kwargs=dict(fix.changes), **looks)


def usage(result: Result) -> None:
    """Used against allowed, for each rule that is a total."""
    for text, share in wording.usage_shares(result):
        st.progress(min(max(float(share), 0.0), 1.0), escape(text))
    used = result.problem.given.values()
    if result.selected and (made_up := [name for name in columns.illustrative(result.problem.sites) if name in used]):
        st.caption(escape(f"Illustrative, not real figures: {', '.join(made_up)}."))


def _verdict(now: Outcome, shown: Result, replay: str | None) -> tuple[str, str, str]:
    if now.job and now.running:
        words = "In the queue" if now.job.position else "Stopping…" if now.job.stopped else "Solving…"
        return "hourglass_top", "blue", words
    if now.mistake:
        return "error", "red", "Check the rules"
    if replay:
        return "history", "blue", replay
    if now.error and not shown.selected:
        return "error", "red", "Not solved"
    looks = {"optimal": ("verified", "green"), "infeasible": ("block", "red")}
    return *looks.get(shown.status, ("timelapse", "orange")), wording.verdict(shown)


def _subtitle(now: Outcome, shown: Result, replay: str | None) -> str:
    if now.job and (waiting := jobs.waiting_text(now.job)):
        return waiting
    if now.mistake:
        return shown.problem.sites.label
    if shown.selected and (now.running or replay):
        return f"{'By then' if replay else 'So far'}: {wording.verdict(shown).lower()}"
    if now.running and now.history and now.history[-1].upper is None:
        return "No selection keeps these rules. Looking for what would work"
    if now.running:
        return f"Looking for {'the largest separation' if now.problem.separation == 'max' else 'a first selection'}"
    rules = wording.rules_in_words(shown.problem)
    if shown.selected:
        rules[0] = f"{len(shown.selected):,} of {words.counted(shown.sites)}"
        if widest := wording.goal(shown):
            rules[1:2] = [widest]
    others = len(rules) - _RULES_SHOWN
    return " · ".join(rules[:_RULES_SHOWN] + ([words.counted(others, "more rule")] if others > 0 else []))


def _keep_searching(now: Outcome) -> None:
    """Starts again from the best so far, with more time if time was what ran out."""
    session = state.current()
    if now.job and not now.job.stopped:
        session.options = replace(session.options, time_limit=min(4 * session.options.time_limit, LONGEST_TIME_LIMIT))
    session.start = now.result.selected
    jobs.forget(outcome.SLOT)
