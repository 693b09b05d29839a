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
from emsp_core.search import Fix, Result

PATIENCE = 6.0
"""The most seconds spent on explaining. What is not settled by then is left unsaid."""


def explained(result: Result, solver: str | None, clock: Clock) -> Result:
    """The result with an explanation and fixes, if it is infeasible."""
    if result.status != "infeasible":
        return result
    problem, patience = result.problem, part_of(clock, at_most=PATIENCE)
    clash, fixes = limits_of(problem), list[Fix]()
    with suppress(SolverError):  # the proof stands, even if a solver trips over a side question
        clash = find_clash(problem, solver, part_of(patience, 0.5))
        fixes = find_fixes(problem, clash, solver, patience)
    text = " ".join([describe(problem, clash), *offer(fixes)])
    return replace(result, explanation=text, fixes=tuple(fixes), seconds=clock.elapsed)


def find_clash(problem: Problem, solver: str | None, clock: Clock) -> list[Limit]:
    """Limits that are proved to leave no selection. Time allowing, none of them can be spared."""
    limits = limits_of(problem)

    def still_clash(kept: list[Limit]) -> bool:
        if clock.expired:
            return False
        return (
            probing.find(without(problem, set(limits) - set(kept)), solver, part_of(clock, 0.5)).status == "infeasible"
        )

    return fewest_needed(limits, still_clash)


def describe(problem: Problem, clash: Sequence[Limit]) -> str:
    phrases = list(dict.fromkeys(_phrase(problem, *same) for same in by_keyword(clash).items()))
    if len(phrases) > 1:
        return f"These rules cannot all be kept: {'; '.join(phrases)}."
    return f"No selection can keep this rule: {phrases[0] if phrases else 'the limits of the custom variables'}."


def offer(fixes: Sequence[Fix]) -> list[str]:
    """The fixes as sentences."""
    return [f"Or {fix.text[0].lower()}{fix.text[1:]}." if place else f"{fix.text}." for place, fix in enumerate(fixes)]


def _phrase(problem: Problem, keyword: str, limits: list[Limit]) -> str:
    return problem.owner(keyword).phrase(keyword, [limit.which for limit in limits])
