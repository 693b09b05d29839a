"""Unit costs: the chosen sites handle a demand in whole units, each within its capacity, and the budget pays for it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from emsp_core.common import words
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.errors import InputError
from emsp_core.rules.keywords import Column, keyword
from emsp_core.rules.rule import (
    ROUNDING,
    Breach,
    Keywords,
    Rule,
    Total,
    Values,
    or_infinite,
    scaled_row,
    with_objective,
)
from emsp_core.solvers.program import Program, Rows


@dataclass(frozen=True, eq=False, kw_only=True)
class ThroughputKeywords(Keywords):
    unit_cost: str | None = keyword(Column(), "the cost per unit handled, with --min-capacity as the demand")

    @cached_property
    def unit_costs(self) -> Floats:
        """Each site's cost per unit of throughput; 0 without a unit cost column."""
        return np.zeros(len(self.sites)) if self.unit_cost is None else self.sites.amounts(self.unit_cost)


class Throughput(Rule):
    keywords = ThroughputKeywords

    @property
    def in_use(self) -> bool:
        return self.problem.unit_cost is not None

    @property
    def prices(self) -> Floats:
        return self.problem.unit_costs

    @cached_property
    def demand(self) -> float:
        """The least whole throughput that meets the least capacity."""
        demand = self.problem.limit("min_capacity") or 0.0
        return float(round(demand) if math.isclose(demand, round(demand), rel_tol=1e-13) else math.ceil(demand))

    def validate(self) -> None:
        if self.in_use and (self.problem.min_capacity is None or self.problem.budget is None):
            raise InputError(
                "A unit cost needs a demand to meet. Give a capacity column, a least capacity and a budget."
            )
        _ = self.prices

    @cached_property
    def usable(self) -> Floats:
        """The most that each site can handle in any selection: no more than the demand, or than the budget pays for."""
        money = np.maximum(self._budget * (1 + 4 * ROUNDING) - self.problem.costs, 0)
        paid_for = np.divide(money, self.prices, out=np.full(len(money), np.inf), where=self.prices > 0)
        return np.floor(np.minimum(np.minimum(self.problem.capacities, self.demand), paid_for))

    def totals(self) -> list[Total]:
        return [Total(-self.usable, -self.demand)] if self.in_use else []

    def total_against(self, sites: Indices, shares: Floats) -> tuple[float, Total]:
        """The total that comes nearest to refusing this share of each of these sites, and the price that names it.

        Value throughput at any price. Meeting the demand costs at least price × demand, less what the chosen sites
        save by being cheaper than the price. At the unit cost of the last site needed, that is exact.
        """
        order = np.argsort(self.prices[sites])
        last = min(int(np.cumsum((self.usable[sites] * shares)[order]).searchsorted(self.demand)), len(sites) - 1)
        price = float(self.prices[sites[order[last]]])
        weights = self.problem.costs - np.maximum(price - self.prices, 0) * self.usable
        return price, Total(weights, self._budget * (1 + 2 * ROUNDING) - price * self.demand * (1 - ROUNDING))

    def spell_out(self, program: Program, clock: Clock) -> Program:
        """One column for each site: its throughput as a share of what it can handle, which keeps the rows well scaled.

        It need not be declared integer: capacities and demand are whole, so the cheapest throughput is whole too.
        """
        if not self.in_use:
            return program
        n, first = len(self.sites), len(program.objective)
        allowed, gap = program.upper[:n], np.zeros(first - n)
        usable, costs = self.usable * allowed, np.minimum(self.problem.costs, 2 * self._budget or 1.0) * allowed
        only_if_chosen = sparse.hstack([-sparse.eye_array(n), sparse.csr_array((n, len(gap))), sparse.eye_array(n)])
        program = program.with_columns(np.zeros(n), 0, 1).with_rows(
            Rows.of(only_if_chosen, upper=0), scaled_row(np.concatenate([np.zeros(first), usable]), lower=self.demand)
        )
        if self._budget == math.inf:
            return with_objective(program, -self.prices * usable, first)
        return program.with_rows(scaled_row(np.concatenate([costs, gap, self.prices * usable]), upper=self._budget))

    def handled(self, chosen: Indices) -> Floats:
        """The cheapest way for these sites to handle the demand: fill them in order of unit cost."""
        order = np.argsort(self.prices[chosen], kind="stable")
        filled = np.minimum(np.cumsum(np.floor(self.problem.capacities[chosen][order])), self.demand)
        amounts = np.zeros(len(chosen))
        amounts[order] = np.diff(filled, prepend=0)
        return amounts

    def cost(self, chosen: Indices) -> float:
        return float(self.prices[chosen] @ self.handled(chosen)) if self.in_use else 0.0

    def affordable(self, chosen: Indices) -> float:
        """The largest demand that these sites can handle within the budget."""
        money, handled = self._budget - self.problem.costs[chosen].sum(), 0.0
        for site in chosen[np.argsort(self.prices[chosen])]:
            price, room = self.prices[site], math.floor(self.problem.capacities[site])
            amount = room if price == 0 else max(0, math.floor(min(room, money / price)))
            money, handled = money - amount * price, handled + amount
        return handled

    def traits(self, sites: Indices) -> list[Floats]:
        return [self.prices[sites], self.problem.capacities[sites]] if self.in_use else []

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        if self.in_use and (handled := self.handled(chosen).sum()) < self.demand:
            text = f"It can handle {words.number(handled, 8)} in whole units"
            yield Breach("min_capacity", f"{text}, but the demand is {words.number(self.demand, 8)}")

    def words(self) -> list[str]:
        if not self.in_use:
            return []
        demand = words.amount(self.problem.limit("min_capacity") or 0.0, self.problem.min_capacity)
        return [f"Handle a demand of {demand}, each site within its {self.problem.capacity}"]

    def in_words(self) -> str:
        return f"{self.problem.unit_cost} × amount handled" if self.in_use else ""

    def columns(self, chosen: Indices) -> dict[str, Any]:
        column = self.problem.unit_cost
        return {} if column is None else {column: self.prices[chosen], "throughput": self.handled(chosen)}

    @cached_property
    def _budget(self) -> float:
        return or_infinite(self.problem.limit("budget"))
