"""A sweep's results side by side: which rule varies, and one row for each of its values."""

from collections.abc import Sequence

import pandas as pd

from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.exports.tables import site_table
from emsp_core.search import Result
from emsp_core.sites.tabulate import distinct_names


def swept_rule(results: Sequence[Result]) -> str:
    """The rule that differs between these results: separation, count or budget."""
    varied = (rule for rule in ("count", "budget") if len({swept_value(result, rule) for result in results}) > 1)
    return next(varied, "separation")


def swept_value(result: Result, rule: str) -> float | None:
    value = result.problem.limit("budget") if rule == "budget" else getattr(result.problem, rule)
    return None if value == "max" else value


def swept_label(result: Result, rule: str) -> str:
    value = swept_value(result, rule)
    if value is None:
        return "max" if rule == "separation" else "any"
    return words.number(value, 6) + (f" {result.unit}" if rule == "separation" else "")


def sweep_rows(results: Sequence[Result], rule: str) -> list[list[str]]:
    """The sweep in words, under a row of headings."""
    best = max((result.objective or 0.0 for result in results), default=0.0)
    rows = [[rule.capitalize(), "Sites", "Sum of distances", "Below the highest", "Closest pair", "Result"]]
    for result in results:
        loss = "–" if result.objective is None or not best else words.percent(1 - result.objective / best)
        spread, closest = (words.distance(value, result.unit) for value in (result.objective, result.closest_pair))
        count = f"{len(result.selected):,}" if result.selected else "–"
        rows.append([swept_label(result, rule), count, spread, loss, closest, wording.verdict(result)])
    return rows


def sweep_table(results: Sequence[Result], rule: str) -> pd.DataFrame:
    """One row per value of the rule."""
    keys = ("status", "objective", "bound", "gap", "average_distance", "closest_pair", "unit", "seconds")
    rows = [
        {rule: swept_value(result, rule), **{key: getattr(result, key) for key in keys}}
        | {"chosen": len(result.selected), "selected": ",".join(result.selected)}
        for result in results
    ]
    return pd.DataFrame(rows)


def sweep_sites(results: Sequence[Result], rule: str) -> pd.DataFrame:
    """One row per chosen site and value of the rule."""
    return stack([site_table(result) for result in results], results, rule)


def stack(tables: Sequence[pd.DataFrame], results: Sequence[Result], rule: str) -> pd.DataFrame:
    """The results' tables end to end, with the rule's value as the first column."""
    stacked = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
    values = [swept_value(result, rule) for result in results for _ in result.selected]
    stacked.insert(0, distinct_names([rule], stacked.columns)[0], values)
    return stacked
