"""What the Data page shows: the sites in use, what had to be decided about them, and the rows left out."""

from typing import Literal

import pandas as pd
import streamlit as st

from emsp_core import Sites
from emsp_core.common.words import counted, name_list
from emsp_core.readers import DATASETS, column_text
from emsp_ui.common.text import escape
from emsp_ui.data import controls, reading_step
from emsp_ui.data.draft import Draft
from emsp_ui.data.opening import DataPage
from emsp_ui.map import maps
from emsp_ui.map.layers import BLUE
from emsp_ui.session import state

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 1_000, 100
_LONGEST_NOTE = 400
_FEW, _FIRST_ROWS = 300, 5
# On a tablet, controls that stand side by side would be too narrow to show their values.
_WRAPPING = "<style>.st-key-data-steps [data-testid=stColumn] { min-width: 7rem; }</style>"


def draw(page: DataPage) -> None:
    draft = page.draft
    sites = None if draft.whole is None or draft.given is not state.current().sites else draft.given
    _heading(draft, sites)
    # One container holds all messages, so that the controls below keep their place, and the focus, as these change.
    with st.container(gap="xsmall"):
        if page.refusal or draft.error:
            unchanged = f"The other pages still use {state.current().sites.label}."
            st.error(escape(f"{page.refusal or draft.error} {unchanged}"), icon=":material/error:")
            if page.refusal and page.refused_text:
                st.code(page.refused_text, language=None)
        elif draft.travel_error:
            failed = "The distances could not be worked out: see why under “Distances”. The other pages are unchanged."
            st.error(failed, icon=":material/error:")
        if notes := [*draft.notices, *(draft.whole.warnings if draft.whole else ())]:
            st.warning("\n".join(f"- {escape(_shortened(note))}" for note in notes))
        reading_step.offers(draft)
        if sites is not None and draft.contents is not None and draft.reading and draft.reading.unsure:
            st.caption("The file's first rows. If the map is wrong, point at the columns under “How the file is read”.")
            st.dataframe(_as_text(draft.contents.table.head(_FIRST_ROWS)).rename_axis("Row"))
    picture, side = st.columns([5, 3], gap="medium")
    with picture:
        with st.container():
            if sites is not None:
                # Candidates are drawn faintly, which suits thousands but hides a handful.
                marks = [maps.Marks("Sites", sites.ids.tolist(), BLUE, radius=4)] if len(sites) <= _FEW else []
                maps.show_sites(sites, key="data", marks=marks, size=(480, 380), legend=not marks)
        _tables(draft, sites)
    with side, st.container(key="data-steps"):
        controls.steps(draft)
    st.html(_WRAPPING)


def _heading(draft: Draft, sites: Sites | None) -> None:
    row = st.container(horizontal=True, vertical_alignment="center")
    with row.container(gap=None):
        if sites is None and draft.distances.task is not None:
            st.header("Waiting for the distances", anchor=False)
        elif sites is None or draft.whole is None:
            st.header("This file needs your help", anchor=False)
        else:
            share = "" if len(sites) == len(draft.whole) else f"{len(sites):,} of "
            st.header(f"{share}{counted(len(draft.whole), 'candidate site')}", anchor=False)
        st.caption(escape(_about(draft) + _measured(sites)))
    ready = sites is not None and draft.distances.task is None and not draft.travel_error
    if row.button("Spread these sites", type="primary", width=200, disabled=not ready):
        st.switch_page("pages/explore.py")


def _about(draft: Draft) -> str:
    if (contents := draft.contents) is not None:
        rules = " It brings its own rules." if contents.rules else ""
        return f"{contents.label}: {contents.format}, {counted(len(contents.table), 'row')}.{rules}"
    if draft.file is not None:
        return f"{draft.file.label}: a routing tool's table."
    assert draft.whole is not None
    if (about := DATASETS.get(draft.whole.dataset or "")) is None:
        return f"{draft.whole.label}."
    made_up = f"The columns {name_list(about.illustrative)} are illustrative."
    return f"{about.title}. {about.description} Source: {about.credit}. {made_up}"


def _measured(sites: Sites | None) -> str:
    if sites is None or sites.travel is None:
        return ""
    return " Measured by travel." if sites.unit == "units" else f" Measured by travel, in {sites.unit}."


def _tables(draft: Draft, sites: Sites | None) -> None:
    left_out = draft.reading.left_out if draft.reading else pd.Series()
    if draft.contents is not None and len(left_out):
        st.subheader(f"{counted(len(left_out), 'row')} left out", anchor=False)
        rows = _as_text(draft.contents.table.loc[left_out.index[:_PREVIEW_ROWS]])
        rows.insert(0, "Why it is left out", left_out, allow_duplicates=True)
        _table(rows.loc[:, ~rows.columns.duplicated()], len(left_out))
        every = left_out.rename_axis("row").rename("reason")
        st.download_button("Download the list", every.to_csv, "left-out.csv", "text/csv", on_click="ignore")
    if sites is not None and len(sites.table.columns):
        st.subheader("Preview", anchor=False)
        _preview(sites)
    elif sites is None and draft.contents is not None:
        st.subheader("The file's rows", anchor=False)
        _table(_as_text(draft.contents.table.head(_PREVIEW_ROWS)), len(draft.contents.table))


def _preview(sites: Sites) -> None:
    """The sites' own columns, with their ids down the side unless one of those columns has them."""
    rows, ids = sites.table.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS], sites.ids[:_PREVIEW_ROWS].tolist()
    if any(column_text(rows[name]).tolist() == ids for name in rows):
        _table(rows, len(sites), side=None)
    elif ids == list(map(str, rows.index)):
        _table(rows, len(sites))
    else:
        _table(rows.set_axis(ids), len(sites), side="Site")


def _table(rows: pd.DataFrame, total: int, side: str | None = "Row") -> None:
    exact = {name: st.column_config.NumberColumn(format="%.12g") for name in rows.select_dtypes("number")}
    height: int | Literal["auto"] = "auto" if len(rows) < 8 else 280
    st.dataframe(rows.rename_axis(side), column_config=exact, hide_index=side is None, height=height)
    first = f"The first {len(rows):,} of {total:,} rows. " if len(rows) < total else ""
    counting = "Row 1 is the first row under the header; empty rows are not counted." if side == "Row" else ""
    st.caption(first + counting)


def _as_text(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: column_text(rows[name]) for name in rows.columns[:_PREVIEW_COLUMNS]}, rows.index)


def _shortened(note: str) -> str:
    """A long list of rows keeps its start and its reason; the table below has them all."""
    if len(note) <= _LONGEST_NOTE or not note.startswith("Left out"):
        return note
    return f"{note[:80].rpartition(',')[0]} and more:{note.partition(':')[2]}"
