"""The controls that say how far apart the sites are: in a straight line, by a routing tool's table, or by road."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from emsp_core import Sites
from emsp_core.readers.travel import MAX_PBF_BYTES, MAX_VERTICES, MEASURES, TRAVELS, TWO_WAY
from emsp_ui.common.text import escape
from emsp_ui.data.distances import Task
from emsp_ui.data.draft import Draft
from emsp_ui.data.travel_labels import LABELS
from emsp_ui.data.travel_settings import Way
from emsp_ui.explore.widgets import bound, number
from emsp_ui.session import jobs

_WORDS = {
    "drive": "Car",
    "walk": "Foot",
    "distance": "Distance",
    "time": "Time, in minutes",
    "mean": "Take their mean",
    "shorter": "Take the shorter",
    "longer": "Take the longer",
}
_FILES = {
    "table": (
        "Table of distances or times",
        "A row for each pair, as r5py, r5r, QGIS and ArcGIS write; a square table with the ids along its top and down "
        "its side; or the JSON answer of OSRM, openrouteservice or Valhalla. It is matched to the sites by id.",
    ),
    "roads": (
        "File of roads",
        f"An OpenStreetMap extract (.osm, or .osm.pbf up to {MAX_PBF_BYTES // 2**20} MB) or any layer of lines, with "
        f"up to {MAX_VERTICES:,} vertices. Lines join where they share a vertex.",
    ),
}


def distances(draft: Draft) -> None:
    ways = _ways(draft.whole)
    way = draft.distances.way if draft.distances.way in ways else "given"
    if len(ways) > 1:
        looks = {"options": list(ways), "format_func": ways.get, "label_visibility": "collapsed"}
        bound(st.radio, "Distances", way, draft.measure_by, "data-distances", variant=ways, **looks)
    elif draft.whole is not None:
        alone = " For a map, open a file of locations, and then bring this one here as its table."
        st.caption(escape(f"{ways['given']}.{alone if draft.is_distances else ''}"))
    with st.container():
        if way in _FILES:
            _file(draft, way)
    with st.container():
        if draft.distances.task is not None:
            _progress(draft, draft.distances.task)
        elif draft.travel_error:
            st.error(escape(draft.travel_error), icon=":material/error:")
    with st.container():
        if way == "given" and draft.is_distances:
            _table_options(draft, way, draft.measures)
        elif way == "table" and draft.distances.of(way).file is not None:
            _table_options(draft, way, draft.distances.measures or ())
        elif way == "roads":
            _road_options(draft)


def _ways(sites: Sites | None) -> dict[Way, str]:
    if sites is None:
        return {"given": ""}
    ways: dict[Way, str] = {"given": "Straight lines"}
    if sites.matrix is not None:
        unit = "" if sites.unit == "units" else f", in {sites.unit}"
        ways = {"given": f"As they came with the sites{unit}"}
        if sites.coordinates is None:
            return ways
        ways = {"given": escape(ways["given"]), "straight": "Straight lines"}
    ways["table"] = "From a routing tool's table"
    if sites.coordinates is not None and sites.coordinates.shape[1] == 2:
        ways["roads"] = "Along roads"
    return ways


def _file(draft: Draft, way: Way) -> None:
    if (file := draft.distances.of(way).file) is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(escape(file.value.label))
            st.button("Remove", "data-remove-travel", on_click=draft.bring, args=(way, None))
        return
    # A new key empties the box, since the file is then named in its place, where undo and a reload can bring it back.
    key = f"data-{way}-{draft.distances.files_brought}"

    def brought() -> None:
        if (upload := st.session_state[key]) is not None:
            draft.bring(way, upload.getvalue(), upload.name)

    label, about = _FILES[way]
    st.file_uploader(label, key=key, on_change=brought, help=about)


def _progress(draft: Draft, task: Task) -> None:
    job = task.job

    def frame() -> None:
        doing, share = job.updates[-1] if job.updates else ("Reading the file", 0.0)
        st.progress(min(float(share), 1.0), jobs.waiting_text(job) or f"{doing}…")
        st.caption("The other pages get the distances once they show here.")
        st.button("Stop", "data-stop", on_click=job.stop, icon=":material/stop:")

    if job.finished and job.value is None:
        st.warning(escape(job.error or "Stopped before the distances were worked out."))
        st.button("Start again", "data-start-again", on_click=draft.distances.start_again)
    else:
        jobs.live(job, frame)


def _table_options(draft: Draft, way: Way, measures: tuple[str, ...]) -> None:
    settings = draft.distances.of(way)
    if len(measures) > 1:
        bound(
            st.selectbox,
            LABELS["distance_column"],
            settings.distance_column or measures[0],
            # Another column is in another unit.
            lambda column: draft.set_travel(way, distance_column=column, missing=None, unit=None),
            "data-distance_column",
            variant=measures,
            options=measures,
        )
    _two_way(draft, way)
    number(
        LABELS["missing"],
        settings.missing,
        lambda value: draft.set_travel(way, missing=value),
        "data-missing",
        placeholder="None is assumed",
        help="For pairs that the file has no distance for, in its unit: the routing tool's cut-off, say.",
    )
    _unit(draft, way)


def _road_options(draft: Draft) -> None:
    assert draft.whole is not None
    _choice(st.radio, draft, "roads", "travel", TRAVELS, horizontal=True)
    if draft.whole.geographic or draft.distances.of("roads").measure == "time":
        _choice(st.radio, draft, "roads", "measure", MEASURES, horizontal=True)
    _two_way(draft, "roads")
    if not draft.whole.geographic:
        _unit(draft, "roads")


def _two_way(draft: Draft, way: Way) -> None:
    """Only where a notice says that they do differ, or the user has chosen already."""
    notices = draft.given.warnings if draft.given is not None else ()
    if draft.distances.of(way).two_way or any(LABELS["two_way"] in notice for notice in notices):
        _choice(st.selectbox, draft, way, "two_way", TWO_WAY)


def _choice(
    widget: Any, draft: Draft, way: Way, name: str, choices: tuple[str, ...] | Mapping[str, Any], **more: Any
) -> None:
    bound(
        widget,
        LABELS[name],
        getattr(draft.distances.of(way), name) or next(iter(choices)),
        lambda value: draft.set_travel(way, **{name: value}),
        f"data-travel-{name}",
        options=list(choices),
        format_func=_WORDS.get,
        **more,
    )


def _unit(draft: Draft, way: Way) -> None:
    unit = draft.given.unit if draft.given is not None else "units"
    bound(
        st.text_input,
        LABELS["unit"],
        draft.distances.of(way).unit or "",
        lambda name: draft.set_travel(way, unit=name.strip() or None),
        "data-travel-unit",
        placeholder="Such as min or km" if unit == "units" else unit,
        max_chars=30,
        help="What the separation, the radius and the spread are said to be in. It converts nothing.",
    )
