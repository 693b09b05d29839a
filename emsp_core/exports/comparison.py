"""Plans side by side, in plain text, for the report and the app. They need not have the same candidates."""

from collections.abc import Mapping
from typing import NamedTuple

from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.rules import Problem
from emsp_core.search import Result
from emsp_core.sites import Sites, site_list

Plans = Mapping[str, Result]


class Swap(NamedTuple):
    """Ids, from one plan to another. Lost sites are among the first plan's candidates, the rest the second's."""

    kept: tuple[str, ...]
    gained: tuple[str, ...]
    lost: tuple[str, ...]


def figure_rows(plans: Plans) -> list[list[str]]:
    """A label and then a cell for each plan. The spread is set against the first plan's."""
    first = next(iter(plans.values()))
    columns = [_figures(plan, first) for plan in plans.values()]
    labels = dict.fromkeys(label for column in sorted(columns, key=len, reverse=True) for label in column)
    return [[label, *(column.get(label, "–") for column in columns)] for label in labels]


def rule_differences(plans: Plans) -> tuple[list[str], dict[str, list[str]]]:
    """The rules that all plans have, and each plan's others. The candidates count as a rule."""
    rules = {name: [candidates(plan), *rules_in_full(plan.question)] for name, plan in plans.items()}
    shared = [rule for rule in next(iter(rules.values())) if all(rule in own for own in rules.values())]
    return shared, {name: [rule for rule in own if rule not in shared] for name, own in rules.items()}


def swap(before: Result, after: Result) -> Swap:
    old, new = _identities(before), _identities(after)
    kept = tuple(site for site in new if site in old and set(old[site]) & set(new[site]))
    return Swap(kept, *(tuple(site for site in chosen if site not in kept) for chosen in (new, old)))


def every_site(sites: Sites, ids: tuple[str, ...]) -> str:
    """As `site_list`, with none left out."""
    return ", ".join(site_list(sites, [site]) for site in ids)


def rules_in_full(problem: Problem) -> list[str]:
    """The rules in words, with every site that they name."""
    rules, known = wording.rules_in_words(problem), set(problem.sites.ids)
    for ids in problem.given.values():
        if isinstance(ids, tuple) and ids and all(isinstance(site, str) and site in known for site in ids):
            short, whole = site_list(problem.sites, ids), every_site(problem.sites, ids)
            rules = [rule.replace(short, whole) for rule in rules]
    return rules


def _figures(plan: Result, first: Result) -> dict[str, str]:
    goal = wording.goal(plan)
    figures = {"Result": wording.verdict(plan), **({"Goal": goal} if goal else {}), **dict(wording.figures(plan))}
    figures.pop("Time taken", None)
    if plan is not first and plan.objective is not None and first.objective and plan.unit == first.unit:
        gain = plan.objective / first.objective - 1
        change = f"{words.percent(abs(gain))} {'more' if gain > 0 else 'less'}" if abs(gain) > 1e-9 else "The same"
        figures["Spread against the first"] = change
    for line in wording.usage(plan):
        label, _, value = line.rpartition(": ")
        figures[label or "Also"] = value
    return figures


def candidates(plan: Result) -> str:
    sites = plan.problem.sites
    return f"{words.counted(len(sites), 'candidate')} of {sites.label}"


def _identities(plan: Result) -> dict[str, list[object]]:
    """What else tells each chosen site. Two files may give one id, such as a row number, to different places."""
    sites, signs = plan.problem.sites, {}
    for site, row in zip(plan.selected, plan.indices, strict=True):
        position = sites.label if sites.coordinates is None else tuple(sites.coordinates[row])
        signs[site] = [position, *([sites.names[row]] if sites.names is not None and sites.names[row] else [])]
    return signs
