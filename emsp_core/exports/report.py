"""One HTML page that needs no script, no other file and no network."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from emsp_core.common import words
from emsp_core.exports import comparison, report_charts, report_map, sweeps, wording
from emsp_core.exports.tables import site_table
from emsp_core.readers.datasets import BASEMAP_CREDIT, DATASETS
from emsp_core.rules import KEYWORDS
from emsp_core.rules.keywords import Column
from emsp_core.search import Result
from emsp_core.sites import site_list

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 2_000, 9, 80
_CODE = re.compile(r"(\b|_)id$|code|zip|year|phone", re.IGNORECASE)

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


def report(result: Result, sweep: Sequence[Result] = (), plans: Mapping[str, Result] | None = None) -> str:
    sites, rule = result.problem.sites, sweeps.swept_rule(sweep)
    name = sweeps.swept_name(sweep[0], rule) if sweep else ""
    headings, *rows = sweeps.sweep_rows(sweep, rule)
    return _TEMPLATES.get_template("report.html").render(
        result=result,
        sites=sites,
        words=words,
        wording=wording,
        today=datetime.date.today(),
        meaning=_meaning(result),
        closest=_closest(result),
        rules=comparison.rules_in_full(result.question),
        plans=_plans(plans) if plans else None,
        map=report_map.draw(result),
        convergence=report_charts.convergence(result),
        goal_progress=report_charts.goal_progress(result),
        rule=name,
        sweep_rules=_sweep_rules(result, sweep),
        curve=report_charts.sweep_curve(sweep, rule),
        trade_off=report_charts.spread_against_coverage(sweep),
        sweep=Table(headings, [True] * (len(headings) - 1) + [False], rows),
        site_table=_sites(result),
        made_up=_made_up([result, *(plans or {}).values()]),
        basemap_credit=BASEMAP_CREDIT,
    )


def _plans(plans: Mapping[str, Result]) -> dict[str, Any]:
    (first_name, first), *others = plans.items()
    shared, own = comparison.rule_differences(plans)
    swaps = []
    for name, plan in others:
        kept, gained, lost = comparison.swap(first, plan)
        counts = f"{len(kept):,} kept, {len(gained):,} gained, {len(lost):,} lost"
        lists = (("Gained", plan.problem.sites, gained), ("Lost", first.problem.sites, lost))
        swaps.append((name, counts, {label: comparison.every_site(sites, ids) for label, sites, ids in lists if ids}))
    return {
        "first": first_name,
        "table": Table(["", *plans], [False] * (len(plans) + 1), comparison.figure_rows(plans)),
        "maps": {name: report_map.draw(plan) for name, plan in plans.items()},
        "shared": shared,
        "own": own,
        "swaps": swaps,
    }


def _meaning(result: Result) -> str:
    if result.status == "infeasible":
        return result.explanation or "It is proved that the rules cannot all be kept at once."
    if result.status == "unknown":
        return "The search ended early. A selection that keeps the rules may still exist."
    if wording.is_proved_best(result):
        among = "" if result.goal is None else " and does as well at the goal"
        return f"No other selection that keeps the rules{among} is more spread out."
    if result.is_alternative:
        return "This selection keeps every rule, and was made to differ from the best one."
    return "It keeps every rule, but a better selection is not ruled out."


def _closest(result: Result) -> str:
    """The closest pair by name. One of the two may be an existing site, from another file."""
    problem, names = result.problem, []
    for site in result.closest_ids or ():
        chosen = site in result.selected and site_list(problem.sites, [site]) not in names
        if chosen or (existing := problem.existing_sites) is None:
            names.append(site_list(problem.sites, [site]))
        else:
            names.append(f"{site_list(existing.take(np.flatnonzero(existing.ids == site)[:1]), [site])}, existing")
    return ", ".join(names)


def _sweep_rules(result: Result, sweep: Sequence[Result]) -> list[str]:
    """The rules that the sweep holds fixed, if a reader would be wrong to assume that they are the result's."""
    if not sweep or any(point.problem is result.problem for point in sweep):
        return []
    own, first, *others = (comparison.rules_in_full(one.question) for one in (result, *sweep))
    fixed = [rule for rule in first if all(rule in rules for rules in others)]
    if sweep[0].problem.sites.fingerprint != result.problem.sites.fingerprint:
        return [comparison.candidates(sweep[0]), *fixed]
    return [] if set(fixed) <= set(own) and len(own) <= max(map(len, [first, *others])) else fixed


def _rule_columns(result: Result) -> list[str]:
    problem = result.problem
    named = [value for name, value in problem.given.items() if isinstance(KEYWORDS[name].kind, Column)]
    weights = [rule.weights for rule in problem.constraints if isinstance(rule.weights, str)]
    return [*named, *weights, *(wording.rule_columns(result) if result.selected else ())]


def _made_up(results: Sequence[Result]) -> list[str]:
    """The illustrative columns that any rule uses."""
    return list(dict.fromkeys(name for one in results for name in _illustrative(one) if name in _rule_columns(one)))


def _illustrative(result: Result) -> tuple[str, ...]:
    """A bundled set's made-up columns, which a reader could take for facts."""
    label = result.problem.sites.label
    return next((about.illustrative for about in DATASETS.values() if about.title == label), ())


def _sites(result: Result) -> Table:
    table, used = site_table(result), _rule_columns(result)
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
    # Years, postcodes and other codes are numbers too, and get no separators.
    amounts = [_holds_amounts(result.problem.sites.table.get(name, shown[name]), name in used) for name in shown]
    rows = [[str(number), *map(_cell, row, amounts)] for number, row in enumerate(shown.itertuples(index=False), 1)]
    return Table(["#", *shown.columns], [True, *(kind.kind in "iuf" for kind in shown.dtypes)], rows, note)


def _holds_amounts(column: pd.Series, used: bool) -> bool:
    """Unless a rule uses them, whole numbers that are all about as long as each other are taken for codes."""
    if column.dtype.kind not in "iuf" or not len(values := column.dropna().abs()):
        return False
    return bool(used or (values % 1).any() or values.max() > 20 * values.min() > 0) and not _CODE.search(
        str(column.name)
    )


def _cell(value: Any, amount: bool) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    text = str(value)
    if isinstance(value, float) or (amount and isinstance(value, Integral) and abs(int(value)) < 1e15):
        text = words.number(float(value), 7) if amount else words.number(float(value), 7).replace(",", "")
    return text if len(text) <= MOST_CHARACTERS else text[: MOST_CHARACTERS - 1] + "…"
