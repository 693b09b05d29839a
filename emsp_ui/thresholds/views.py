"""Ways to look at a finished sweep: maps side by side, two points compared, the sites always chosen, and a table."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from emsp_core import Result, Sites, exports
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.exports.sweeps import sweep_rows
from emsp_core.questions import always_chosen, change
from emsp_ui.common import units
from emsp_ui.common.text import escape
from emsp_ui.explore import downloads
from emsp_ui.map import maps
from emsp_ui.thresholds import axes, sweeping
from emsp_ui.thresholds.sweeping import kept

_MOST_MAPS, _ACROSS = 9, 3  # a browser draws only about 16 maps on a page

Size = tuple[int, int]


def draw(results: Sequence[Result], rule: str, size: Size) -> None:
    views = {"Side by side": _side_by_side, "Compare two": _compare, "Always chosen": _always, "Table": _table}
    st.segmented_control("View", list(views), required=True, label_visibility="collapsed", **kept("view"))
    view = views[sweeping.current().view]
    if view is _table or any(result.selected for result in results):
        view(results, rule, size)
    else:
        st.info("No point of this sweep has a selection to show.")


def cost_in_words(result: Result, results: Sequence[Result], rule: str) -> str:
    highest = max(results, key=lambda other: other.objective or 0.0)
    loss = 1 - (result.objective or 0.0) / highest.objective if highest.objective else 0.0
    cost = f"{words.percent(loss)} less spread than at {axes.label(highest, rule)}" if loss > 0 else "The most spread"
    parts = [units.retold(wording.goal(result) or "") or cost]
    if result.covered_share is not None:
        parts.append(f"{words.share(result.covered_share)} covered")
    if result.closest_ids:
        parts.append(f"closest pair {units.scale_of(result.unit).text(result.closest_pair)}")
    return escape(" · ".join(filter(None, parts)))


def _with_selection(results: Sequence[Result]) -> list[int]:
    return [place for place, result in enumerate(results) if result.selected]


def _side_by_side(results: Sequence[Result], rule: str, size: Size) -> None:
    page, places = sweeping.current(), _with_selection(results)
    if page.side_by_side is None:
        page.side_by_side = sorted({places[round(at)] for at in np.linspace(0, len(places) - 1, _ACROSS)})
    st.multiselect(
        "Thresholds to show",
        places,
        format_func=lambda place: axes.label(results[place], rule),
        max_selections=_MOST_MAPS,
        **kept("side_by_side"),
    )
    chosen, small = sorted(page.side_by_side), (size[0] // _ACROSS - 10, max(size[0] // 4, 200))
    for first in range(0, len(chosen), _ACROSS):
        for column, place in zip(st.columns(_ACROSS), chosen[first : first + _ACROSS], strict=False):
            with column.container(gap="xsmall"):
                st.markdown(f"**{escape(axes.label(results[place], rule))}** · {wording.verdict(results[place])}")
                maps.show_result(results[place], key=f"small-{place}", size=small, legend=False, group="sweep")
                st.caption(cost_in_words(results[place], results, rule))


def _compare(results: Sequence[Result], rule: str, size: Size) -> None:
    page, places = sweeping.current(), _with_selection(results)
    if page.before is None or page.after is None:
        page.before, page.after = places[0], places[-1]
    left, right = st.columns([4, 3], gap="medium")
    for column, label, name in zip(right.columns(2), ("Before", "After"), ("before", "after"), strict=True):
        column.selectbox(label, places, format_func=lambda place: axes.label(results[place], rule), **kept(name))
    before, after = results[page.before], results[page.after]
    sites, (stay, dropped, added) = before.problem.sites, change(before, after)
    marks = [
        maps.Marks("Kept", stay),
        maps.Marks("Dropped", dropped, maps.VIOLET, hollow=True),
        maps.Marks("Added", added, maps.GREEN, radius=6.5),
    ]
    with left:
        maps.show_sites(sites, key="change", marks=marks, size=(size[0] * 4 // 7 - 10, size[1] + 40))
    gain = (after.objective or 0.0) / before.objective - 1 if before.objective else 0.0
    spread = f": {words.percent(abs(gain))} {'more' if gain > 0 else 'less'} spread" if gain else ""
    right.markdown(f"**{len(stay):,} kept, {len(dropped):,} dropped, {len(added):,} added**{spread}")
    table = _site_rows(sites, [*added, *dropped, *stay])
    table.insert(0, "Change", ["Added"] * len(added) + ["Dropped"] * len(dropped) + ["Kept"] * len(stay))
    right.dataframe(table, hide_index=True, height=300)


def _always(results: Sequence[Result], rule: str, size: Size) -> None:
    sites, always = results[0].problem.sites, always_chosen(results)
    sometimes = sorted({site for result in results for site in result.selected} - set(always))
    left, right = st.columns([4, 3], gap="medium")
    with left:
        marks = [maps.Marks("Sometimes chosen", sometimes, maps.BLUE, True, 3), maps.Marks("Always chosen", always)]
        maps.show_sites(sites, key="always", marks=marks, size=(size[0] * 4 // 7 - 10, size[1] + 40))
    points = words.counted(len(_with_selection(results)), "point")
    verb = "is" if len(always) == 1 else "are"
    every = axes.title(rule).lower()
    right.markdown(f"**{words.counted(len(always))} {verb} chosen at every {every}**, over {points} with a selection.")
    if always:
        right.dataframe(_site_rows(sites, always), hide_index=True, height=min(360, 38 + 35 * len(always)))
    if any(result.status == "feasible" for result in results):
        right.caption("Some points are not proved, so a longer time limit could change this list.")


def _table(results: Sequence[Result], rule: str, size: Size) -> None:
    page = sweeping.current()
    headings, *rows = ([units.retold(cell) for cell in row] for row in sweep_rows(results, rule))
    st.dataframe(pd.DataFrame(rows, columns=headings), hide_index=True)
    shown = results[(_with_selection(results) or [0])[0] if page.shown is None else page.shown]
    report = partial(exports.render, shown, ".html", sweep=results)
    name = downloads.file_name(shown, f"{axes.title(rule)} sweep", ".html")
    st.download_button("Report with this sweep", report, name, "text/html", icon=":material/download:")


def _site_rows(sites: Sites, ids: Sequence[str]) -> pd.DataFrame:
    table = pd.DataFrame({"Id": list(ids)})
    if sites.names is not None:
        table.insert(0, "Name", sites.names[sites.find(ids)])
    return table
