"""Why is there no answer? The rules that clash, in words, and changes that are verified to work."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from emsp_core.common.clock import Clock, part_of
from emsp_core.errors import SolverError
from emsp_core.questions import probing
from emsp_core.questions.clash import by_keyword, fewest_needed, limits_of, without
from emsp_core.questions.fixes import find_fixes
from emsp_core.rules import Limit, Problem
from emsp_core.rules.pins import Pins
from emsp_core.search import Fix, Result

PATIENCE = 6.0
"""The most seconds spent on explaining. What is not settled by then is left unsaid."""


def explained(result: Result, solver: str | None, clock: Clock) -> Result:
    """The result with an explanation and fixes, if it is infeasible."""
    if result.status != "infeasible":
        return result
    problem, patience = result.problem, part_of(clock, at_most=PATIENCE)
    clash, other, fixes = limits_of(problem), list[Limit](), list[Fix]()
    with suppress(SolverError):  # the proof stands, even if a solver trips over a side question
        clash = find_clash(problem, solver, part_of(patience, 0.5))
        other = _clash_of_included(problem, clash, solver, part_of(patience, 0.3))
        fixes = find_fixes(problem, clash, solver, patience)
    besides = [f"Nor can these be kept together: {'; '.join(_phrases(problem, other))}."] if other else []
    text = " ".join([describe(problem, clash), *besides, *offer(fixes)])
    return replace(result, explanation=text, fixes=tuple(fixes), seconds=clock.elapsed)


def find_clash(problem: Problem, solver: str | None, clock: Clock, order: Sequence[Limit] = ()) -> list[Limit]:
    """Limits that are proved to leave no selection. Time allowing, none of them can be spared.

    `order` is all the limits, with those to leave out first at its end.
    """
    limits = list(order) or limits_of(problem)

    def still_clash(kept: list[Limit]) -> bool:
        if clock.expired:
            return False
        return (
            probing.find(without(problem, set(limits) - set(kept)), solver, part_of(clock, 0.5)).status == "infeasible"
        )

    return fewest_needed(limits, still_clash)


def describe(problem: Problem, clash: Sequence[Limit]) -> str:
    phrases, asides = _phrases(problem, clash), [text for rule in problem.rules for text in rule.aside(clash)]
    if not phrases:
        return " ".join(asides) or "No selection can keep this rule: the limits of the custom variables."
    opening = "These rules cannot all be kept" if len(phrases) > 1 else "No selection can keep this rule"
    return " ".join([f"{opening}: {'; '.join(phrases)}.", *asides])


def offer(fixes: Sequence[Fix]) -> list[str]:
    """The fixes as sentences."""
    return [f"Or {fix.text[0].lower()}{fix.text[1:]}." if place else f"{fix.text}." for place, fix in enumerate(fixes)]


def _clash_of_included(problem: Problem, clash: Sequence[Limit], solver: str | None, clock: Clock) -> list[Limit]:
    """Included sites may be in a second clash. It shapes the fixes, which would be a riddle without it."""
    included = set(problem.rule(Pins).inclusions())
    if not included or included & set(clash):
        return []
    told = by_keyword(clash)
    order = sorted(limits_of(problem), key=lambda limit: (limit.keyword in told, limit not in included))
    other = set(find_clash(problem, solver, clock, order))
    is_new = other & included and not other >= set(clash)
    return [limit for limit in limits_of(problem) if limit in other] if is_new else []


def _phrases(problem: Problem, clash: Sequence[Limit]) -> list[str]:
    each = by_keyword(clash).items()
    return list(dict.fromkeys(problem.owner(name).phrase(name, [one.which for one in same]) for name, same in each))
