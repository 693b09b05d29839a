"""Below the map: the chosen sites, the next best selections, and the rules and solver figures in full."""

import pandas as pd
import streamlit as st

from emsp_core import Result, exports
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_ui.common.text import escape
from emsp_ui.explore import alternatives, columns, downloads
from emsp_ui.explore.outcome import Outcome
from emsp_ui.explore.solver_controls import NAMES


def draw(now: Outcome, size: tuple[int, int]) -> None:
    result = now.result
    if now.running or not result.selected:
        alternatives.drop()
        return
    table, others, rules = st.tabs(["Chosen sites", "Nearly as good", "Rules and proof"], key="tab", on_change="rerun")
    if table.open:
        with table:
            _table(result)
    with others:
        alternatives.draw(now, size) if others.open else alternatives.drop()
    if rules.open:
        with rules:
            _rules_and_proof(result)
    sites = result.problem.sites
    for warning in result.warnings:
        st.caption(f":material/warning: {escape(warning)}")
    credits = [f"Data: {sites.credit}." if sites.credit else "", "Basemap: Natural Earth." if sites.geographic else ""]
    st.caption(escape(" ".join(credits)))


def _table(result: Result) -> None:
    sites = result.problem.sites
    labels = {name: columns.labeller(sites)(name) for name in columns.illustrative(sites)}
    st.dataframe(exports.site_table(result), hide_index=True, column_config=labels, alt="The chosen sites")
    downloads.button(result, ".csv", "Download CSV")


def _rules_and_proof(result: Result) -> None:
    rules, proof = st.columns(2)
    rules.markdown("\n".join(f"- {escape(rule)}" for rule in wording.rules_in_words(result.problem)))
    figures = {
        "Sum of distances": f"{words.number(result.objective or 0, 10)} {result.unit}",
        "Proved ceiling": "–" if result.bound is None else f"{words.number(result.bound, 10)} {result.unit}",
        "Gap": "–" if result.gap is None else words.percent(round(result.gap, 10)),  # less is rounding
        "Algorithm": NAMES.get(result.algorithm, result.algorithm),
        "Solver": NAMES.get(result.solver, result.solver),
        "Iterations": f"{result.iterations:,}",
        "Integer cuts": f"{result.integer_cuts:,}",
        "LP cuts": f"{result.lp_cuts:,}",
    }
    proof.table(pd.Series(figures), border="horizontal", hide_header=True)
