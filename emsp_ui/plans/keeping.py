"""Keeping a result under a name, and coming back to it.

keeping.control(result)        # a "Keep" button, for any page that shows a finished result
"""

from dataclasses import dataclass, field

import streamlit as st

from emsp_core import InputError, Result
from emsp_ui.common.text import escape
from emsp_ui.session import state
from emsp_ui.session.undo import Moment

MOST_PLANS, LONGEST_NAME = 30, 60


@dataclass
class Origins:
    """How each plan came about, so that a return to it brings back its filters too."""

    of: dict[Result, Moment] = field(default_factory=dict)


def control(result: Result, *, key: str = "keep") -> None:
    plans = state.current().plans
    names = [name for name, plan in plans.items() if plan is result]
    icon = f":material/{'bookmark_added' if names else 'bookmark_add'}:"
    with st.popover("Keep", icon=icon, disabled=not result.selected):
        with st.form(f"{key}-form", border=False, clear_on_submit=True, width=280):
            name = st.text_input("Name of the plan", key=f"{key}-name", placeholder=free_name(), max_chars=LONGEST_NAME)
            submitted = st.form_submit_button("Keep this plan", type="primary", width="stretch")
        if submitted:
            try:
                names.append(keep(name, result))
            except InputError as error:
                st.error(escape(error))
        if names:
            st.success(f"Kept as {escape(names[-1])}.")
        if plans:
            st.page_link("pages/plans.py", label=f"See the kept plans ({len(plans)})", icon=":material/bookmarks:")


def keep(name: str, result: Result) -> str:
    """Returns the name as it was kept."""
    session = state.current()
    if len(session.plans) >= MOST_PLANS:
        raise InputError(f"A workspace holds at most {MOST_PLANS} plans. Delete one on the Plans page first.")
    name = _unused(name.strip() or free_name())
    origins = state.page_state(Origins)
    origins.of = {plan: moment for plan, moment in origins.of.items() if plan in session.plans.values()}
    if result is session.result:
        origins.of[result] = Moment.now()
    session.plans[name] = result
    return name


def rename(old: str, new: str) -> None:
    session = state.current()
    if new.strip() != old:
        new = _unused(new)
        session.plans = {new if name == old else name: plan for name, plan in session.plans.items()}


def return_to(name: str) -> None:
    """Makes a plan's sites and rules those of Explore, which solves from its selection."""
    session = state.current()
    plan = session.plans[name]
    if origin := state.page_state(Origins).of.get(plan):
        origin.restore()
    else:
        session.use_problem(plan.question)
    session.start = plan.selected


def free_name() -> str:
    plans = state.current().plans
    return next(name for n in range(len(plans) + 1, 2 * len(plans) + 2) if (name := f"Plan {n}") not in plans)


def _unused(name: str) -> str:
    if not (name := " ".join(name.split())):
        raise InputError("A plan needs a name. Type one.")
    if name in state.current().plans:
        raise InputError(f"There is a plan called “{name}” already. Choose another name.")
    return name
