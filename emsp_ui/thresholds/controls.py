"""The Thresholds page's sidebar: which rule to vary, and over what range."""

from typing import Any

import streamlit as st

from emsp_core import Problem
from emsp_core.common import words
from emsp_ui.session import state
from emsp_ui.thresholds import sweeping
from emsp_ui.thresholds.sweeping import MOST_STEPS, kept

_RULES = ("separation", "count", "budget")


def draw(problem: Problem) -> None:
    page = sweeping.current()
    with st.sidebar:
        st.radio("Vary the", _RULES, format_func=str.capitalize, **kept("rule"))
        if not can_start(problem):
            st.info("These rules have no budget to vary. Set one first.")
            st.page_link("pages/explore.py", label="Set a budget in Explore", icon=":material/tune:")
            return
        _propose(problem)
        unit = f" ({problem.space.unit})" if page.rule == "separation" else ""
        limits: dict[str, Any] = {"min_value": 0.0, "format": "%.10g", "step": page.high / 10 or 1.0}
        if page.rule == "count":
            limits = {"min_value": 1, "max_value": len(problem.sites)}
        for column, label, name in zip(st.columns(2), ("From", "To"), ("low", "high"), strict=True):
            column.number_input(label + unit, **limits, **kept(name))
        st.number_input("Steps", 2, MOST_STEPS, **kept("steps"))
        st.button("Run sweep", type="primary", width="stretch", on_click=sweeping.start, args=(problem,))
        solves = words.counted(len(sweeping.values(page)), "solve")
        limit = words.number(state.current().options.time_limit)
        st.caption(f"{solves} of at most {limit} s each. All other rules are those of Explore.")
        st.page_link("pages/explore.py", label="Change the rules", icon=":material/tune:")


def can_start(problem: Problem) -> bool:
    return sweeping.current().rule != "budget" or problem.budget is not None


def _propose(problem: Problem) -> None:
    """A range that the user has typed stays until the sites or the varied rule change, or the count that it suited."""
    page = sweeping.current()
    if page.suits is not None:
        old, rule = page.suits
        same_scale = (old.count_range, old.distance, old.cost) == (problem.count_range, problem.distance, problem.cost)
        if old.sites is problem.sites and rule == page.rule and same_scale:
            return
    page.low, page.high, page.steps = sweeping.proposed_range(problem, page.rule)
    page.suits = (problem, page.rule)
