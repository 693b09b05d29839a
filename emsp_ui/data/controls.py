"""The Data page's controls: the source, what its columns mean, and the filters."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from emsp_core import Sites
from emsp_core.readers.positions.located import Position
from emsp_core.readers.datasets import DATASETS
from emsp_ui.common.text import escape
from emsp_ui.data.draft import DataPage, Draft
from emsp_ui.data.filters import Filter, numbers
from emsp_ui.explore.widgets import bound

TEMPLATE = """\
id,name,lat,lon,region,capacity,cost
001,Sydney,-33.8688,151.2093,East,900,1500
002,Melbourne,-37.8136,144.9631,South,850,1400
003,Brisbane,-27.4698,153.0251,East,500,900
004,Perth,-31.9523,115.8613,West,400,800
005,Adelaide,-34.9285,138.6007,South,300,550
006,Darwin,-12.4634,130.8456,North,100,300
"""
_MOST_LISTED = 1_000
_UPLOAD, _OTHER = "the upload", "other sites"
_DEGREES, _COLUMNS, _SHAPES = "Latitude and longitude", "Other columns", "As in the file"


def source(page: DataPage) -> None:
    def uploaded() -> None:
        if (file := st.session_state["data-upload"]) is not None:
            page.open(file.getvalue(), file.name)

    about = (
        "CSV or text, Excel, GeoJSON, GeoPackage, a zipped shapefile, KML, KMZ, Parquet, a distance matrix, "
        "an MDPLIB or TSPLIB instance, or a saved scenario."
    )
    st.file_uploader("Your file", key="data-upload", on_change=uploaded, help=about)
    with st.expander("Paste rows", icon=":material/content_paste:"), st.form("data-paste", border=False):
        st.text_area("Rows, from a spreadsheet or as text", key="data-rows", placeholder="name, lat, lon")
        st.form_submit_button(
            "Read these rows",
            on_click=lambda: page.open(st.session_state["data-rows"].encode(errors="replace"), "Pasted rows"),
        )
    _picker(page)
    st.download_button(
        "Download a template", TEMPLATE, "sites-template.csv", "text/csv", on_click="ignore", icon=":material/download:"
    )


def _picker(page: DataPage) -> None:
    titles, draft = {name: about.title for name, about in DATASETS.items()}, page.draft
    if page.upload is not None and page.upload.contents is not None:
        titles[_UPLOAD] = f"Your sites: {page.upload.contents.label}"
    chosen = _UPLOAD if draft.whole is None or draft is page.upload else draft.whole.dataset or _OTHER
    if chosen == _OTHER and draft.whole is not None:
        titles[_OTHER] = draft.whole.label

    def pick(choice: str) -> None:
        if choice != _OTHER:
            page.pick(None if choice == _UPLOAD else choice)

    key = f"data-set-{titles.get(_UPLOAD)}-{titles.get(_OTHER)}"  # the browser holds a choice by its title
    bound(st.selectbox, "Or pick a set", chosen, pick, key, options=titles, format_func=titles.get)


def corrections(draft: Draft) -> None:
    """What was detected, as controls that correct it."""
    contents, reading, choices = draft.contents, draft.reading, draft.choices
    assert contents is not None
    if len(contents.parts) > 1:
        label = contents.part_kind.capitalize()
        bound(st.selectbox, label, contents.part, draft.switch_part, "data-part", options=contents.parts)
    headings = list(contents.table.columns)
    _position(draft, headings, reading.position if reading else None)
    for place, role, none in zip(st.columns(2), ("id", "name"), ("Row numbers", "None"), strict=True):
        with place:
            _column(draft, role, role.capitalize(), ["", *headings], getattr(reading, role, None) or "", none)
    detected = (reading.crs or "None: plain coordinates") if reading else "Such as EPSG:7855"
    bound(
        st.text_input,
        "Coordinate system (CRS)",
        choices.crs or "",
        lambda crs: draft.correct(crs=crs.strip() or None),
        "data-crs",
        placeholder=detected,
        max_chars=2_000,
        help="The system that the file's numbers are in, as a code: EPSG:4326 is longitude and latitude.",
    )


def _position(draft: Draft, headings: list[str], position: Position | None) -> None:
    assert draft.contents is not None
    built_in = draft.contents.shapes is not None or draft.contents.matrix is not None
    if position is None:
        used = _COLUMNS if draft.choices.coordinates else _SHAPES if built_in and not draft.choices.lat else _DEGREES
    else:
        used = {"degrees": _DEGREES, "shapes": _SHAPES}.get(position.kind, _COLUMNS)

    def switch(way: str) -> None:
        if way == _SHAPES:
            draft.correct(lat=None, lon=None, coordinates=None)

    # The key changes with the file and the way in use, so that the user's click stands until columns are picked.
    ways = [_SHAPES] * built_in + [_DEGREES, _COLUMNS]
    key = f"data-way-{id(draft.contents)}-{used}"
    way = st.selectbox("Position", ways, ways.index(used), key=key, on_change=lambda: switch(st.session_state[key]))
    if way == _DEGREES:
        lon, lat = position.columns if position and used == _DEGREES else (None, None)
        shown = {"lat": draft.choices.lat or lat, "lon": draft.choices.lon or lon}
        for place, (axis, label) in zip(st.columns(2), (("lat", "Latitude"), ("lon", "Longitude")), strict=True):

            def name(column: str, axis: str = axis) -> None:
                # Picking the other axis's column means that the two are the wrong way round.
                turned = {other: shown[axis] for other in shown if column and shown[other] == column}
                draft.correct(**(shown | turned | {axis: column}), coordinates=None)

            with place:
                bound(
                    st.selectbox,
                    label,
                    shown[axis],
                    name,
                    f"data-{axis}",
                    options=headings,
                    index=None,
                    placeholder="Column",
                )
    elif way == _COLUMNS:
        bound(
            st.multiselect,
            'Columns: x then y, or one of "lat, lon" or WKT',
            list(draft.choices.coordinates or (position.columns if position and used == _COLUMNS else ())),
            lambda columns: draft.correct(lat=None, lon=None, coordinates=tuple(columns) or None),
            "data-coordinates",
            options=headings,
        )


def _column(draft: Draft, role: str, label: str, options: list[str], detected: str, none: str) -> None:
    chosen = getattr(draft.choices, role)
    bound(
        st.selectbox,
        label,
        detected if chosen is None else chosen,
        lambda column: draft.correct(**{role: column}),
        f"data-{role}",
        options=options,
        format_func=lambda column: column or none,
    )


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
            value = tuple(value) if part == "values" else value
            changed = replace(wanted, **{part: value})
            draft.narrow(replace(draft.filters, columns={**draft.filters.columns, column: changed}))

        value = list(wanted.values) if part == "values" else getattr(wanted, part)
        bound(widget, label, value, change, f"data-{part}-{column}", **more)

    distinct = pd.unique(sites.texts(column))
    amounts = numbers(sites, column)
    ranged = np.isfinite(amounts).mean() > 0.5
    if ranged:
        ends = (("least", "from", np.nanmin(amounts)), ("most", "to", np.nanmax(amounts)))
        for place, (part, word, end) in zip(st.columns(2), ends, strict=True):
            with place:
                control(_number, f"{title} {word}", part, placeholder=f"{end:.10g}")
    if len(distinct) <= _MOST_LISTED or wanted.values:
        options = sorted({*distinct[:_MOST_LISTED], *wanted.values})
        control(
            st.multiselect, f"{title} is", "values", options=options, format_func=_or_blank, placeholder="Any value"
        )
    elif not ranged:
        control(st.text_input, f"{title} contains", "contains")
    if "" in distinct:
        control(st.checkbox, "Leave out blanks", "filled")


def _number(label: str, **more: Any) -> None:
    st.number_input(label, value=None, step=1.0, format="%g", **more)


def _or_blank(value: str) -> str:
    return value or "(blank)"
