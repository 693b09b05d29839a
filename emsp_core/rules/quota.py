"""The fewest and the most sites to choose from each group."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from emsp_core.common import words
from emsp_core.common.arguments import whole_number
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.json_field import Field
from emsp_core.errors import InputError
from emsp_core.rules.dials import Changes, Dial
from emsp_core.rules.domain import Domain
from emsp_core.rules.keywords import Column, Kind, Whole, keyword
from emsp_core.rules.rule import Breach, Keywords, Limit, Rule, Values
from emsp_core.sites import Sites
from emsp_core.sites.cliques import membership
from emsp_core.solvers.program import Rows

Pair = tuple[int | None, int | None]
_ITEM = re.compile(r"(.*?)=\s*(?:([0-9]{0,18})\s*\.\.\s*([0-9]{0,18})|([0-9]{1,18}))\s*(?:,|\Z)", re.DOTALL)
_NEEDED = "VALUE=MIN..MAX, such as NSW=2..10, NSW=2.. or NSW=..10"
_LISTED = 8
_SINGLES = 3  # groups that get a fix of their own


class Pairs(Kind):
    default: ClassVar[dict[str, Pair]] = {}  # type: ignore[misc]
    metavar = "VALUE=MIN..MAX"

    def tidy(self, name: str, value: Any) -> dict[str, Pair]:
        if not isinstance(value, Mapping):
            raise InputError("The quotas must map each group to a pair (least, most).")
        return {str(group): _pair(group, limits) for group, limits in value.items()}

    def split(self, argument: str) -> list[str]:
        items = [match[0] for match in _ITEM.finditer(argument)]
        if not items or "".join(items) != argument:
            raise ValueError(_NEEDED)
        return items

    def parse(self, items: Sequence[str]) -> dict[str, Pair]:
        quotas: dict[str, Pair] = {}
        for item in items:
            if not (match := _ITEM.fullmatch(item)):
                raise ValueError(_NEEDED)
            group, least, most, exactly = match.groups()
            if group.strip() in quotas:
                raise ValueError("one quota for each group: a group has two quotas")
            least, most = (int(limit) if limit else None for limit in (exactly or least, exactly or most))
            quotas[group.strip()] = least, most
        return quotas

    def spell(self, value: Any) -> list[str]:
        return [f"{group}=" + "..".join("" if n is None else str(n) for n in pair) for group, pair in value.items()]

    def store(self, value: Any, sites: Sites) -> dict[str, list[int | None]]:
        return {group: list(pair) for group, pair in value.items()}

    def restore(self, stored: Field) -> dict[str, tuple[int | None, ...]]:
        return {group: tuple(limit.optional(Field.whole) for limit in pair.each()) for group, pair in stored.items()}

    def merge(self, stored: Any, given: Any) -> Any:
        return {**stored, **given} if stored and given and isinstance(given, Mapping) else given


@dataclass(frozen=True, eq=False, kw_only=True)
class QuotaKeywords(Keywords):
    group: str | None = keyword(Column(), "the column that puts sites in groups", replaces=("quotas",))
    min_per_group: int | None = keyword(Whole(0), "at least N sites in every group")
    max_per_group: int | None = keyword(Whole(0), "at most N sites in every group")
    quotas: Mapping[str, Pair] = keyword(Pairs(), "one group's own limits", option="quota")

    @cached_property
    def group_limits(self) -> dict[str, tuple[Indices, int, float]]:
        """For each group, its sites, and the fewest and the most that may be chosen."""
        if self.group is None:
            return {}
        limits = {}
        for value, sites in self.sites.table.groupby(self.sites.texts(self.group)).indices.items():
            least, most = self.quotas.get(value, (self.min_per_group, self.max_per_group))
            limits[value] = (sites, least or 0, math.inf if most is None else most)
        return limits


class Quota(Rule):
    keywords = QuotaKeywords

    def validate(self) -> None:
        problem = self.problem
        limited = problem.min_per_group is not None or problem.max_per_group is not None or bool(problem.quotas)
        if limited and problem.group is None:
            raise InputError("Quotas need a column that puts the sites in groups. Name the group column.")
        _pair("every group", (problem.min_per_group, problem.max_per_group))
        if unknown := [value for value in problem.quotas if value not in problem.group_limits]:
            known = words.name_list(problem.group_limits, 12)
            raise InputError(f"Column {problem.group!r} has no group {unknown[0]!r}. Its groups include {known}.")
        blank, least, most = problem.group_limits.get("", (np.zeros(0, int), 0, math.inf))
        if "" not in problem.quotas and (least > 0 or most < math.inf):
            rows = ", ".join(map(str, self.sites.table.index[blank][:10]))
            raise InputError(
                f"Column {problem.group!r} is blank in {len(blank):,} rows, such as {rows}. "
                "Give them a group, or filter them out."
            )

    def rows(self) -> list[Rows]:
        binding = [quota for quota in self.problem.group_limits.values() if quota[1] > 0 or quota[2] < len(quota[0])]
        if not binding:
            return []
        members, fewest, utmost = zip(*binding, strict=True)
        return [Rows.of(membership(members, len(self.sites)), [least or -math.inf for least in fewest], utmost)]

    def narrow(self, domain: Domain) -> None:
        spans = [(0.0, math.inf)] if self.problem.group is None else []
        for sites, least, most in self._limits():
            if (held := domain.required[sites].sum()) >= most:
                domain.allowed[sites] &= domain.required[sites]
            spans.append((max(least, held), min(most, domain.allowed[sites].sum())))
        fewest, utmost = np.array(spans).T
        domain.limit_count(fewest.sum(), utmost.sum() if (fewest <= utmost).all() else 0)

    def traits(self, sites: Indices) -> list[Floats]:
        group = self.problem.group
        return (
            [] if group is None else [np.unique(self.sites.texts(group)[sites], return_inverse=True)[1].astype(float)]
        )

    def among(self, kept: Indices) -> Changes:
        return {"quotas": {group: self._quota(group) for group, count in self._counts(kept).items() if count}}

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        wrong = [
            f"{count:,} where {self._where(group)}, for a quota of {words.span(least or None, most)}"
            for (group, count), (_, least, most) in zip(self._counts(chosen).items(), self._limits(), strict=True)
            if not least <= count <= most
        ]
        if wrong:
            more = f"; and {len(wrong) - _LISTED:,} more groups miss theirs" if len(wrong) > _LISTED else ""
            yield Breach("quota", f"It has {'; '.join(wrong[:_LISTED])}{more}")

    def words(self) -> list[str]:
        problem, sentences = self.problem, []
        if problem.min_per_group or problem.max_per_group is not None:
            span = words.span_of_sites(problem.min_per_group, problem.max_per_group)
            sentences.append(f"{span} per{' other' if problem.quotas else ''} {problem.group}")
        own = problem.quotas.items()
        return sentences + [f"{words.span_of_sites(*pair)} where {self._where(group)}" for group, pair in own]

    def columns(self, chosen: Indices) -> dict[str, Any]:
        return {} if self.problem.group is None else {self.problem.group: self.sites.texts(self.problem.group)[chosen]}

    @property
    def caps_count(self) -> bool:
        return any(most < math.inf for _, _, most in self._limits())

    @property
    def needs_sites(self) -> bool:
        return any(least for _, least, _ in self._limits())

    def limits(self) -> list[Limit]:
        groups = self.problem.group_limits.items()
        floors = [Limit("min_per_group", group) for group, (_, least, _) in groups if least]
        return floors + [Limit("max_per_group", group) for group, (sites, _, most) in groups if most < len(sites)]

    def without(self, limits: Sequence[Limit]) -> Changes:
        quotas = {group: self._quota(group) for group in self.problem.group_limits}
        for name, group in limits:
            quotas[group][name == "max_per_group"] = None
        return {"quotas": quotas}

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        floor, parts = keyword == "min_per_group", []
        for group in which[:_LISTED]:
            sites, least, most = self.problem.group_limits[group]
            short = f" (which has only {len(sites):,})" if floor and len(sites) < least else ""
            parts.append(f"{least if floor else most:,} in {group or 'blank'}{short}")
        more = f" and so on for {len(which) - _LISTED:,} more" if len(which) > _LISTED else ""
        return f"the quota per {self.problem.group} of at {'least' if floor else 'most'} {', '.join(parts)}{more}"

    def dial(self, keyword: str, which: str | None = None) -> Dial:
        """One group's limit, or with no group the limit that all share which have no quota of their own."""
        problem, floor = self.problem, keyword == "min_per_group"
        groups = [group for group in problem.group_limits if group not in problem.quotas] if which is None else [which]

        def needs(chosen: Indices) -> float:
            return (min if floor else max)(map(self._counts(chosen).__getitem__, groups))

        def changes(value: int) -> Changes:
            if which is None:
                return {keyword: value}
            quotas = {group: list(pair) for group, pair in problem.quotas.items()} | {which: self._quota(which)}
            quotas[which][not floor] = value
            return {"quotas": quotas}

        where = f"per {problem.group}" if which is None else f"where {self._where(which)}"
        name, now = f"{'least' if floor else 'most'} number of sites {where}", self._quota(groups[0])[not floor]
        return Dial(name, now, -1 if floor else 1, changes, needs)

    def remedies(self, keyword: str, clash: Sequence[Limit]) -> list[tuple[Dial, list[Limit]]]:
        quotas = self.problem.quotas
        shared = [limit for limit in self.limits() if limit.keyword == keyword and limit.which not in quotas]
        own = [limit for limit in clash if limit.which in quotas or (len(clash) == 1 and len(shared) > 1)]
        remedies = [(self.dial(keyword), shared)] if set(shared) & set(clash) else []
        return remedies + [(self.dial(keyword, limit.which), [limit]) for limit in own[:_SINGLES]]

    def _limits(self) -> list[tuple[Indices, int, float]]:
        return list(self.problem.group_limits.values())

    def _quota(self, group: str) -> list[int | None]:
        _, least, most = self.problem.group_limits[group]
        return [least, None if most == math.inf else int(most)]

    def _counts(self, chosen: Indices) -> dict[str, int]:
        picked = np.zeros(len(self.sites), bool)
        picked[chosen] = True
        return {group: int(picked[sites].sum()) for group, (sites, _, _) in self.problem.group_limits.items()}

    def _where(self, group: str) -> str:
        return f"{self.problem.group} is {group or 'blank'}"


def _pair(group: str, limits: Any) -> Pair:
    if not isinstance(limits, tuple | list) or len(limits) != 2:
        raise InputError(f"The quota for {group} must be a pair (least, most), not {limits!r}.")
    least, most = (None if limit is None else whole_number(f"quota for {group}", limit, 0) for limit in limits)
    if least is not None and most is not None and least > most:
        raise InputError(f"The quota for {group} asks for at least {least} but at most {most}. Swap them.")
    return least, most
