"""What a sweep's two axes are called, and the units that they are read in."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from emsp_core import Problem, Result
from emsp_core.exports.sweeps import swept_value
from emsp_core.rules import SWEEPS, Coverage
from emsp_ui.common import units
from emsp_ui.common.units import Scale

_NAMES = {
    "separation": ("Separation", "What does more separation cost?"),
    "count": ("Count", "What do more sites bring?"),
    "min_covered": ("Coverage", "What does more coverage cost?"),
    "cover_radius": ("Cover radius", "What does a longer reach bring?"),
    "budget": ("Budget", "What does more budget buy?"),
    "min_score": ("Score", "What does a higher score cost?"),
}
RULES = tuple(dict.fromkeys([*_NAMES, *SWEEPS.values()]))


class Measure(NamedTuple):
    """What the curve's height can show."""

    title: str
    scale: Scale
    of: Callable[[Result], float | None]
    bound: Callable[[Result], float | None] = lambda result: None


def title(rule: str) -> str:
    return _NAMES[rule][0] if rule in _NAMES else rule.replace("_", " ").capitalize()


def question(rule: str) -> str:
    return _NAMES[rule][1] if rule in _NAMES else f"What does the {title(rule).lower()} change?"


def scale_of(problem: Problem, rule: str) -> Scale:
    if rule == "min_covered":
        return Scale("%", problem.rule(Coverage).whole / 100)
    return units.scale_of(problem.dial(rule).unit)


def label(result: Result, rule: str) -> str:
    """The swept value in words."""
    value = swept_value(result, rule)
    return "any" if value is None else scale_of(result.problem, rule).text(value, 6)


def measures(results: Sequence[Result], rule: str) -> list[Measure]:
    """The one that the sweep says most about comes first."""
    first = results[0]
    spread = Measure("Sum of distances", units.scale_of(first.unit), lambda r: r.objective, lambda r: r.bound)
    offered, aim = [spread], first.question.aim
    if rule != "min_covered" and any(result.covered is not None for result in results):
        only_measures = rule == "cover_radius" and first.problem.min_covered is None
        covered = Measure("Covered", Scale("%", 0.01), lambda result: result.covered_share)
        offered.insert(0 if only_measures or (aim and aim.name == "covered") else 1, covered)
    if aim is not None and aim.name != "covered":
        name, scale = aim.title.capitalize(), units.scale_of(aim.dial.unit)
        value, bound = (partial(_of_goal, part) for part in ("value", "bound"))
        offered.insert(0, Measure(name, scale, value, bound))
    return offered


def _of_goal(part: str, result: Result) -> float | None:
    return getattr(result.goal, part, None)
