"""One HTML page that needs no script, no other file and no network."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import jinja2
import pandas as pd

from emsp_core.common import words
from emsp_core.exports import report_charts, report_map, sweeps, wording
from emsp_core.exports.tables import site_table
from emsp_core.readers.datasets import BASEMAP_CREDIT, DATASETS
from emsp_core.search import Result

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 2_000, 9, 80

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Table:
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    note: str = ""


def report(result: Result, sweep: Sequence[Result] = ()) -> str:
    sites, rule = result.problem.sites, sweeps.swept_rule(sweep)
    headings, *rows = sweeps.sweep_rows(sweep, rule)
    return _TEMPLATES.get_template("report.html").render(
        result=result,
        sites=sites,
        words=wording,
        today=datetime.date.today(),
        meaning=_meaning(result),
        map=report_map.draw(result),
        convergence=report_charts.convergence(result),
        rule=rule,
        sweep_rules=_sweep_rules(result, sweep),
        curve=report_charts.sweep_curve(sweep, rule),
        sweep=Table(headings, [True] * 5 + [False], rows),
        site_table=_sites(result),
        made_up=[name for name in _illustrative(result) if name in _rule_columns(result)],
        basemap_credit=BASEMAP_CREDIT,
    )


def _meaning(result: Result) -> str:
    if result.status == "infeasible":
        return result.explanation or "It is proved that the rules cannot all be kept at once."
    if result.status == "unknown":
        return "The search ended early. A selection that keeps the rules may still exist."
    if wording.is_proved_best(result):
        return "No other selection that keeps the rules is more spread out."
    if result.is_alternative:
        return "This selection keeps every rule, and was made to differ from the best one."
    return "It keeps every rule, but a better selection is not ruled out."


def _sweep_rules(result: Result, sweep: Sequence[Result]) -> list[str]:
    """The rules that the sweep holds fixed, if a reader would be wrong to assume that they are the result's."""
    if not sweep or any(point.problem is result.problem for point in sweep):
        return []
    own, (first, *others) = wording.rules_in_words(result.problem), [wording.rules_in_words(r.problem) for r in sweep]
    fixed = [rule for rule in first if all(rule in rules for rules in others)]
    return [] if set(fixed) <= set(own) and len(own) <= max(map(len, [first, *others])) else fixed


def _rule_columns(result: Result) -> list[str]:
    problem = result.problem
    named = [problem.capacity, problem.cost, problem.unit_cost, problem.group]
    return [name for name in (*named, *(rule.weights for rule in problem.constraints)) if isinstance(name, str)]


def _illustrative(result: Result) -> tuple[str, ...]:
    """A bundled set's made-up columns, which a reader could take for facts."""
    label = result.problem.sites.label
    return next((about.illustrative for about in DATASETS.values() if about.title == label), ())


def _sites(result: Result) -> Table:
    table, used = site_table(result), ["throughput", *_rule_columns(result)]
    table = table.drop(columns=[name for name in _illustrative(result) if name not in used], errors="ignore")
    ranked = dict.fromkeys([*table.columns[:2], *(name for name in used if name in table), *table.columns])
    kept = set(list(ranked)[:MOST_COLUMNS])
    shown = table[[name for name in table if name in kept]].head(MOST_ROWS)
    note = ""
    if shown.shape != table.shape:
        note = (
            f"Showing {len(shown):,} of {len(table):,} sites and {shown.shape[1]} of {table.shape[1]} columns. "
            "The CSV and Excel exports hold them all."
        )
    rows = [[str(number), *map(_cell, row)] for number, row in enumerate(shown.itertuples(index=False), 1)]
    return Table(["#", *shown.columns], [True, *(kind.kind in "iuf" for kind in shown.dtypes)], rows, note)


def _cell(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    text = words.number(value, 7).replace(",", "") if isinstance(value, float) else str(value)
    return text if len(text) <= MOST_CHARACTERS else text[: MOST_CHARACTERS - 1] + "…"
