"""Below the map: the chosen sites, the next best selections, and the rules and solver figures in full."""

from typing import Any

import pandas as pd
import streamlit as st

from emsp_core import Result, exports
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_ui.common import units
from emsp_ui.common.text import escape, plain_table
from emsp_ui.explore import alternatives, columns, downloads, straight
from emsp_ui.explore.outcome import Outcome
from emsp_ui.explore.solver_controls import NAMES


def draw(now: Outcome, size: tuple[int, int]) -> None:
    result = now.result
    if now.running or not result.selected:
        alternatives.drop()
        straight.drop()
        return
    titles = ["Chosen sites", "Nearly as good", "Rules and proof"]
    titles += ["Against straight lines"] * straight.applies(result.problem)
    table, others, rules, *travel = st.tabs(titles, key="tab", on_change="rerun")
    if table.open:
        with table:
            _table(result)
    with others:
        alternatives.draw(now, size) if others.open else alternatives.drop()
    if rules.open:
        with rules:
            _rules_and_proof(result)
    if travel and travel[0].open:
        with travel[0]:
            straight.draw(result, size)
    else:
        straight.drop()
    sites = result.problem.sites
    for warning in result.warnings:
        st.caption(f":material/warning: {escape(warning)}")
    credits = [f"Data: {sites.credit}." if sites.credit else "", "Basemap: Natural Earth." if sites.geographic else ""]
    st.caption(escape(" ".join(credits)))


def _table(result: Result) -> None:
    sites, table = result.problem.sites, exports.site_table(result)
    if columns.holds_ids(sites):  # an export always has a column of that name, but here it would only repeat theirs
        table = table.drop(columns={"id", "site_id"} - set(sites.table.columns), errors="ignore")
    label, amounts = columns.labeller(sites), {*columns.amounts(sites, signed=True), "throughput"}
    large = [name for name in table.select_dtypes("number") if name in amounts and _needs_separators(table[name])]
    looks: dict[str, Any] = {name: label(name) for name in columns.illustrative(sites)}
    looks |= {name: st.column_config.NumberColumn(label(name), format="localized") for name in large}
    st.dataframe(table, hide_index=True, column_config=looks, alt="The chosen sites")
    downloads.button(result, ".csv", "Download CSV")


def _needs_separators(numbers: pd.Series) -> bool:
    """Four digits may be a year or a postcode."""
    return bool((numbers.abs() >= 10_000).any())


def _rules_and_proof(result: Result) -> None:
    (rules, proof), scale = st.columns(2), units.scale_of(result.unit)
    sentences = [*filter(None, [wording.goal(result)]), *wording.rules_of_result(result)]
    rules.markdown("\n".join(f"- {escape(units.retold(rule))}" for rule in sentences))
    figures = {
        "Sum of distances": scale.text(result.objective, 10),
        "Proved ceiling": scale.text(result.bound, 10),
        "Gap": "–" if result.gap is None else words.percent(round(result.gap, 10)),  # less is rounding
        "Average distance": scale.text(result.average_distance),
        "Closest pair": scale.text(result.closest_pair),
        **({"Farthest place": scale.text(result.farthest)} if result.covered is not None else {}),
        "Time taken": words.duration(result.seconds),
        "Algorithm": NAMES.get(result.algorithm, result.algorithm),
        "Solver": NAMES.get(result.solver, result.solver),
        "Iterations": f"{result.iterations:,}",
        "Integer cuts": f"{result.integer_cuts:,}",
        "LP cuts": f"{result.lp_cuts:,}",
    }
    proof.html(plain_table([], [(label, [figure]) for label, figure in figures.items()]))
