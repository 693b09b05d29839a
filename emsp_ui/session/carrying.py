"""Which rules go with the user to other sites. `Problem` is the judge, so no rule is known here by name."""

from collections.abc import Collection, Iterable, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from emsp_core import InputError, Problem, Sites
from emsp_core.common import words
from emsp_core.rules import KEYWORDS, Number
from emsp_core.sites import site_list
from emsp_ui.session.settings import Rules

_LARGEST_GROUP = 3  # some rules are accepted only together, such as a column and its limit
_NAMELESS = "units"
_SAMPLE, _LIKE_SCALE = 100, 1.25


def carried(rules: Rules, old: Sites, new: Sites, usual: Rules, beside: Rules) -> tuple[Rules, list[str]]:
    """The rules that apply to the new sites, and a sentence for each loss.

    `usual` stands in for a lost rule, and `beside` has rules that were made for the new sites.
    """
    wanted, losses = dict(beside), []
    before = after = {name: value for name, value in rules.items() if name == "distance"}
    if before and new.travel is not None and new.travel is not old.travel:
        losses.append(f"{_described('distance', before['distance'])}. The travel distances are used instead.")
        rules, after = {name: value for name, value in rules.items() if name not in before}, {}
    measured = Problem(old, **accepted(before, old)), Problem(new, **accepted(after, new))
    other_unit = not _in_one_unit(*measured)
    for name, value in rules.items():
        if _names_sites(value, old):
            left = still_there(value, old, new)
            if gone := sorted(set(value) - set(left)):
                losses.append(f"{_title(name)}: {site_list(old, gone)}. Not among these sites.")
            wanted |= {name: left} if left else {}
        elif value and isinstance(value, int | float) and other_unit and (unit := _unit(name, measured[0])):
            losses.append(f"{_described(name, value)} {unit}. These sites are measured in another unit.")
        else:
            wanted[name] = value
    kept = accepted(wanted, new)
    refused = {name: value for name, value in wanted.items() if name not in kept}
    for name, value in refused.items():
        if isinstance(value, Mapping | tuple | list) and not _names_sites(value, sites=new):
            kept, value = _with_entries(kept, name, value, new)
        losses.append(f"{_described(name, value)}. {_reason(kept, refused, name, new)}")
    for name in rules:
        if name not in kept and name in usual and not _objection(kept | {name: usual[name]}, new):
            kept[name] = usual[name]
            losses.append(f"{_title(name)} is now {_shown(usual[name])} {_unit(name, measured[1])}".rstrip() + ".")
    return kept, losses


def replaced(rules: Rules, by: Rules) -> list[str]:
    """A sentence for the rules that give way to those that a file brings."""
    lost = [_described(name, value) for name, value in rules.items() if by.get(name) != value]
    return [f"{'; '.join(lost)}. This file brings its own rules."] if lost else []


def still_there(ids: Iterable[str], old: Sites, new: Sites) -> tuple[str, ...]:
    """The ids that mean the same site in both. Unrelated files share ids by chance, row numbers above all."""
    known = set(new.ids)
    shared = [site for site in ids if site in known]
    before, after = old.find(shared), new.find(shared)
    same = np.zeros(len(shared), bool)
    if old.coordinates is None or new.coordinates is None:
        same |= old.label == new.label
    elif old.coordinates.shape[1] == new.coordinates.shape[1]:
        same |= (old.coordinates[before] == new.coordinates[after]).all(axis=1)
    if old.names is not None and new.names is not None:
        same |= (old.names[before] == new.names[after]) & (old.names[before] != "")
    return tuple(site for site, stays in zip(shared, same, strict=True) if stays)


def accepted(wanted: Rules, sites: Sites) -> Rules:
    """As many of the rules as make a problem. Of two that contradict each other, the earlier stays."""
    if not _objection(wanted, sites):
        return dict(wanted)
    kept: Rules = {}
    while True:
        rest = [name for name in wanted if name not in kept]
        groups = (group for size in range(1, _LARGEST_GROUP + 1) for group in combinations(rest, size))
        trials = (kept | {name: wanted[name] for name in group} for group in groups)
        if (more := next((trial for trial in trials if not _objection(trial, sites)), None)) is None:
            return kept
        kept = more


def _with_entries(kept: Rules, name: str, entries: Collection[Any], sites: Sites) -> tuple[Rules, list[Any]]:
    """The rules with those entries of a list or a table that still apply, and the other entries."""

    def with_only(some: list[Any]) -> Rules:
        return kept | {name: {key: entries[key] for key in some} if isinstance(entries, Mapping) else tuple(some)}

    good = [entry for entry in entries if not _objection(with_only([entry]), sites)]
    if not good or _objection(with_only(good), sites):
        return kept, list(entries)
    return with_only(good), [entry for entry in entries if entry not in good]


def _reason(kept: Rules, refused: Rules, name: str, sites: Sites) -> str:
    """Beside its partners a rule is refused for the true cause; alone, only for the lack of them."""
    alone = _objection(kept | {name: refused[name]}, sites) or ""
    pairs = (_objection(kept | {name: refused[name], other: refused[other]}, sites) for other in refused)
    singly = {_objection(kept | {other: refused[other]}, sites) for other in refused}
    objection = next((text for text in pairs if text and text not in singly), alone)
    return objection.partition(". ")[0].rstrip(".") + "."


def _objection(rules: Rules, sites: Sites) -> str | None:
    try:
        Problem(sites, **rules)
    except InputError as error:
        return str(error)
    return None


def _names_sites(value: Any, sites: Sites) -> bool:
    return isinstance(value, tuple | list) and all(isinstance(v, str) for v in value) and set(value) <= set(sites.ids)


def _in_one_unit(old: Problem, new: Problem) -> bool:
    """A unit can be renamed, and two columns of one table may both have no name for theirs, so the numbers count."""
    units = {old.space.unit, new.space.unit}
    if old.sites.label != new.sites.label or (old.sites.matrix is None and new.sites.matrix is None):
        return len(units) == 1
    shared = still_there(old.sites.ids[:: len(old.sites) // _SAMPLE + 1], old.sites, new.sites)
    was, now = (one.space.between(one.sites.find(shared), one.sites.find(shared)) for one in (old, new))
    if not (apart := (was > 0) & (now > 0)).any():
        return len(units) == 1
    if units == {_NAMELESS}:
        return bool(1 / _LIKE_SCALE < np.median(now[apart] / was[apart]) < _LIKE_SCALE)
    return len(units) == 1 or np.array_equal(was, now)


def _unit(name: str, problem: Problem) -> str:
    """Empty unless the rule is a length."""
    return problem.dial(name).unit if isinstance(KEYWORDS[name].kind, Number) else ""


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _described(name: str, value: Any) -> str:
    return f"{_title(name)}: {_shown(value)}"


def _shown(value: Any) -> str:
    if isinstance(value, Mapping | tuple | list):
        return ", ".join(str(getattr(item, "name", item)) for item in value)
    return words.number(value) if isinstance(value, int | float) else str(getattr(value, "label", value))
