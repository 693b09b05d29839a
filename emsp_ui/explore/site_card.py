"""One site, picked on the map or by name: include it, exclude it, or ask why it was not chosen."""

import streamlit as st

from emsp_core import Result
from emsp_core.common import words
from emsp_core.questions.why_not import WhyNot, why_not
from emsp_core.sites import site_list
from emsp_ui.common.text import escape
from emsp_ui.explore import page, widgets
from emsp_ui.explore.fixed_controls import fix_site
from emsp_ui.explore.outcome import Outcome
from emsp_ui.map import maps
from emsp_ui.map.layers import site_name
from emsp_ui.session import jobs, state

_SLOT = "why-not"


def question(now: Outcome) -> jobs.Job[WhyNot] | None:
    """The "Why not?" job, for as long as the site and the result that it is about are on show."""
    explore = page.current()
    if explore.picked_id is None or now.running or explore.why_not != (now.key, explore.picked_id):
        jobs.forget(_SLOT)
        return None
    return jobs.run(_SLOT, why_not, now.result, explore.picked_id, progress=None, **state.current().options.keywords())


def marks(asked: jobs.Job[WhyNot] | None) -> list[maps.Marks]:
    picked = page.current().picked_id
    groups = [maps.Marks("Picked", [picked], maps.GREY, hollow=True, radius=13)] if picked else []
    if asked and asked.value:
        groups.append(maps.Marks("Would come in", asked.value.added, maps.GREEN, radius=8))
        groups.append(maps.Marks("Would go", asked.value.displaced, maps.VIOLET, hollow=True, radius=9))
    return groups


def draw(now: Outcome, site_id: str, asked: jobs.Job[WhyNot] | None) -> None:
    result, rules, explore = now.result, state.current().rules, page.current()
    sites, fixed = (
        result.problem.sites,
        next((how for how in ("include", "exclude") if site_id in rules.get(how, ())), None),
    )
    chosen = site_id in result.selected
    with st.container(border=True, gap="xsmall", key="site-card"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{escape(site_name(sites, sites.find([site_id])[0]))}**", width="stretch")
            st.button("Close", on_click=widgets.then_rerun_page(explore.pick), args=(None,), type="tertiary")
        standing = {"include": "Always included. It counts toward every rule.", "exclude": "Excluded."}
        st.caption(standing[fixed] if fixed else "Chosen." if chosen else "Not chosen.")
        for how, label, icon in (("include", "Always include", "push_pin"), ("exclude", "Never choose", "block")):
            undo = how == fixed
            st.button(
                "Let the solver decide" if undo else label,
                on_click=widgets.then_rerun_page(fix_site),
                args=(site_id, None if undo else how),
                icon=f":material/{'undo' if undo else icon}:",
                width="stretch",
            )
        if asked:
            _answer(result, asked)
        elif result.selected and not (chosen or fixed or now.running):
            ask = widgets.then_rerun_page(lambda: setattr(explore, "why_not", (now.key, site_id)))
            st.button("Why not this site?", on_click=ask, icon=":material/help:", type="primary", width="stretch")


def _answer(result: Result, asked: jobs.Job[WhyNot]) -> None:
    answer = asked.value
    if not asked.finished:
        st.caption(jobs.waiting_text(asked) or "Finding the best selection that includes it…")
        st.button("Stop", key="stop-why-not", on_click=asked.stop)
    elif asked.error:
        st.error(escape(asked.error))
    elif answer is None or answer.result.status == "unknown":
        st.markdown("The search ended before it found a selection with this site.")
    elif answer.loss_percent is None:
        st.markdown(f"**No selection can include it.** {escape(answer.result.explanation or '')}")
    else:
        st.markdown(f"**{_cost(answer.loss_percent)}**")
        for title, ids in (("Would go", answer.displaced), ("Would come in", answer.added)):
            if ids:
                st.caption(f"**{title}:** {escape(site_list(result.problem.sites, list(ids)))}")
        if answer.result.status != "optimal" or result.status != "optimal":
            st.caption("This compares the best selections found, which are not both proved.")


def _cost(loss_percent: float) -> str:
    if loss_percent > 0:
        return f"Including it costs {words.percent(loss_percent / 100)} of the spread."
    return "Including it costs nothing."
