"""A sweep's results side by side: which rule varies, and one row for each of its values."""

from collections.abc import Sequence

import pandas as pd

from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.exports.tables import site_table
from emsp_core.rules import SWEEPS
from emsp_core.search import Result
from emsp_core.sites.tabulating import distinct_names


def swept_rule(results: Sequence[Result]) -> str:
    """The keyword that differs between these results' questions."""
    questions = [result.question for result in results]
    varied = (rule for rule in SWEEPS.values() if len({getattr(question, rule) for question in questions}) > 1)
    return next(varied, "separation")


def swept_value(result: Result, rule: str) -> float | None:
    return result.problem.limit(rule)


def swept_name(result: Result, rule: str) -> str:
    return result.problem.dial(rule).name


def swept_label(result: Result, rule: str) -> str:
    dial, given = result.problem.dial(rule), getattr(result.problem, rule)
    if dial.now is None:
        return given or "any"
    return f"{dial.shown(dial.now, 6)} ({given.strip()})" if isinstance(given, str) else dial.shown(dial.now, 6)


def sweep_rows(results: Sequence[Result], rule: str) -> list[list[str]]:
    """The sweep in words, under a row of headings."""
    best = max((result.objective or 0.0 for result in results), default=0.0)
    name = swept_name(results[0], rule) if results else rule
    more = {
        "Covered": [one.covered_share and words.share(one.covered_share) for one in results],
        "Score": [one.score and words.number(one.score, 8) for one in results],
    }
    more = {heading: cells for heading, cells in more.items() if any(cell is not None for cell in cells)}
    headings = ["Sites", "Sum of distances", "Below the highest", "Closest pair", *more, "Result"]
    rows = [[name[0].upper() + name[1:], *headings]]
    for place, result in enumerate(results):
        loss = "–" if result.objective is None or not best else words.percent(1 - result.objective / best)
        spread, closest = (words.distance(value, result.unit) for value in (result.objective, result.closest_pair))
        count = f"{len(result.selected):,}" if result.selected else "–"
        figures = ["–" if cells[place] is None else str(cells[place] or 0) for cells in more.values()]
        rows.append([swept_label(result, rule), count, spread, loss, closest, *figures, wording.verdict(result)])
    return rows


def sweep_table(results: Sequence[Result], rule: str) -> pd.DataFrame:
    """One row per value of the rule."""
    keys = ("status", "objective", "bound", "gap", "average_distance", "closest_pair", "unit", "seconds")
    known = [key for key in ("covered", "covered_share", "score") if any(getattr(r, key) is not None for r in results)]
    rows = [
        {rule: swept_value(result, rule), **{key: getattr(result, key) for key in (*keys, *known)}}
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
