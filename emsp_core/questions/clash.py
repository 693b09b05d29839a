"""Takes a problem apart into single rules, and finds a few that cannot be kept together."""

import math
from collections.abc import Callable, Collection, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from emsp_core.questions.options import vary
from emsp_core.rules import Problem, verify


class Rule(NamedTuple):
    kind: str
    """The `Problem` argument that it comes from. A fixed count is a `min_count` and a `max_count`."""
    which: str = ""
    """The site, the group or the constraint's position, where a kind has several rules."""


def rules_of(problem: Problem) -> list[Rule]:
    """Those that a user would soonest change come first."""
    (least, most), groups = problem.count_range, problem.group_limits.items()
    rules = [Rule("min_count")] * (least > 1) + [Rule("max_count")] * (most < len(problem.sites))
    rules += [Rule("min_per_group", group) for group, (_, fewest, _) in groups if fewest]
    rules += [Rule("max_per_group", group) for group, (sites, _, utmost) in groups if utmost < len(sites)]
    rules += [Rule("separation")] * (problem.separation != 0)
    rules += [Rule(kind) for kind in ("budget", "max_capacity", "min_capacity") if getattr(problem, kind) is not None]
    rules += [Rule(kind, site) for kind in ("include", "exclude") for site in getattr(problem, kind)]
    return rules + [Rule("constraints", str(place)) for place in range(len(problem.constraints))]


def by_kind(rules: Sequence[Rule]) -> dict[str, list[Rule]]:
    return {kind: list(same) for kind, same in groupby(rules, lambda rule: rule.kind)}


def without(problem: Problem, rules: Collection[Rule]) -> Problem:
    """A limit is made slack and not removed, as unit costs need both a demand and a budget."""
    dropped, kinds = set(rules), {rule.kind for rule in rules}
    changes: dict[str, Any] = {}
    if kinds & {"min_count", "max_count"}:
        least, most = problem.count_range
        least, most = 1 if "min_count" in kinds else least, len(problem.sites) if "max_count" in kinds else most
        changes |= {"count": None, "min_count": least, "max_count": most}
    if kinds & {"min_per_group", "max_per_group"}:
        changes["quotas"] = {
            group: (
                None if Rule("min_per_group", group) in dropped else fewest,
                None if Rule("max_per_group", group) in dropped or utmost == math.inf else utmost,
            )
            for group, (_, fewest, utmost) in problem.group_limits.items()
        }
    for kind in kinds & {"separation", "min_capacity"}:
        changes[kind] = 0.0
    if "max_capacity" in kinds:
        changes["max_capacity"] = max(float(problem.capacities.sum()), problem.limit("min_capacity") or 0.0) + 1
    if "budget" in kinds:
        changes["budget"] = float(problem.costs.sum() + problem.unit_costs @ verify.whole_capacities(problem)) + 1
    for kind in kinds & {"include", "exclude"}:
        changes[kind] = [site for site in getattr(problem, kind) if Rule(kind, site) not in dropped]
    if "constraints" in kinds:
        numbered = enumerate(problem.constraints)
        changes["constraints"] = [one for place, one in numbered if Rule("constraints", str(place)) not in dropped]
    return vary(problem, **changes)


def fewest_needed(rules: Sequence[Rule], enough: Callable[[list[Rule]], bool]) -> list[Rule]:
    """Leaves out rules for as long as the rest are `enough`: whole kinds at first, then halves of them."""
    kept = list(rules)

    def spare(block: list[Rule]) -> bool:
        nonlocal kept
        gone = set(block)
        if enough(rest := [rule for rule in kept if rule not in gone]):
            kept = rest
            return True
        return False

    def halve(block: list[Rule]) -> None:
        if len(block) > 1:
            for half in (block[len(block) // 2 :], block[: len(block) // 2]):
                if not spare(half):
                    halve(half)

    for block in [block for block in reversed(by_kind(rules).values()) if not spare(block)]:
        halve(block)
    return kept
