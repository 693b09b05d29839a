"""Several plans at once: their maps, their figures, the rules that differ, and the sites gained and lost."""

import pandas as pd
import streamlit as st

from emsp_core import Result
from emsp_core.exports import comparison
from emsp_core.sites import site_list
from emsp_ui.common.text import escape, plain_table
from emsp_ui.common.units import retold
from emsp_ui.map import maps
from emsp_ui.plans import keeping
from emsp_ui.session.carrying import still_there

_MOST_MAPS = 9  # a browser draws only about 16 maps on a page


def draw(plans: dict[str, Result]) -> None:
    _maps(plans)
    shared, own = comparison.rule_differences(plans)
    rows = [(retold(label), [[retold(cell)] for cell in cells]) for label, *cells in comparison.figure_rows(plans)]
    if any(own.values()):
        rows.insert(0, ("Rules that differ", [list(map(retold, rules)) or ["–"] for rules in own.values()]))
    st.html(plain_table(list(plans), rows))
    if shared:
        st.caption(f"**{'In every plan' if len(plans) > 1 else 'Rules'}:** {escape(retold('. '.join(shared)))}.")
    if len(plans) > 1:
        _swaps(plans)


def _maps(plans: dict[str, Result]) -> None:
    names = list(plans)[:_MOST_MAPS]
    size = (500, 380 if len(names) < 3 else 320)
    with st.container(key="plan-maps"):  # style.css sets as many across as fit
        for place, name in enumerate(names):
            with st.container(gap="xsmall"):
                _heading(name)
                marks = _marks(plans[names[0]], plans[name])
                maps.show_result(plans[name], key=f"plan-{place}", marks=marks, size=size, legend=False, group="plans")
    if len(plans) > 1:
        more = f" The first {_MOST_MAPS} plans have a map." if len(plans) > _MOST_MAPS else ""
        key = "a green triangle marks a site gained, and a violet diamond a site lost"
        st.caption(f"The maps move together. Against **{escape(names[0])}**, {key}.{more}")


def _heading(name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"**{escape(name)}**", width="stretch")
        if st.button("Open", key=f"plan-open-{name}", type="tertiary", icon=":material/explore:"):
            keeping.return_to(name)
            st.switch_page("pages/explore.py")


def _marks(first: Result, plan: Result) -> list[maps.Marks]:
    _, gained, lost = comparison.swap(first, plan)
    drawable = still_there(lost, first.problem.sites, plan.problem.sites)
    return [
        maps.Marks("Gained", gained, maps.GREEN, hollow=True, radius=9),
        maps.Marks("Lost", drawable, maps.VIOLET, hollow=True, radius=5),
    ]


def _swaps(plans: dict[str, Result]) -> None:
    (first_name, first), *others = plans.items()
    st.subheader(f"Sites gained and lost against {escape(first_name)}", anchor=False)
    for name, plan in others:
        kept, gained, lost = comparison.swap(first, plan)
        with st.expander(f"**{escape(name)}**: {len(kept):,} kept, {len(gained):,} gained, {len(lost):,} lost"):
            rows = [("Gained", site_list(plan.problem.sites, [site])) for site in gained]
            rows += [("Lost", site_list(first.problem.sites, [site])) for site in lost]
            st.dataframe(pd.DataFrame(rows, columns=["Change", "Site"]), hide_index=True)
