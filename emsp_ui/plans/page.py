"""The Plans page: the kept plans in the sidebar, and those that are ticked side by side."""

import re
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from emsp_core import InputError, Result, exports
from emsp_ui.common.text import escape
from emsp_ui.explore import widgets
from emsp_ui.plans import keeping, side_by_side
from emsp_ui.session import state, workspace


@dataclass
class PlansPage:
    hidden: set[Result] = field(default_factory=set)
    """Left out of the comparison, so that a new plan is in it."""
    first: Result | None = None
    """The plan that the others are set against."""
    deleted: tuple[str, Result] | None = None
    """The last plan that was deleted, which can be brought back."""
    refusal: str | None = None


def draw() -> None:
    page, plans = state.page_state(PlansPage), state.current().plans
    shown = {name: plan for name, plan in plans.items() if plan not in page.hidden}
    shown = dict(sorted(shown.items(), key=lambda item: item[1] is not page.first))
    with st.sidebar:
        _list(page, plans, shown)
        st.caption(f"{workspace.promise()} A scenario file keeps it for good.")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header("Plans side by side", anchor=False, width="stretch")
        if shown:
            with st.container(horizontal=True, width="content"):
                _downloads(shown, plans)
    with st.container():
        _messages(page)
    if shown:
        side_by_side.draw(shown)
    elif plans:
        st.info("Tick the plans to compare, on the left.")
    else:
        st.markdown("No plan is kept yet. Click **Keep** beside a result, change a rule, and keep that result too.")
        st.page_link("pages/explore.py", label="Find a plan in Explore", icon=":material/explore:")


def _downloads(shown: dict[str, Result], plans: dict[str, Result]) -> None:
    """Each file leads with the plan that the others are set against."""
    first, options = next(iter(shown.values())), state.current().options.keywords()
    stem = re.sub(r"\W+", "-", first.problem.sites.label).strip("-").lower()[:40] or "emsp"
    for label, extension, held in (
        ("Report of these plans", ".html", shown),
        ("Scenario with all plans", ".json", plans),
    ):
        content = partial(exports.render, first, extension, options=options, plans=dict(held))
        name, kind = f"{stem}-plans{extension}", exports.FORMATS[extension]
        st.download_button(label, content, name, kind, on_click="ignore", icon=":material/download:")


def _list(page: PlansPage, plans: dict[str, Result], shown: dict[str, Result]) -> None:
    with st.container(gap="xsmall"):
        for name, plan in plans.items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                tick = partial(_set_shown, page, plan)
                widgets.bound(st.checkbox, escape(name), name in shown, tick, f"plan-shown-{name}")
                _menu(page, name)
    with st.container():
        if len(shown) > 1:
            choose = lambda name: setattr(page, "first", shown[name])  # noqa: E731
            names = [name for name in plans if name in shown]
            first = next(iter(shown))
            widgets.bound(st.selectbox, "Compare with", first, choose, "first-plan", variant=names, options=names)


def _menu(page: PlansPage, name: str) -> None:
    with st.popover("Edit", type="tertiary", key=f"plan-menu-{name}"):
        key = f"plan-name-{name}"
        rename = partial(_rename, page, name, key)
        st.text_input("Name", name, key=key, on_change=rename, max_chars=keeping.LONGEST_NAME)
        st.button("Delete", key=f"plan-delete-{name}", on_click=_delete, args=(page, name), icon=":material/delete:")


def _messages(page: PlansPage) -> None:
    if page.refusal:
        st.error(escape(page.refusal))
        page.refusal = None
    if page.deleted:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{escape(page.deleted[0])}** was deleted.")
            st.button("Bring it back", on_click=_bring_back, args=(page,))


def _set_shown(page: PlansPage, plan: Result, shown: bool) -> None:
    page.hidden = page.hidden - {plan} if shown else page.hidden | {plan}


def _rename(page: PlansPage, name: str, key: str) -> None:
    try:
        keeping.rename(name, st.session_state[key])
    except InputError as error:
        page.refusal, st.session_state[key] = str(error), name


def _delete(page: PlansPage, name: str) -> None:
    if (plan := state.current().plans.pop(name, None)) is not None:
        page.deleted = (name, plan)


def _bring_back(page: PlansPage) -> None:
    if page.deleted:
        state.current().add_plans(dict([page.deleted]))
    page.deleted = None
