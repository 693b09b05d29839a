"""The race page's controls and results."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import ROUND_CEILING
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from emsp_core import Problem
from emsp_core.algorithms import LP_TANGENTS
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.solvers import installed_solvers
from emsp_ui.common import charts
from emsp_ui.common.text import escape
from emsp_ui.compare import race
from emsp_ui.compare.race import ALGORITHM_NAMES, SOLVER_NAMES, WITH_TANGENTS, Entry
from emsp_ui.session import jobs, state

_SLOT = "compare"
_TIME_LIMITS = (1, 2, 5, 10, 30, 60, 120, 300, 600)
_ALGORITHMS_HELP = (
    "**Auto** is what Explore uses. **Repeated ILP** and **Forced cardinality** are the published cutting-plane "
    "algorithms. **Glover** and **Quadratic** are their baselines; Quadratic always runs on SCIP."
)


@dataclass
class Comparison:
    """The choices outlive a visit to another page, which Streamlit's own widget state does not."""

    algorithms: list[str] = field(default_factory=lambda: ["auto", *WITH_TANGENTS])
    tangents: list[str] = field(default_factory=lambda: ["none"])
    solvers: list[str] = field(default_factory=lambda: installed_solvers()[:1])
    time_limit: int = 10
    problem: Problem | None = None
    """What the last comparison ran on."""
    entries: tuple[Entry, ...] = ()


def describe(problem: Problem) -> str:
    sites = f"{problem.sites.label} ({words.counted(len(problem.sites), 'candidate')})"
    return escape(". ".join([sites, *wording.rules_in_words(problem)]) + ".")


def controls(problem: Problem) -> None:
    page = state.page_state(Comparison)
    with st.sidebar:
        _pills("Algorithms", "algorithms", ALGORITHM_NAMES, help=_ALGORITHMS_HELP)
        _pills(
            "LP tangents",
            "tangents",
            {mode: mode.capitalize() for mode in LP_TANGENTS},
            help="When the cutting-plane algorithms add cheap cuts from the relaxation: never, first, or every round.",
            disabled=not set(page.algorithms) & set(WITH_TANGENTS),
        )
        _pills("Solvers", "solvers", {name: SOLVER_NAMES[name] for name in installed_solvers()})
        st.select_slider("Time limit for each run", _TIME_LIMITS, format_func="{} s".format, **_kept("time_limit"))
        chosen = race.entries(page.algorithms, page.tangents, page.solvers)
        if st.button("Compare", type="primary", width="stretch", disabled=not chosen):
            page.problem, page.entries = problem, chosen
            limits: dict[str, Any] = {"gap": state.current().options.gap, "time_limit": page.time_limit}
            jobs.forget(_SLOT)
            jobs.run(_SLOT, race.compare, problem, chosen, **limits)
        longest = words.duration(len(chosen) * page.time_limit)
        plan = f"{words.counted(len(chosen), 'run')}, one at a time: at most {longest}."
        st.caption(plan if chosen else "Choose an algorithm and a solver.")


def _pills(label: str, name: str, names: dict[str, str], **more: Any) -> None:
    st.pills(label, list(names), selection_mode="multi", format_func=names.__getitem__, **_kept(name), **more)


def _kept(name: str) -> dict[str, Any]:
    """Widget arguments that tie it to a field of `Comparison`."""
    page, key = state.page_state(Comparison), f"compare-{name}"
    st.session_state[key] = getattr(page, name)
    return {"key": key, "on_change": lambda: setattr(page, name, st.session_state[key])}


def results(problem: Problem) -> None:
    page, job = state.page_state(Comparison), jobs.get(_SLOT)
    if job is None or page.problem is None:
        st.info("Choose algorithms and solvers on the left, then press **Compare**.", icon=":material/timer:")
        return
    if page.problem.sites is not problem.sites or page.problem.given != problem.given:
        st.warning(f"The problem has changed since this comparison, which was of {describe(page.problem)}")

    def draw() -> None:
        runs, busy = race.runs_so_far(page.entries, list(job.updates)), not job.finished
        figures = race.table(runs, busy)
        with st.container(horizontal=True, vertical_alignment="center"):
            if busy:
                done = sum(bool(run.result or run.error) for run in runs)
                st.progress(done / len(runs), jobs.waiting_text(job) or f"{done} of {len(runs)} done")
                st.button("Stop", on_click=job.stop, icon=":material/stop_circle:")
            else:
                st.markdown(f"**{'Stopped. ' if job.stopped else ''}{race.headline(runs)}**", width="stretch")
                csv = figures.to_csv(index=False)
                st.download_button("Table as CSV", csv, "comparison.csv", "text/csv", on_click="ignore")
        if job.error:
            st.error(escape(job.error))
        st.table(_shown(figures), border="horizontal")
        for run in runs:
            if run.error:
                st.warning(f"**{run.entry.label}:** {escape(run.error)}")
        if histories := {run.entry.label: run.history for run in runs if run.history}:
            charts.convergence(histories, height=520)
            st.caption("A run is proved when its ceiling meets its best selection. Each run's clock starts at 0.")

    jobs.live(job, draw)


def _shown(figures: pd.DataFrame) -> pd.DataFrame:
    formats: dict[str, Callable[[float], str]] = {
        "Seconds": "{:.2f}".format,
        "Best found": partial(words.number, digits=7),
        "Ceiling": partial(words.number, digits=7, rounding=ROUND_CEILING),
    }
    shown = figures.set_index("Run").astype(object)
    for column in shown.columns[1:]:
        shown[column] = [
            "–" if pd.isna(value) else formats.get(column, "{:,}".format)(value) for value in shown[column]
        ]
    return shown
