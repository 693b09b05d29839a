"""Regions: a grid over the file's polygons, and polygons to keep the candidates inside or outside of."""

from functools import partial

import streamlit as st

from emsp_core import Sites
from emsp_core.common.words import counted
from emsp_ui.common.text import escape
from emsp_ui.data.draft import Draft, Side
from emsp_ui.explore.widgets import bound

_GRID, _POINTS = "A grid over the polygons", "One point in each polygon"
_PER_KM = {"m": 1000, "km": 1}
_SIDES: tuple[Side, Side] = ("inside", "outside")


def grid(draft: Draft) -> None:
    if draft.area is None:
        return

    def switch(way: str) -> None:
        draft.lay(draft.usual_spacing() if way == _GRID else None)

    way = _POINTS if draft.spacing is None else _GRID
    bound(st.radio, "Candidates", way, switch, "data-candidates", options=[_GRID, _POINTS])
    if draft.spacing is None:
        return
    scale = _PER_KM[draft.unit] if draft.area.fits_globe else 1
    amount, unit = st.columns([2, 1])
    with amount:
        bound(
            st.number_input,
            "Grid spacing",
            float(f"{draft.spacing * scale:.12g}"),
            lambda spacing: draft.lay(spacing / scale),
            "data-spacing",
            step=1.0,
            format="%g",
            help="How far each candidate is from the next. A third of the separation that you want is fine enough.",
        )
    if draft.area.fits_globe:
        with unit:
            bound(st.selectbox, "Unit", draft.unit, partial(setattr, draft, "unit"), "data-unit", options=_PER_KM)


def fence(draft: Draft, sites: Sites) -> None:
    if sites.coordinates is None:
        return
    wanted = st.selectbox(
        "Keep by area", _SIDES, None, lambda side: f"{side.capitalize()} polygons", "data-side", placeholder="Anywhere"
    )
    if wanted is not None:
        # A new key empties the box, since the file is then listed below it, where undo and a reload can bring it back.
        key = f"data-region-{draft.regions_brought}"
        st.file_uploader(
            f"Keep the sites {wanted} these polygons",
            key=key,
            on_change=_add,
            args=(draft, wanted, key),
            help="GeoJSON, GeoPackage, a zipped shapefile, KML or any other file of polygons. You may add several.",
        )
    for side in _SIDES:
        for place, area in enumerate(getattr(draft.fence, side)):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption(escape(f"{side.capitalize()} {area.label}: {counted(len(area.shapes), 'polygon')}"))
                st.button("Remove", f"data-remove-{side}-{place}", on_click=draft.remove_region, args=(side, area))


def _add(draft: Draft, side: Side, key: str) -> None:
    if (file := st.session_state[key]) is not None:
        draft.add_region(side, file.getvalue(), file.name)
