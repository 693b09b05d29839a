"""Some other plan beside the best: their figures, the rules that it breaks, and the sites that differ."""

import streamlit as st

from emsp_core import Result
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.questions import Check, Plan, change
from emsp_core.rules import Aim
from emsp_core.sites import site_list
from emsp_ui.common import units
from emsp_ui.common.text import escape, plain_table
from emsp_ui.map import maps

_GOAL_FIGURES = {"budget": "Cost", "cover_radius": "Radius needed"}
"""The other goals are among the usual figures."""


def as_result(plan: Plan) -> Result:
    """For drawing only: a result's sites have passed the check, and a plan's need not."""
    figures = {name: getattr(plan, name) for name in ("selected", "objective", "closest_pair", "closest_ids")}
    return Result(plan.problem, "unknown", "", "", 0.0, **figures)


def marks(plan: Plan, best: Result, added: str, dropped: str) -> list[maps.Marks]:
    """For the best's map."""
    if not best.selected:
        return []
    swap = change(plan, best)
    return [
        maps.Marks(added, swap.added, maps.GREEN, hollow=True, radius=10),
        maps.Marks(dropped, swap.dropped, maps.VIOLET, hollow=True, radius=6),
    ]


def differences(answer: Check, plan_name: str, best_name: str) -> None:
    plan, best = answer.plan, answer.best
    with st.container(key="pairing"):
        with st.container(gap="xsmall"):
            for text in plan.broken:
                st.error(escape(units.retold(text)) + ".", icon=":material/block:")
            if not plan.broken:
                st.success(f"{plan_name} keeps every rule.", icon=":material/check_circle:")
            for warning in plan.warnings:
                st.caption(escape(warning))
            if best.selected:
                _changes(answer, best_name)
        ours, theirs = _figures(plan, plan.problem.aim), _figures(best, plan.problem.aim)
        rows = [(label, [cell, theirs.get(label, "–")]) for label, cell in ours.items()]
        st.html(plain_table([plan_name, best_name], rows))


def _changes(answer: Check, best_name: str) -> None:
    sites, (kept, dropped, added) = answer.plan.problem.sites, answer.changes
    if not dropped and not added:
        st.markdown(f"**{best_name} has the same sites.**")
        return
    st.markdown(f"**{best_name} keeps {words.counted(len(kept))}, drops {len(dropped):,} and adds {len(added):,}.**")
    for title, ids in (("Drops", dropped), ("Adds", added)):
        if ids:
            st.caption(f"**{title}:** {escape(site_list(sites, ids))}")


def _figures(selection: Plan | Result, aim: Aim | None) -> dict[str, str]:
    rows = [(label, value) for label, value in wording.figures(selection) if label != "Time taken"]
    if aim is not None and aim.name in _GOAL_FIGURES and selection.selected:
        rows.insert(0, (_GOAL_FIGURES[aim.name], aim.dial.shown(aim.dial.needs(selection.indices), 6)))
    return {units.retold(label): units.retold(value) for label, value in rows}
