"""Taking the result away. A file is built only when its button is clicked."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import PurePath
from typing import Any

import pandas as pd
import streamlit as st

from emsp_core import EmspError, Result, Scenario, exports, scenario
from emsp_core.exports import tables
from emsp_core.exports.report import report
from emsp_core.rules import Existing
from emsp_core.sites import distinct_names, tabulate
from emsp_ui.explore import address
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
_MAY_HAVE_NOTES = (".xlsx", ".geojson")


def menu(result: Result, own_plan: Result | None = None) -> None:
    answered = bool(result.selected) or result.status == "infeasible"
    with st.popover("Download or link", disabled=not answered, width="stretch"), st.container(gap="xsmall", width=300):
        for extension, (label, _, kind) in _FILES.items():
            if extension in exports.formats_for(result.problem.sites) and (result.selected or kind != "sites"):
                title = f"New sites, {label}" if result.existing and kind == "sites" else label
                button(result, extension, title, key=f"download{extension}", type="tertiary")
        if result.selected and result.existing:
            st.download_button(
                "New and existing sites, CSV",
                lambda: tables.to_csv(with_existing(result)),
                file_name(result, "all-sites", ".csv"),
                exports.FORMATS[".csv"],
                on_click="ignore",
                icon=":material/domain:",
                type="tertiary",
            )
        if own_plan is not None:
            button(own_plan, ".csv", "Your own plan, CSV", about="own-plan", type="tertiary")
            st.caption("The other files hold the best, and not your own plan.")
        address.share()


def button(result: Result, extension: str, label: str, *, about: str | None = None, **looks: Any) -> None:
    """A report or a scenario also holds the kept plans. `about` ends the file's name."""
    session = state.current()
    kept, options = dict(session.plans), session.options.keywords()
    sweep, (_, icon, kind) = sweeping.finished_sweep(), _FILES[extension]
    kind = "new-sites" if kind == "sites" and result.existing else kind
    name = file_name(result, about or kind, extension)

    @cache
    def made() -> tuple[bytes, list[str]]:
        notes: list[str] = []
        if extension == ".json":
            return scenario.dumps(Scenario.of(result, options, sweep, kept)), notes
        if extension == ".html":
            return report(result, sweep, kept).encode(), notes
        return exports.render(result, extension, sweep=sweep, options=options, tell=notes.append), notes

    st.download_button(
        label,
        lambda: made()[0],
        file_name=name,
        mime=exports.FORMATS[extension],
        on_click=(lambda: _tell(name, made)) if extension in _MAY_HAVE_NOTES else "ignore",
        icon=f":material/{icon}:",
        **looks,
    )


def file_name(result: Result, about: str, extension: str) -> str:
    """The data, the question and the kind of file, such as au-towns-smallest-count-12-sites.csv."""
    sites, aim = result.problem.sites, result.question.aim
    label = PurePath(sites.label).stem if PurePath(sites.label).suffix[1:].isalpha() else sites.label
    parts = [
        (sites.dataset or label.replace(",", ""))[:50],
        aim.title[:40] if aim else "spread",
        len(result.selected) or "",
        about,
    ]
    return re.sub(r"[\W_]+", "-", " ".join(map(str, parts))).strip("-").lower() + extension


def with_existing(result: Result) -> pd.DataFrame:
    """The new sites and then the existing ones, with a first column that tells which is which."""
    new, problem = exports.site_table(result), result.problem
    there = [tabulate(source.take(places)) for source, places in problem.rule(Existing).parts]
    table = pd.concat([part.astype(object) for part in (new, *there)], ignore_index=True)
    kinds = ["new"] * len(new) + ["existing"] * (len(table) - len(new))
    table.insert(0, distinct_names(["new_or_existing"], table.columns)[0], kinds)
    return table


def _tell(name: str, made: Callable[[], tuple[bytes, list[str]]]) -> None:
    """The browser fetches the file on a thread that cannot draw, so its notes are asked for here."""
    try:
        notes = made()[1]
    except EmspError as error:
        notes = [str(error)]
    if notes:
        state.current().notice = (f"About {name}:", *dict.fromkeys(notes))
        st.rerun()
