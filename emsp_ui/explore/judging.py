"""A plan of the user's own: putting it together, and showing it beside the best."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from emsp_core import Problem
from emsp_core.common import words
from emsp_core.questions import Check, judge
from emsp_ui.explore import entry, headline, page, pairing, site_card, widgets
from emsp_ui.explore.outcome import Outcome
from emsp_ui.map import maps
from emsp_ui.session import state
from emsp_ui.session.settings import usual_count


def begin() -> None:
    """The count is set aside, so that the best has as many sites as the plan."""
    session, explore = state.current(), page.current()
    if isinstance(count := session.rules.get("count"), int):
        session.change(count=None)
        explore.count_before_plan = count
    session.own_plan = page.of_these_sites(explore.last_plan) or ()


def end() -> None:
    session, explore = state.current(), page.current()
    plan, session.own_plan = session.own_plan or (), None
    explore.last_plan = (session.sites.fingerprint, plan)
    if not session.rules.keys() & {"count", "min_count", "max_count"}:
        count = len(plan) or explore.count_before_plan or usual_count(session.sites)
        session.change(count=min(count, len(session.sites)))


def controls() -> None:
    session = state.current()
    with st.container(border=True, gap="xsmall"):
        entry.typed_sites("Paste its ids or names", "plan-ids", _use, "Judge this plan")
        with st.popover("Or upload it", icon=":material/upload:", width="stretch"):
            entry.upload("The plan's file", "plan-file", _use_file, "A list of ids, or a location file.")
        if session.own_plan:
            st.button(f"Clear its {words.counted(len(session.own_plan))}", on_click=_use, args=((),), type="tertiary")


def draw(now: Outcome, size: tuple[int, int]) -> None:
    """The two maps, and under them what tells the plans apart."""
    explore, plan, best = page.current(), now.plan, now.result
    height = max(size[1] - 190, 300)
    clicks: dict[str, Any] = {
        "on_click": widgets.then_rerun_page(_toggle),
        "on_area": widgets.then_rerun_page(explore.pick_area),
    }
    with st.container(key="two-maps"):
        with st.container(gap="xsmall"):
            st.markdown("**Your plan.** Click a site to add it or take it out.")
            mine = best if plan is None else pairing.as_result(plan)
            maps.show_result(
                mine, key="own", marks=site_card.marks(None), size=(size[0], height), group="own", **clicks
            )
        with st.container(gap="xsmall"):
            if plan is None:
                st.info("Click your plan's sites on the map, or paste or upload them on the left. The best shows here.")
            else:
                st.markdown(f"**The best**{' so far' * now.running}, and what it would change.")
                marks = pairing.marks(plan, best, "Added to yours", "Dropped from yours")
                maps.show_result(best, key="rival", marks=marks, size=(size[0], height), group="own")
    with st.container():
        if best.status == "infeasible":
            headline.way_out(best)
        if explore.area_ids is not None:
            site_card.draw_area(explore.area_ids)
        elif explore.picked_id is not None:
            site_card.draw(now, explore.picked_id, None)
    if plan is not None:
        pairing.differences(Check(plan, best), "Your plan", "The best")


def _use(ids: Sequence[str]) -> None:
    state.current().own_plan = tuple(ids)


def _use_file(file: Any) -> None:
    _use(judge(Problem(state.current().sites), file).selected)


def _toggle(site_id: str) -> None:
    plan = state.current().own_plan or ()
    _use([other for other in plan if other != site_id] if site_id in plan else [*plan, site_id])
