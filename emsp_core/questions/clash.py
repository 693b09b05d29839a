"""Takes a problem apart into single limits, and finds a few that cannot be kept together."""

from collections.abc import Callable, Collection, Sequence
from itertools import groupby

from emsp_core.rules import Changes, Limit, Problem


def limits_of(problem: Problem) -> list[Limit]:
    """Those that a user would soonest change come first."""
    return [limit for rule in problem.rules for limit in rule.limits()]


def by_keyword(limits: Sequence[Limit]) -> dict[str, list[Limit]]:
    return {keyword: list(same) for keyword, same in groupby(limits, lambda limit: limit.keyword)}


def without(problem: Problem, limits: Collection[Limit]) -> Problem:
    changes: Changes = {}
    for rule in problem.rules:
        if own := [limit for limit in limits if limit.keyword in rule.keywords.__annotations__]:
            changes |= rule.without(own)
    return problem.vary(**changes)


def fewest_needed(limits: Sequence[Limit], enough: Callable[[list[Limit]], bool]) -> list[Limit]:
    """Leaves out limits for as long as the rest are `enough`: whole keywords at first, then halves of them."""
    kept = list(limits)

    def spare(block: list[Limit]) -> bool:
        nonlocal kept
        gone = set(block)
        if enough(rest := [limit for limit in kept if limit not in gone]):
            kept = rest
            return True
        return False

    def halve(block: list[Limit]) -> None:
        if len(block) > 1:
            for half in (block[len(block) // 2 :], block[: len(block) // 2]):
                if not spare(half):
                    halve(half)

    for block in [block for block in reversed(by_keyword(limits).values()) if not spare(block)]:
        halve(block)
    return kept
