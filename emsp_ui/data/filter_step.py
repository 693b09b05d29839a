"""The controls that narrow the candidates by their columns."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from emsp_core import Sites
from emsp_ui.common.text import escape
from emsp_ui.data.draft import Draft
from emsp_ui.data.filters import Filter, numbers
from emsp_ui.explore.widgets import bound

_MOST_LISTED = 1_000
_LISTS = ("values", "unwanted")


def filters(draft: Draft, sites: Sites) -> None:
    now, headings = draft.filters, list(sites.table.columns)
    if not headings:
        return

    def choose(columns: list[str]) -> None:
        draft.narrow(replace(now, columns={column: now.columns.get(column, Filter()) for column in columns}))

    bound(
        st.multiselect, "Filter by", list(now.columns), choose, "data-filters", options=headings, placeholder="Columns"
    )
    for column in now.columns:
        with st.container(border=True, gap="xsmall"):
            _filter(draft, sites, column)
    bound(
        st.selectbox,
        "Keep one row per",
        now.one_per,
        lambda column: draft.narrow(replace(now, one_per=column)),
        "data-one-per",
        options=headings,
        index=None,
        placeholder="Keep every row",
        help="The first row with each value is kept: one per postcode, say.",
    )


def _filter(draft: Draft, sites: Sites, column: str) -> None:
    wanted, title = draft.filters.columns[column], escape(column)

    def control(widget: Any, label: str, part: str, **more: Any) -> None:
        def change(value: Any) -> None:
            value = tuple(value) if part in _LISTS else value
            changed = replace(wanted, **{part: value})
            draft.narrow(replace(draft.filters, columns={**draft.filters.columns, column: changed}))

        value = list(getattr(wanted, part)) if part in _LISTS else getattr(wanted, part)
        bound(widget, label, value, change, f"data-{part}-{column}", **more)

    distinct = pd.unique(sites.texts(column))
    amounts = numbers(sites, column)
    ranged = np.isfinite(amounts).mean() > 0.5
    if ranged:
        ends = (("least", "from", np.nanmin(amounts)), ("most", "to", np.nanmax(amounts)))
        for place, (part, word, end) in zip(st.columns(2), ends, strict=True):
            with place:
                control(_number, f"{title} {word}", part, placeholder=f"{end:.10g}")
    if len(distinct) <= _MOST_LISTED or wanted.values or wanted.unwanted:
        options = sorted({*distinct[:_MOST_LISTED], *wanted.values, *wanted.unwanted})
        for part, verb, unset in (("values", "is", "Any value"), ("unwanted", "is not", "Nothing ruled out")):
            control(st.multiselect, f"{title} {verb}", part, options=options, format_func=_or_blank, placeholder=unset)
    elif not ranged:
        control(st.text_input, f"{title} contains", "contains")
        control(st.text_input, f"{title} does not contain", "lacks")
    if "" in distinct:
        control(st.checkbox, "Leave out blanks", "filled")


def _number(label: str, **more: Any) -> None:
    st.number_input(label, value=None, step=1.0, format="%g", **more)


def _or_blank(value: str) -> str:
    return value or "(blank)"
