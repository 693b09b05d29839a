"""Results for a person to read."""

import shlex
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from emsp_core.cli.options import flag
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.exports.sweeps import sweep_rows, swept_label, swept_name
from emsp_core.questions import Check, always_chosen
from emsp_core.readers.datasets import DATASETS
from emsp_core.rules import KEYWORDS, Problem
from emsp_core.search import Fix, GoalStep, Result, Step
from emsp_core.sites import site_list

MOST_ROWS = 100
_CELL = 40


def describe(result: Result) -> str:
    headline = [wording.verdict(result), wording.goal(result), result.explanation]
    blocks = ["\n".join(line for line in headline if line), _columns(wording.figures(result))]
    blocks.append(_listed("Rules", wording.rules_of_result(result)))
    blocks.append(_listed("Used against allowed", wording.usage(result)))
    blocks.append(_listed("What would work", [_fix(fix) for fix in result.fixes]))
    blocks.append(_sites(result))
    blocks.append(_alternatives("Nearly as good", result))
    return "\n\n".join(filter(None, blocks))


def describe_why_not(best: Result, site: str, other: Result) -> str:
    if site in best.selected:
        answer = "It is already chosen."
    elif other.selected:
        answer = f"The best selection with it: {wording.difference(best, other)}"
    else:
        answer = f"With it: {wording.verdict(other).lower()}. {other.explanation or ''}".strip()
    return _listed(f"Why not {site_list(best.problem.sites, [site])}?", [answer])


def describe_check(answer: Check) -> str:
    plan, best, sites = answer.plan, answer.best, answer.plan.problem.sites
    own, theirs = dict(wording.figures(plan)), dict(wording.figures(best)) if best.selected else {}
    labels = [label for label in own | theirs if label != "Time taken"]
    rows = [("", "Your plan", "The best"), *((one, own.get(one, "–"), theirs.get(one, "–")) for one in labels)]
    blocks = [
        wording.plan_verdict(answer),
        _columns(rows, right=range(1, 3)),
        _listed("Rules that it breaks", plan.broken),
    ]
    if best.selected:
        changes = zip(("Keep", "Drop", "Add"), answer.changes, strict=True)
        blocks.append(_listed("To get the best", [f"{verb} {site_list(sites, ids)}" for verb, ids in changes if ids]))
    headline = [wording.verdict(best), wording.goal(best), best.explanation]
    blocks.append(_listed("The best", [*filter(None, headline), *wording.rules_of_result(best)]))
    return "\n\n".join(filter(None, blocks))


def progress(step: Step) -> str:
    if step.lower is None:
        return ""
    gap = f", gap {words.percent(step.upper / step.lower - 1)}" if step.lower and step.upper is not None else ""
    return f"Best {words.number(step.lower, 6)}{gap}"


def goal_progress(problem: Problem, step: GoalStep) -> str:
    assert problem.aim is not None
    value, bound = ("–" if one is None else problem.aim.dial.shown(one, 6) for one in (step.value, step.bound))
    return f"{problem.aim.title.capitalize()}: {value} so far, {bound} at best"


def describe_sweep(results: Sequence[Result], rule: str) -> str:
    rows = sweep_rows(results, rule)
    blocks = [_columns(rows, right=range(len(rows[0]) - 1))]
    if len(solved := [result for result in results if result.selected]) > 1:
        listed = site_list(solved[0].problem.sites, always_chosen(solved)) or "no site"
        blocks.append(f"In all {len(solved)} selections: {listed}")
    for result in results:
        label = f"{swept_name(result, rule)} {swept_label(result, rule)}"
        blocks += [(result.explanation and f"At {label}: {result.explanation}") or ""]
        blocks += [_alternatives(f"Nearly as good at {label}", result)]
    return "\n\n".join(filter(None, blocks))


def describe_datasets() -> str:
    blocks = []
    for name, about in DATASETS.items():
        details = f"{about.description} Illustrative columns: {', '.join(about.illustrative)}. Source: {about.credit}."
        wrapped = textwrap.fill(details, 100, initial_indent="  ", subsequent_indent="  ")
        blocks.append(f"{name}  {about.title}, {words.counted(about.size)}\n{wrapped}")
    return "\n\n".join(blocks)


def _sites(result: Result) -> str:
    if not result.selected:
        return ""
    problem = result.problem
    sites = problem.sites.take(result.indices[:MOST_ROWS])
    labels: list[tuple[str, Any]] = [("id", sites.ids)]
    if sites.names is not None:
        labels.append(("name", sites.names))
    numbers: list[tuple[str, Any]] = []
    for name, cells in wording.rule_columns(result).items():
        (labels if cells.dtype == object else numbers).append((name, cells[:MOST_ROWS]))
    columns = [[name, *map(_short, texts)] for name, texts in labels]
    if sites.coordinates is not None and sites.coordinates.shape[1] == 2:
        x, y = (
            [f"{value:.4f}" if sites.geographic else f"{value:.8g}" for value in axis] for axis in sites.coordinates.T
        )
        columns += [["latitude", *y], ["longitude", *x]] if sites.geographic else [["x", *x], ["y", *y]]
    columns += [[name, *(words.number(value, 8) for value in amounts)] for name, amounts in numbers]
    table = _columns(list(zip(*columns, strict=True)), right=range(len(labels), len(columns)))
    more = len(result.selected) - len(sites)
    return table + (f"\n  and {more:,} more: --out or --json gives them all" if more else "")


def _alternatives(title: str, result: Result) -> str:
    if result.alternatives is None or not result.selected:
        return ""
    lines = [f"{rank}. {wording.difference(result, other)}" for rank, other in enumerate(result.alternatives, 1)]
    return _listed(title, lines or ["None was found."])


def _fix(fix: Fix) -> str:
    flags = _flags(fix.changes)
    return f"{fix.text}  [{flags}]" if flags else fix.text


def _flags(changes: Mapping[str, Any]) -> str:
    """The options that make these changes; none if a rule is removed, or has no option."""
    if not all(isinstance(value, int | float | str) for value in changes.values()):
        return ""
    pairs = ((flag(name), *KEYWORDS[name].kind.spell(value)) for name, value in changes.items())
    return shlex.join(word for pair in pairs for word in pair)


def _listed(title: str, lines: Sequence[str]) -> str:
    return "\n  ".join([title, *lines]) if lines else ""


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _CELL else text[: _CELL - 3] + "..."


def _columns(rows: Sequence[Sequence[str]], right: range = range(0)) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        [cell.rjust(widths[index]) if index in right else cell.ljust(widths[index]) for index, cell in enumerate(row)]
        for row in rows
    )
    return "\n".join(("  " + "  ".join(line)).rstrip() for line in lines)
