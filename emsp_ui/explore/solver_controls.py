"""How to solve: nothing here changes which selection is best."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from emsp_core.algorithms import ALGORITHMS, CUTTING_PLANES, LP_TANGENTS
from emsp_core.solvers import installed_solvers
from emsp_ui.explore import widgets
from emsp_ui.session import state
from emsp_ui.session.settings import LONGEST_TIME_LIMIT, SHORTEST_TIME_LIMIT

NAMES = {
    "auto": "Automatic",
    "repeated-ilp": "Repeated integer programs",
    "forced-cardinality": "Forced cardinality",
    "glover": "Glover's linearisation",
    "quadratic": "Quadratic model",
    "highs": "HiGHS",
    "cbc": "CBC (PuLP)",
    "scip": "SCIP",
}
_GAPS = (1e-6, 1e-4, 1e-3, 1e-2, 5e-2)


def draw() -> None:
    options, solvers = state.current().options, installed_solvers()
    _option(
        st.number_input,
        "Time limit (seconds)",
        "time_limit",
        min_value=SHORTEST_TIME_LIMIT,
        max_value=LONGEST_TIME_LIMIT,
        step=10.0,
        format="%g",
    )
    _option(
        st.selectbox,
        "Gap",
        "gap",
        options=sorted({*_GAPS, options.gap}),
        format_func=lambda gap: f"{100 * gap:.10g}%" + (" (proved best)" if gap <= _GAPS[0] else ""),
        help="The search ends once no selection can beat the best found by more than this.",
    )
    _option(st.selectbox, "Solver", "solver", solvers[0], options=solvers, format_func=NAMES.get)
    about = "Automatic is the fastest. The others are the paper's, for comparison."
    _option(st.selectbox, "Algorithm", "algorithm", options=ALGORITHMS, format_func=NAMES.get, help=about)
    if options.algorithm in CUTTING_PLANES:
        about = "When to add cuts from the linear relaxation: never, at the start, or in every iteration."
        _option(
            st.segmented_control, "LP tangents", "lp_tangents", "none", options=LP_TANGENTS, required=True, help=about
        )


def _option(widget: Callable[..., Any], label: str, name: str, default: Any = None, **more: Any) -> None:
    session = state.current()

    def change(new: Any) -> None:
        options = replace(session.options, **{name: new})
        session.options = options if options.algorithm in CUTTING_PLANES else replace(options, lp_tangents=None)

    value = getattr(session.options, name)
    widgets.bound(widget, label, default if value is None else value, change, name, **more)
