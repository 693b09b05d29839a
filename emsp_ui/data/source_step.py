"""Where the candidates come from: a file, pasted rows or a bundled set."""

import streamlit as st

from emsp_core.readers import DATASETS
from emsp_ui.data.opening import DataPage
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
_UPLOAD, _OTHER = "the upload", "other sites"


def source(page: DataPage) -> None:
    def uploaded() -> None:
        if (file := st.session_state["data-upload"]) is not None:
            page.open(file.getvalue(), file.name)

    about = (
        "CSV or text, Excel, JSON, GeoJSON, TopoJSON, GeoPackage, FlatGeobuf, a zipped shapefile, KML, KMZ, GPX or "
        "Parquet, packed or not; a table of distances, an MDPLIB or TSPLIB instance, or a saved scenario. "
        "Bring an area's outline to lay a grid of candidates over it. "
        "Roads or travel times for these sites go under “Distances”."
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
    if page.upload is not None and page.upload.file is not None:
        titles[_UPLOAD] = f"Your sites: {page.upload.file.label}"
    chosen = _UPLOAD if draft.whole is None or draft is page.upload else draft.whole.dataset or _OTHER
    if chosen == _OTHER and draft.whole is not None:
        titles[_OTHER] = draft.whole.label

    def pick(choice: str) -> None:
        if choice != _OTHER:
            page.pick(None if choice == _UPLOAD else choice)

    key = f"data-set-{titles.get(_UPLOAD)}-{titles.get(_OTHER)}"  # the browser holds a choice by its title
    bound(st.selectbox, "Or pick a set", chosen, pick, key, options=titles, format_func=titles.get)
