"""The most that the chosen sites may cost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from emsp_core.common import words
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.errors import InputError
from emsp_core.rules.dials import Aim, Changes, Dial, set_to
from emsp_core.rules.keywords import Column, Number, amount_of, is_share, keyword
from emsp_core.rules.rule import Breach, Keywords, Limit, Rule, Total, Usage, Values, with_objective, within
from emsp_core.rules.throughput import Throughput
from emsp_core.solvers.program import Program


@dataclass(frozen=True, eq=False, kw_only=True)
class BudgetKeywords(Keywords):
    cost: str | None = keyword(Column(), "the column of fixed costs")
    budget: float | str | None = keyword(
        Number("K", goal="min", share=True), "most total cost; an amount, a share, or min", sweep="budgets"
    )

    @cached_property
    def costs(self) -> Floats:
        """Each site's fixed cost; 0 without a cost column."""
        return np.zeros(len(self.sites)) if self.cost is None else self.sites.amounts(self.cost)


class Budget(Rule):
    """It pays for the fixed costs, and for the running costs of `Throughput`."""

    keywords = BudgetKeywords

    @cached_property
    def most(self) -> float | None:
        return amount_of(self.problem.budget, float(self.problem.costs.sum()))

    @property
    def _running(self) -> Throughput:
        return self.problem.rule(Throughput)

    def validate(self) -> None:
        problem = self.problem
        if problem.budget is not None and problem.cost is None and not self._running.in_use:
            raise InputError("A budget needs a column to add up. Name the cost column.")
        if problem.cost is not None and problem.budget is None:
            raise InputError(f"The cost column {problem.cost!r} has no limit. Give a budget.")
        if problem.cost is None and is_share(problem.budget):
            raise InputError("A budget given as a share needs a cost column. Name one, or give an amount.")
        _ = self.most

    def totals(self) -> list[Total]:
        return [] if self.most is None else [Total(self.problem.costs, self.most)]

    def spell_out(self, program: Program, clock: Clock) -> Program:
        return with_objective(program, -self.problem.costs) if self.problem.budget == "min" else program

    def spent(self, chosen: Indices) -> float:
        return float(self.problem.costs[chosen].sum() + self._running.cost(chosen))

    def among(self, kept: Indices) -> Changes:
        return {"budget": self.most}

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        if self.most is not None and not within(spent := self.spent(chosen), None, self.most):
            yield Breach("budget", f"It costs {words.number(spent, 8)}, but the budget is {words.number(self.most, 8)}")

    def words(self) -> list[str]:
        if self.most is None:
            return []
        relation = "at most" if self._running.in_use else "within a budget of"
        return [f"Total {self._costs_in_words()} {relation} {words.amount(self.most, self.problem.budget)}"]

    def usage(self, chosen: Indices) -> list[Usage]:
        if self.most is None:
            return []
        spent = self.spent(chosen)
        text = f"Budget used: {words.number(spent, 8)} of {words.number(self.most, 8)}"
        return [Usage(text, spent / self.most if self.most else 1.0)]

    def columns(self, chosen: Indices) -> dict[str, Any]:
        return {} if self.problem.cost is None else {self.problem.cost: self.problem.costs[chosen]}

    @property
    def caps_count(self) -> bool:
        return self.most is not None

    def aim(self) -> Aim | None:
        if self.problem.budget != "min":
            return None
        wish = f"Keep the total {self._costs_in_words()} as low as the other rules allow"
        return Aim("budget", self.dial("budget"), 0.0, self.without([]), wish, "smallest budget", favours_few=True)

    def limits(self) -> list[Limit]:
        return [Limit("budget")] * (self.most is not None)

    def without(self, limits: Sequence[Limit]) -> Changes:
        """The budget is made slack and not removed, as the columns need it."""
        return {"budget": 2 * float(self._dearest().sum())}

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        return f"a budget of {words.number(self.most or 0.0, 8)}"

    def dial(self, keyword: str, which: str | None = None) -> Dial:
        amounts = np.append(self.problem.costs, self._running.prices)
        return Dial(keyword, self.most, 1, set_to(keyword), self.spent, amounts, self._dearest(), states_shortfall=True)

    def _dearest(self) -> Floats:
        return self.problem.costs + self._running.prices * self.problem.capacities

    def _costs_in_words(self) -> str:
        return " plus ".join(filter(None, [self.problem.cost, self._running.in_words()]))
