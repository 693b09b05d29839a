"""A site or an area that was picked: mark it as existing, include it, exclude it, or ask why it was not chosen."""

from collections.abc import Callable, Sequence

import streamlit as st

from emsp_core import Result, why_not
from emsp_core.common import words
from emsp_core.questions import WhyNot
from emsp_core.sites import site_list
from emsp_ui.common import units
from emsp_ui.common.text import escape, plain_table
from emsp_ui.explore import columns, marking, page, widgets
from emsp_ui.explore.outcome import Outcome
from emsp_ui.map import maps
from emsp_ui.map.layers import site_name
from emsp_ui.map.looks import cell_texts
from emsp_ui.session import jobs, state

_SLOT = "why-not"
_MOST_COLUMNS = 40
_ACTIONS = {
    "include": ("Always include", "push_pin"),
    "exclude": ("Never choose", "block"),
    "existing": ("Already there", "domain"),
    None: ("Let the solver decide", "undo"),
}
_STANDING = {
    "include": "Always included. It counts toward every rule.",
    "exclude": "Excluded.",
    "existing": "Already there. New sites keep their distance from it.",
}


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
    if area := page.current().area_ids:
        groups.append(maps.Marks("In the area", area, maps.BLUE, hollow=True, radius=5))
    if asked and asked.value:
        groups.append(maps.Marks("Would come in", asked.value.added, maps.GREEN, radius=8))
        groups.append(maps.Marks("Would go", asked.value.displaced, maps.VIOLET, hollow=True, radius=9))
    return groups


def draw(now: Outcome, site_id: str, asked: jobs.Job[WhyNot] | None) -> None:
    result, session, explore = now.result, state.current(), page.current()
    fixed, chosen = marking.standing(site_id), site_id in result.selected
    with st.container(border=True, gap="xsmall", key="site-card"):
        _title(site_name(session.sites, session.sites.find([site_id])[0]))
        st.caption(_STANDING[fixed] if fixed else "Chosen." if chosen else "Not chosen.")
        if not marking.is_in_second_file(site_id):
            _actions([how for how in _ACTIONS if how != fixed], lambda how: marking.mark([site_id], how))
        if asked:
            _answer(result, asked)
        elif result.selected and not (chosen or fixed or now.running) and session.own_plan is None:
            ask = widgets.then_rerun_page(lambda: setattr(explore, "why_not", (now.key, site_id)))
            st.button("Why not this site?", on_click=ask, icon=":material/help:", type="primary", width="stretch")
        _own_columns(site_id)


def draw_area(ids: Sequence[str]) -> None:
    session, explore = state.current(), page.current()

    def mark(how: str | None) -> None:
        marking.mark_area(ids, how)
        explore.pick(None)

    def add_to_plan() -> None:
        session.own_plan = tuple(dict.fromkeys([*(session.own_plan or ()), *ids]))
        explore.pick(None)

    with st.container(border=True, gap="xsmall", key="site-card"):
        _title(f"{words.counted(len(ids))} in this area")
        if not ids:
            st.caption("Draw around at least one candidate.")
            return
        st.caption(escape(site_list(session.sites, ids)))
        if session.own_plan is not None:
            st.button("Add to my plan", on_click=widgets.then_rerun_page(add_to_plan), type="primary", width="stretch")
        _actions(list(_ACTIONS), mark)


def _title(text: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"**{escape(text)}**", width="stretch")
        st.button("Close", on_click=widgets.then_rerun_page(page.current().pick), args=(None,), type="tertiary")


def _actions(offered: list[str | None], act: Callable[[str | None], None]) -> None:
    for how in offered:
        label, icon = _ACTIONS[how]
        st.button(label, on_click=widgets.then_rerun_page(act), args=(how,), icon=f":material/{icon}:", width="stretch")


def _own_columns(site_id: str) -> None:
    sites = state.current().sites
    (place,), label = sites.find([site_id]), columns.labeller(sites)
    cells = {name: cell_texts(sites.table[name].iloc[[place]])[0] for name in columns.telling(sites)[:_MOST_COLUMNS]}
    if rows := [(label(name), [cell]) for name, cell in cells.items() if cell]:
        st.html(plain_table([], rows))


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
        st.markdown(f"**No selection can include it.** {escape(units.retold(answer.result.explanation or ''))}")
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
