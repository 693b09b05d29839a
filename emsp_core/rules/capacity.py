"""The least and the most that the chosen sites' capacities may add up to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from emsp_core.common import words
from emsp_core.common.arrays import Floats, Indices
from emsp_core.errors import InputError
from emsp_core.rules.dials import Changes, Dial, set_to
from emsp_core.rules.keywords import Column, Number, amount_of, keyword
from emsp_core.rules.rule import Breach, Keywords, Limit, Rule, Total, Usage, Values, within
from emsp_core.rules.throughput import Throughput


@dataclass(frozen=True, eq=False, kw_only=True)
class CapacityKeywords(Keywords):
    capacity: str | None = keyword(Column(), "the column of capacities")
    max_capacity: float | str | None = keyword(Number("B", share=True), "most total capacity; an amount, or as 20%")
    min_capacity: float | str | None = keyword(Number("B", share=True), "least total capacity; an amount or a share")

    @cached_property
    def capacities(self) -> Floats:
        """Each site's capacity; 0 without a capacity column."""
        return np.zeros(len(self.sites)) if self.capacity is None else self.sites.amounts(self.capacity)


class Capacity(Rule):
    """With unit costs, the least capacity is a demand, and `Throughput` adds to what is asked here."""

    keywords = CapacityKeywords

    @cached_property
    def least(self) -> float | None:
        return amount_of(self.problem.min_capacity, float(self.problem.capacities.sum()))

    @cached_property
    def most(self) -> float | None:
        return amount_of(self.problem.max_capacity, float(self.problem.capacities.sum()))

    def validate(self) -> None:
        column, limited = self.problem.capacity, self.most is not None or self.least is not None
        if limited and column is None:
            raise InputError("A capacity limit needs a column to add up. Name the capacity column.")
        if column is not None and not limited:
            raise InputError(f"The capacity column {column!r} has no limit. Give a most or a least capacity.")
        if self.least is not None and self.most is not None and self.least > self.most:
            raise InputError(f"The least capacity, {self.least:,g}, is above the most, {self.most:,g}. Swap them.")

    def totals(self) -> list[Total]:
        totals = [] if self.most is None else [Total(self.problem.capacities, self.most)]
        if self.least is not None and self.problem.unit_cost is None:
            totals.append(Total(-self.problem.capacities, -self.least))
        return totals

    def among(self, kept: Indices) -> Changes:
        return {"min_capacity": self.least, "max_capacity": self.most}

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        if not within(total := self._total(chosen), self.least, self.most):
            name = "min_capacity" if within(total, None, self.most) else "max_capacity"
            asked = words.span(self.least, self.most)
            yield Breach(name, f"Its total {self.problem.capacity} is {words.number(total, 8)}, but must be {asked}")

    def words(self) -> list[str]:
        problem, sentences = self.problem, []
        if self.most is not None:
            sentences.append(f"Total {problem.capacity} at most {words.amount(self.most, problem.max_capacity)}")
        if self.least is not None and problem.unit_cost is None:
            sentences.append(f"Total {problem.capacity} at least {words.amount(self.least, problem.min_capacity)}")
        return sentences

    def usage(self, chosen: Indices) -> list[Usage]:
        if self.problem.capacity is None:
            return []
        total, limit = self._total(chosen), self.most or self.least
        text = f"Total {self.problem.capacity}: {words.number(total, 8)}, against {words.span(self.least, self.most)}"
        return [Usage(text, total / limit if limit else 1.0)]

    def columns(self, chosen: Indices) -> dict[str, Any]:
        return {} if self.problem.capacity is None else {self.problem.capacity: self.problem.capacities[chosen]}

    @property
    def caps_count(self) -> bool:
        return self.most is not None

    @property
    def needs_sites(self) -> bool:
        return self.least is not None

    def limits(self) -> list[Limit]:
        return [Limit(name) for name in ("max_capacity", "min_capacity") if getattr(self.problem, name) is not None]

    def without(self, limits: Sequence[Limit]) -> Changes:
        """A limit is made slack and not removed, as the column and unit costs need it."""
        slack = {"min_capacity": 0.0, "max_capacity": 2 * max(float(self.problem.capacities.sum()), self.least or 0.0)}
        return {limit.keyword: slack[limit.keyword] for limit in limits}

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        column = "" if self.problem.capacity == "capacity" else f" ({self.problem.capacity})"
        asked = words.span(None, self.most) if keyword == "max_capacity" else words.span(self.least, None)
        return f"a total capacity{column} of {asked}"

    def dial(self, keyword: str, which: str | None = None) -> Dial:
        column, amounts, changes = self.problem.capacity, self.problem.capacities, set_to(keyword)
        if keyword == "max_capacity":
            return Dial(f"most total {column}", self.most, 1, changes, self._total, amounts, amounts)
        if self.problem.unit_cost is not None:
            return Dial("demand", self.least, -1, changes, self.problem.rule(Throughput).affordable, prefers=-amounts)
        return Dial(f"least total {column}", self.least, -1, changes, self._total, amounts, -amounts)

    def _total(self, chosen: Indices) -> float:
        return float(self.problem.capacities[chosen].sum())
