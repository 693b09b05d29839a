"""Taking the result away. A file is built only when its button is clicked."""

from functools import partial
from typing import Any

import streamlit as st

from emsp_core import Result, exports
from emsp_ui.session import state
from emsp_ui.thresholds import sweeping

_FILES = {
    ".html": ("Report (HTML)", "description", "report"),
    ".xlsx": ("Excel", "table", "sites"),
    ".csv": ("CSV", "csv", "sites"),
    ".geojson": ("GeoJSON", "map", "sites"),
    ".gpkg": ("GeoPackage", "map", "sites"),
    ".json": ("Scenario, to reopen later", "save", "scenario"),
}


def menu(result: Result) -> None:
    answered = bool(result.selected) or result.status == "infeasible"
    with st.popover("Download", disabled=not answered, width="stretch"), st.container(gap="xsmall"):
        for extension, (label, _, kind) in _FILES.items():
            if extension in exports.formats_for(result.problem.sites) and (result.selected or kind != "sites"):
                button(result, extension, label, key=f"download{extension}", type="tertiary")


def button(result: Result, extension: str, label: str, **looks: Any) -> None:
    sweep, (_, icon, kind) = sweeping.finished_sweep(), _FILES[extension]
    st.download_button(
        label,
        partial(exports.render, result, extension, sweep=sweep, options=state.current().options.keywords()),
        file_name=f"{result.problem.sites.dataset or 'emsp'}-{kind}{extension}",
        mime=exports.FORMATS[extension],
        on_click="ignore",
        icon=f":material/{icon}:",
        **looks,
    )
