"""Why is there no answer? The rules that clash, in words, and changes that are verified to work."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from emsp_core.common import words
from emsp_core.common.clock import Clock, part_of
from emsp_core.errors import SolverError
from emsp_core.questions import probing
from emsp_core.questions.clash import Rule, by_kind, fewest_needed, rules_of, without
from emsp_core.questions.fixes import find_fixes
from emsp_core.rules import Problem
from emsp_core.search import Fix, Result
from emsp_core.sites import site_list

PATIENCE = 6.0
"""The most seconds spent on explaining. What is not settled by then is left unsaid."""
_LISTED = 8


def explained(result: Result, solver: str | None, clock: Clock) -> Result:
    """The result with an explanation and fixes, if it is infeasible."""
    if result.status != "infeasible":
        return result
    problem, patience = result.problem, part_of(clock, at_most=PATIENCE)
    clash, fixes = rules_of(problem), list[Fix]()
    with suppress(SolverError):  # the proof stands, even if a solver trips over a side question
        clash = find_clash(problem, solver, part_of(patience, 0.5))
        fixes = find_fixes(problem, clash, solver, patience)
    text = " ".join([describe(problem, clash), *offer(fixes)])
    return replace(result, explanation=text, fixes=tuple(fixes), seconds=clock.elapsed)


def find_clash(problem: Problem, solver: str | None, clock: Clock) -> list[Rule]:
    """Rules that are proved to leave no selection. Time allowing, none of them can be spared."""
    rules = rules_of(problem)

    def still_clash(kept: list[Rule]) -> bool:
        if clock.expired:
            return False
        return (
            probing.find(without(problem, set(rules) - set(kept)), solver, part_of(clock, 0.5)).status == "infeasible"
        )

    return fewest_needed(rules, still_clash)


def describe(problem: Problem, clash: Sequence[Rule]) -> str:
    phrases = list(dict.fromkeys(_phrase(problem, kind, rules) for kind, rules in by_kind(clash).items()))
    if len(phrases) > 1:
        return f"These rules cannot all be kept: {'; '.join(phrases)}."
    return f"No selection can keep this rule: {phrases[0] if phrases else 'the limits of the custom variables'}."


def offer(fixes: Sequence[Fix]) -> list[str]:
    """The fixes as sentences."""
    return [f"Or {fix.text[0].lower()}{fix.text[1:]}." if place else f"{fix.text}." for place, fix in enumerate(fixes)]


def _phrase(problem: Problem, kind: str, rules: list[Rule]) -> str:
    which = [rule.which for rule in rules]
    match kind:
        case "min_count" | "max_count":
            bound = "" if problem.count else "at least " if kind == "min_count" else "at most "
            return f"a count of {bound}{words.counted(problem.count or getattr(problem, kind))}"
        case "separation":
            apart = f"a separation of {words.number(float(problem.separation), 8)} {problem.space.unit}"
            return apart + " by the neighbourhood rule" * (problem.separation_rule == "neighbourhood")
        case "budget":
            return f"a budget of {words.number(problem.limit('budget') or 0.0, 8)}"
        case "max_capacity" | "min_capacity":
            bound, amount = "most" if kind == "max_capacity" else "least", words.number(problem.limit(kind) or 0.0, 8)
            column = "" if problem.capacity == "capacity" else f" ({problem.capacity})"
            return f"a total capacity{column} of at {bound} {amount}"
        case "include" | "exclude":
            return f"{kind[:-1]}ing {site_list(problem.sites, which)}"
        case "constraints":
            return " and ".join(f"the constraint “{problem.constraints[int(place)].name}”" for place in which)
    return _quota_phrase(problem, kind, which)


def _quota_phrase(problem: Problem, kind: str, groups: list[str]) -> str:
    word, side = ("least", 1) if kind == "min_per_group" else ("most", 2)
    parts = []
    for group in groups[:_LISTED]:
        limits = problem.group_limits[group]
        sites, limit = len(limits[0]), int(limits[1] if side == 1 else limits[2])
        short = f" (which has only {sites:,})" if side == 1 and sites < limit else ""
        parts.append(f"{limit:,} in {group or 'blank'}{short}")
    more = f" and so on for {len(groups) - _LISTED:,} more" if len(groups) > _LISTED else ""
    return f"the quota per {problem.group} of at {word} {', '.join(parts)}{more}"
