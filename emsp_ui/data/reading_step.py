"""What the file's columns mean."""

import streamlit as st

from emsp_core.readers import Position
from emsp_ui.common.text import escape
from emsp_ui.data.draft import Draft
from emsp_ui.explore.widgets import bound

_DEGREES, _COLUMNS, _SHAPES = "Latitude and longitude", "Other columns", "As in the file"


def part(draft: Draft) -> None:
    contents = draft.contents
    if contents is not None and len(contents.parts) > 1:
        label = contents.part_kind.capitalize()
        bound(st.selectbox, label, contents.part, draft.switch_part, "data-part", options=contents.parts)


def offers(draft: Draft) -> None:
    """The other readings of the position, one click each."""
    for offer in draft.reading.offers if draft.reading else ():
        st.button(escape(offer.label), on_click=draft.correct, kwargs=dict(offer.choices), icon=":material/swap_horiz:")


def corrections(draft: Draft) -> None:
    """What was detected, as controls that correct it."""
    contents, reading, choices = draft.contents, draft.reading, draft.choices
    assert contents is not None
    if draft.spacing is None:
        headings = list(contents.table.columns)
        _position(draft, headings, reading.position if reading else None)
        for place, role, none in zip(st.columns(2), ("id", "name"), ("Row numbers", "None"), strict=True):
            with place:
                _column(draft, role, role.capitalize(), ["", *headings], getattr(reading, role, None) or "", none)
    detected = (reading.crs or "None: plain coordinates") if reading else "Such as EPSG:7855"
    if draft.area is not None and draft.area.crs is not None:
        detected = draft.area.crs.name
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
