"""The Thresholds page's sidebar: which rule to vary, and over what range."""

from functools import partial
from typing import Any

import streamlit as st

from emsp_core import InputError, Problem
from emsp_core.common import words
from emsp_core.rules import KEYWORDS
from emsp_ui.common.text import escape
from emsp_ui.session import jobs, state
from emsp_ui.thresholds import axes, ranges, sweeping
from emsp_ui.thresholds.sweeping import MOST_STEPS, kept

_SLOT = "sweep-range"


def draw(problem: Problem) -> bool:
    """Returns whether a sweep can start."""
    page = sweeping.current()
    with st.sidebar:
        st.radio("Vary the", axes.RULES, format_func=axes.title, **kept("rule"))
        if lack := _lack(problem, page.rule):
            jobs.forget(_SLOT)
            st.info(f"These rules have no {axes.title(page.rule).lower()} to vary. {escape(lack)}")
            st.page_link("pages/explore.py", label="Set it in Explore", icon=":material/tune:")
            return False
        if not _propose(problem):
            return False
        scale = axes.scale_of(problem, page.rule)
        limits: dict[str, Any] = {"format": "%.10g", "step": abs(page.high - page.low) / 10 or 1.0}
        if page.rule == "count":
            limits = {"min_value": 1, "max_value": len(problem.sites)}
        elif not getattr(KEYWORDS[page.rule].kind, "signed", False):
            limits |= {"min_value": 0.0, "max_value": 100.0 if scale.unit == "%" else None}
        for column, label, name in zip(st.columns(2), ("From", "To"), ("low", "high"), strict=True):
            column.number_input(scale.label(label), **limits, **kept(name))
        st.number_input("Steps", 2, MOST_STEPS, **kept("steps"))
        st.button("Run sweep", type="primary", width="stretch", on_click=sweeping.start, args=(problem,))
        solves = words.counted(len(sweeping.values(page)), "solve")
        limit = words.number(state.current().options.time_limit)
        st.caption(f"{solves} of at most {limit} s each. All other rules are those of Explore.")
        st.page_link("pages/explore.py", label="Change the rules", icon=":material/tune:")
    return True


def _lack(problem: Problem, rule: str) -> str | None:
    """Why this limit cannot be set, such as a budget with no cost column."""
    dial = problem.dial(rule)
    try:
        problem.vary(**dial.changes(dial.now or (problem.count_range[1] if rule == "count" else 0.0)))
    except InputError as error:
        return str(error)
    return None


def _propose(problem: Problem) -> bool:
    """Whether there is a range yet. One that the user has typed stays for as long as it suits the problem."""
    page, scale = sweeping.current(), axes.scale_of(problem, sweeping.current().rule)
    if page.suits is not None and page.suits[1:] == (page.rule, scale) and _same_scale(page.suits[0], problem):
        return True
    if ranges.takes_solves(page.rule):
        job = jobs.run(_SLOT, ranges.proposed_range, problem, page.rule, scale.per, progress=None)
        if not job.wait(1.0):
            jobs.live(job, partial(_waiting, job))
            return False
        if job.value is None:
            st.error(escape(job.error))
            st.button("Try again", on_click=jobs.forget, args=(_SLOT,))
            return False
        proposal = job.value
    else:
        proposal = ranges.proposed_range(problem, page.rule, scale.per)
    page.low, page.high, page.steps = proposal
    page.suits = (problem, page.rule, scale)
    return True


def _waiting(job: jobs.Job[Any]) -> None:
    st.caption(jobs.waiting_text(job) or "Finding the range in which something changes…")


def _same_scale(old: Problem, new: Problem) -> bool:
    rule = sweeping.current().rule
    if ranges.takes_solves(rule):
        return old.sites is new.sites and sweeping.same_rules(old, new, rule)
    return old.sites is new.sites and (old.count_range, old.distance) == (new.count_range, new.distance)
