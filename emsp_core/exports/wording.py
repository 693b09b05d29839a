"""What the command line, the app and the report say of a result. All of it is plain text, never markup."""

from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any

from emsp_core.common.words import counted, distance, duration, number, percent, share
from emsp_core.questions import Check
from emsp_core.rules import Aim, Coverage, Problem
from emsp_core.rules.rule import Usage
from emsp_core.search import Result, Selection
from emsp_core.sites import site_list

PROOF_GAP = 1.000001e-6
"""A looser gap than the default is the user's choice to make, but we do not call its result the best."""


def verdict(result: Result) -> str:
    """How good the result is known to be, such as "Proved best" or "Within 0.02% of the best"."""
    if result.status == "infeasible":
        return "No selection keeps these rules"
    if result.status == "unknown":
        return "Stopped before finding a selection"
    if goal_is_open(result):
        return f"Best found, {_aim(result).title} not proved"
    if is_proved_best(result):
        return "Proved best"
    if result.is_alternative:
        return "Proved next best" if _is_proved(result) else "An alternative, not proved next best"
    gap = result.gap
    if result.goal is not None and result.goal.proved:
        spread = f"within {percent(gap)} of the best" if gap is not None and 0 < gap < 0.2 else "not proved"
        return f"Proved {_aim(result).title}, spread {spread}"
    if gap is None or not 0 < gap < 0.2:
        return "Best found, not proved"
    return f"Within {percent(gap)} of the best"


def is_proved_best(result: Result) -> bool:
    return _is_proved(result) and not result.is_alternative


def _is_proved(result: Result) -> bool:
    return result.status == "optimal" and result.gap is not None and result.gap <= PROOF_GAP


def goal_is_open(result: Result) -> bool:
    """Whether the search for the goal stopped short of its bound."""
    return result.goal is not None and result.goal.value is not None and not result.goal.proved


def goal(result: Result) -> str | None:
    """What is known of the goal, if there was one."""
    if result.goal is None or result.goal.value is None:
        return None
    aim = _aim(result)
    inward, outward = (ROUND_FLOOR, ROUND_CEILING)[:: aim.sign]
    value = result.goal.value
    if value % 1:  # a sum of 7.359999999999999 keeps a limit of 7.36
        value = float(f"{value:.13g}")
    reached = aim.dial.shown(value, 6 if aim.dial.unit else 9, inward)
    extreme, _, noun = aim.title.partition(" ")
    if result.goal.proved:
        return f"The {extreme} possible {noun} is {reached}"
    if result.goal.bound is None:
        return f"A {noun} of {reached} works"
    beyond = f"{'above' if aim.sign > 0 else 'below'} {aim.dial.shown(result.goal.bound, 6, outward)}"
    return f"A {noun} of {reached} works; none {beyond} can"


def _aim(result: Result) -> Aim:
    aim = result.question.aim
    assert aim is not None
    return aim


def plan_verdict(answer: Check) -> str:
    """How a plan of the user's own compares with the best."""
    broken, part = len(answer.plan.broken), answer.share_of_best
    keeps = f"breaks {counted(broken, 'rule')}" if broken else "keeps every rule"
    if part is None:
        return f"The plan {keeps}"
    best = "best" if is_proved_best(answer.best) else "best found"
    return f"The plan {keeps}, and has {share(part)} of the spread of the {best}"


def difference(best: Selection, other: Result) -> str:
    """What another selection loses, and which sites it swaps."""
    sites, before, after = best.problem.sites, set(best.selected), set(other.selected)
    loss = 1 - (other.objective or 0.0) / best.objective if best.objective else 0.0
    parts = [
        f"{percent(abs(loss))} {'less' if loss > 0 else 'more'} spread" if abs(loss) > 1e-12 else "The same spread"
    ]
    if other.status != "optimal":
        parts[0] += " (not proved)"
    if added := [site for site in other.selected if site not in before]:
        parts.append(f"Adds {site_list(sites, added)}")
    if dropped := [site for site in best.selected if site not in after]:
        parts.append(f"Drops {site_list(sites, dropped)}")
    return ". ".join(parts) + "."


def figures(result: Selection) -> list[tuple[str, str]]:
    """The headline figures, as label and value."""
    problem, rows = result.problem, []
    if result.selected:
        rows.append(("Sites chosen", f"{len(result.selected):,} of {result.sites:,}"))
    if result.existing:
        rows.append(("Existing sites", f"{len(result.existing):,}"))
    if result.covered_share is not None:
        whole = f"{share(result.covered_share)} of the {problem.cover_weight or 'places'}"
        rows.append((f"Covered {problem.rule(Coverage).within_radius()}", whole))
    if result.selected and problem.cover_radius is not None:  # a plan is judged under a goal, with no radius yet
        rows.append(("Farthest place", distance(result.farthest, result.unit)))
    if result.score is not None:
        rows.append((f"Total {problem.score}", number(result.score, 8)))
    if result.closest_pair is not None:
        rows.append(("Average distance", distance(result.average_distance, result.unit)))
        rows.append(("Closest pair", distance(result.closest_pair, result.unit)))
        rows.append(("Sum of distances", distance(result.objective, result.unit)))
    return [*rows, ("Time taken", duration(result.seconds))] if isinstance(result, Result) else rows


def rules_in_words(problem: Problem) -> list[str]:
    """One short sentence per rule, with no full stop."""
    sentences = []
    for rule in problem.rules:
        wish = [problem.aim.wish] if problem.aim is not None and rule.aim() is not None else []
        sentences += [*wish, *rule.words()]
    return [sentence[0].upper() + sentence[1:] for sentence in sentences]


def rules_of_result(result: Result) -> list[str]:
    """With the value that a goal reached; or if it reached none, as they were asked."""
    return rules_in_words(result.problem if result.selected else result.question)


def usage_shares(result: Selection) -> list[Usage]:
    """Used against allowed: a sentence and a share for each rule that is a total."""
    return [one for rule in result.problem.rules for one in rule.usage(result.indices)] if result.selected else []


def usage(result: Selection) -> list[str]:
    return [one.text for one in usage_shares(result)]


def rule_columns(result: Selection) -> dict[str, Any]:
    """The chosen sites' values in the columns that the rules use."""
    return {name: cells for rule in result.problem.rules for name, cells in rule.columns(result.indices).items()}
