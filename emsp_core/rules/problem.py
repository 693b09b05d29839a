"""A problem: the sites and the rules, in the user's own terms, checked as soon as it is made."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.errors import InputError
from emsp_core.readers import load_sites
from emsp_core.rules.budget import Budget, BudgetKeywords
from emsp_core.rules.capacity import Capacity, CapacityKeywords
from emsp_core.rules.count import Count, CountKeywords
from emsp_core.rules.coverage import Coverage, CoverageKeywords
from emsp_core.rules.custom import Custom, CustomKeywords
from emsp_core.rules.dials import Aim, Dial
from emsp_core.rules.existing import Existing, ExistingKeywords, ToExisting
from emsp_core.rules.keywords import Choice, Column, Keyword, keyword
from emsp_core.rules.pins import PinKeywords, Pins
from emsp_core.rules.quota import Quota, QuotaKeywords
from emsp_core.rules.rule import Rule
from emsp_core.rules.score import Score, ScoreKeywords
from emsp_core.rules.separation import Separation, SeparationKeywords
from emsp_core.rules.throughput import Throughput, ThroughputKeywords
from emsp_core.sites import Sites
from emsp_core.sites.bridges import Bridge, make_bridge
from emsp_core.sites.spaces import Euclidean, GreatCircle, Matrix, Space

RULES: tuple[type[Rule], ...] = (
    Count,
    Separation,
    Coverage,
    Score,
    Capacity,
    Throughput,
    Budget,
    Existing,
    Pins,
    Quota,
    Custom,
)
"""In the order in which they are checked and told, and in which a user would soonest change them."""
R = TypeVar("R", bound=Rule)
T = TypeVar("T")


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(
    CustomKeywords,
    QuotaKeywords,
    PinKeywords,
    ExistingKeywords,
    BudgetKeywords,
    ThroughputKeywords,
    CapacityKeywords,
    ScoreKeywords,
    CoverageKeywords,
    SeparationKeywords,
    CountKeywords,
):
    """Choose at least one site, so that the sum of distances between the chosen is as large as the rules allow.

    docs/rules.md describes the keywords. Vary a problem with `dataclasses.replace`.
    """

    distance: Literal["great-circle", "euclidean"] | None = keyword(
        Choice("great-circle", "euclidean"), "default: given distances, or great-circle km for geographic sites"
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "sites", load_sites(self.sites))
        for name, declared in KEYWORDS.items():
            value, kind = getattr(self, name), declared.kind
            value = kind.default if value is None else value
            if value is not None:
                value = kind.tidy(name.replace("_", " "), value)
                value = self.sites.heading(value) if isinstance(kind, Column) else value
            object.__setattr__(self, name, value)
        goals = [f"{name.replace('_', ' ')} {value}" for name, value in self.goal_words.items()]
        if len(goals) > 1:
            raise InputError(f"There can be only one goal, not {' and '.join(goals)}. Give all but one a number.")
        self._check_distance()
        for rule in self.rules:
            rule.validate()

    def __getstate__(self) -> dict[str, Any]:
        """Derived values are cheaper to recompute than to send to another process."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def vary(self, pinned: tuple[Mask, Mask] | None = None, /, **changes: Any) -> "Problem":
        """`dataclasses.replace` for the same sites and distance. What is slow to measure is handed on.

        `pinned` takes the place of what the rules pin, for algorithms. The check does not know of it.
        """
        varied = object.__new__(Problem)
        vars(varied).update(space=self.space, _memory=self._memory, **({} if pinned is None else {"pinned": pinned}))
        Problem.__init__(varied, **self.__getstate__() | changes)
        return varied

    def remembered(self, name: str, depends_on: list[Any], measure: Callable[[], T]) -> T:
        """`measure()`, or what it gave the problem that this one was varied from, if nothing that matters changed."""
        if name not in self._memory or self._memory[name][0] != depends_on:
            self._memory[name] = depends_on, measure()
        value: T = self._memory[name][1]
        return value

    # The rules.

    @property
    def rules(self) -> list[Rule]:
        return [self.rule(kind) for kind in RULES]

    def rule(self, kind: type[R]) -> R:
        return kind(self, vars(self).setdefault(kind.__name__, {}))

    def owner(self, name: str) -> Rule:
        """The rule that a keyword belongs to."""
        return next(self.rule(kind) for kind in RULES if name in kind.keywords.__annotations__)

    def dial(self, name: str) -> Dial:
        return self.owner(name).dial(name)

    def limit(self, name: str) -> float | None:
        """A limit as a number, even if it was given as a share; None if it was not given, or is the goal."""
        return self.dial(name).now

    @property
    def given(self) -> dict[str, Any]:
        """The keywords that differ from their defaults."""
        values = {name: getattr(self, name) for name in KEYWORDS}
        return {name: value for name, value in values.items() if value != KEYWORDS[name].kind.default}

    @property
    def goal_words(self) -> dict[str, str]:
        """The keyword that says "max" or "min", if one does."""
        return {name: getattr(self, name) for name, one in KEYWORDS.items() if getattr(self, name) in one.kind.goals}

    @property
    def aim(self) -> Aim | None:
        return next((self.owner(name).aim() for name in self.goal_words), None)

    @cached_property
    def pinned(self) -> tuple[Mask, Mask]:
        """Which sites may be chosen, and which must be."""
        allowed, required = np.ones(len(self.sites), bool), np.zeros(len(self.sites), bool)
        for rule in self.rules:
            rule.pin(allowed, required)
        return allowed, required

    @property
    def other_sites(self) -> list[Sites]:
        """What was read from further files."""
        return [value for name in KEYWORDS if isinstance(value := getattr(self, name), Sites)]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was noted in reading its files, and any doubts of the rules."""
        others = [f"In {sites.label}: {warning}" for sites in self.other_sites for warning in sites.warnings]
        return *self.sites.warnings, *others, *(notice for rule in self.rules for notice in rule.notices())

    # The distances.

    @cached_property
    def space(self) -> Space:
        """The distances between the sites."""
        sites = self.sites
        if sites.matrix is not None and self.distance is None:
            return Matrix(sites.matrix, sites.unit)
        assert sites.coordinates is not None
        if sites.geographic and self.distance != "euclidean":
            return GreatCircle(sites.coordinates)
        return Euclidean(sites.coordinates, "degrees" if sites.geographic else "units")

    def bridge(self, origins: Sites, targets: Sites) -> Bridge:
        return make_bridge(self.sites, self.space, origins, targets)

    @property
    def existing_sites(self) -> Sites | None:
        return self.rule(Existing).together

    @property
    def to_existing(self) -> ToExisting:
        return self.rule(Existing).distances

    def spread(self, chosen: Indices, clock: Clock | None = None) -> float:
        """The objective: the sum of distances over all pairs that hold a chosen site."""
        return self.space.spread(chosen, clock) + float(self.to_existing.totals[chosen].sum())

    def most_spread(self, count: int) -> float:
        """A bound on the spread of any `count` sites."""
        return self.space.most_spread(count) + count * float(self.to_existing.totals.max())

    @property
    def longest_distance(self) -> float:
        """A number that no selection's closest pair exceeds."""
        nearest: Floats = self.to_existing.nearest
        return self.space.diameter if self.existing_sites is None else float(nearest.max())

    def closest_pair(self, chosen: Indices) -> tuple[float, str, str] | None:
        """The least distance from a chosen site to another or to an existing one, and the two ids."""
        ids, pairs = self.sites.ids, []
        if len(chosen) > 1:
            distance, one, other = self.space.closest_pair(chosen)
            pairs.append((distance, ids[one], ids[other]))
        if self.existing_sites is not None and len(chosen):
            site = chosen[self.to_existing.nearest[chosen].argmin()]
            neighbour = self.existing_sites.ids[self.to_existing.which[site]]
            pairs.append((float(self.to_existing.nearest[site]), ids[site], neighbour))
        return min(pairs, default=None)

    @cached_property
    def _memory(self) -> dict[str, tuple[list[Any], Any]]:
        return {}

    def _check_distance(self) -> None:
        if self.distance is not None and self.sites.coordinates is None:
            raise InputError("These sites have a distance matrix and no coordinates. Leave the distance unset.")
        if self.distance == "great-circle" and not self.sites.geographic:
            raise InputError(
                "Great-circle distance needs latitude and longitude. Name the coordinates' CRS, or use euclidean."
            )


KEYWORDS: dict[str, Keyword] = {item.name: item.metadata["keyword"] for item in fields(Problem) if item.metadata}
SWEEPS = {declared.sweep: name for name, declared in KEYWORDS.items() if declared.sweep}
"""For each keyword of `sweep`, the keyword of `Problem` that it varies."""
