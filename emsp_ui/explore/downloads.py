"""Taking the result away. A file is built only when its button is clicked."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from emsp_core import Result, Scenario, exports, scenario
from emsp_core.exports.report import report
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


def button(
    result: Result, extension: str, label: str, *, plans: Mapping[str, Result] | None = None, **looks: Any
) -> None:
    """A report or a scenario also holds `plans`, by default all that are kept."""
    session = state.current()
    plans = dict(session.plans if plans is None else plans)
    sweep, (_, icon, kind) = sweeping.finished_sweep(), _FILES[extension]
    st.download_button(
        label,
        partial(_render, result, extension, sweep, session.options.keywords(), plans),
        file_name=f"{result.problem.sites.dataset or 'emsp'}-{kind}{extension}",
        mime=exports.FORMATS[extension],
        on_click="ignore",
        icon=f":material/{icon}:",
        **looks,
    )


def _render(result: Result, extension: str, sweep: Any, options: Any, plans: Mapping[str, Result]) -> bytes:
    if extension == ".json":
        return scenario.dumps(Scenario.of(result, options, sweep, plans))
    if extension == ".html":
        return report(result, sweep, plans).encode()
    return exports.render(result, extension, sweep=sweep, options=options)
