"""The chosen sites' total of a column that says what each is worth."""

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
from emsp_core.rules.keywords import Column, Number, amount_of, keyword
from emsp_core.rules.rule import ROUNDING, Breach, Keywords, Limit, Rule, Total, Usage, Values, with_objective, within
from emsp_core.solvers.program import Program


@dataclass(frozen=True, eq=False, kw_only=True)
class ScoreKeywords(Keywords):
    score: str | None = keyword(Column(), "the column of what each site is worth; alone, it only reports")
    min_score: float | str | None = keyword(
        Number("A", goal="max", share=True, signed=True), "least total score, or max", sweep="scores"
    )


class Score(Rule):
    keywords = ScoreKeywords

    @cached_property
    def scores(self) -> Floats:
        column = self.problem.score
        return np.zeros(len(self.sites)) if column is None else self.sites.amounts(column, signed=True)

    @cached_property
    def least(self) -> float | None:
        """A share is of the most that any sites could score: the sum of the positive scores."""
        return amount_of(self.problem.min_score, float(np.maximum(self.scores, 0).sum()))

    def validate(self) -> None:
        if self.problem.min_score is not None and self.problem.score is None:
            raise InputError("A least score needs a column to add up. Name the score column.")
        _ = self.least

    def totals(self) -> list[Total]:
        return [] if self.least is None else [Total(-self.scores, -self.least)]

    def spell_out(self, program: Program, clock: Clock) -> Program:
        return with_objective(program, self.scores) if self.problem.min_score == "max" else program

    def total(self, chosen: Indices) -> float:
        return float(self.scores[chosen].sum())

    def among(self, kept: Indices) -> Changes:
        return {"min_score": self.least}

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        if not within(total := self.total(chosen), self.least, room=ROUNDING * np.abs(self.scores[chosen]).sum()):
            asked = words.span(self.least, None)
            yield Breach(
                "min_score", f"Its total {self.problem.score} is {words.number(total, 8)}, but must be {asked}"
            )

    def words(self) -> list[str]:
        if self.least is None:
            return []
        return [f"Total {self.problem.score} at least {words.amount(self.least, self.problem.min_score)}"]

    def usage(self, chosen: Indices) -> list[Usage]:
        if self.least is None:
            return []
        total = self.total(chosen)
        text = f"Total {self.problem.score}: {words.number(total, 8)}, against {words.span(self.least, None)}"
        return [Usage(text, total / self.least if self.least > 0 else 1.0)]

    def columns(self, chosen: Indices) -> dict[str, Any]:
        return {} if self.problem.score is None else {self.problem.score: self.scores[chosen]}

    @property
    def caps_count(self) -> bool:
        return self.problem.min_score is not None and bool((self.scores < 0).any())

    @property
    def needs_sites(self) -> bool:
        return self.least is not None

    def aim(self) -> Aim | None:
        if self.problem.min_score != "max":
            return None
        column, most = self.problem.score, float(np.maximum(self.scores, 0).sum())
        wish = f"Make the total {column} as high as the other rules allow"
        return Aim("score", self.dial("min_score"), most, {"min_score": None}, wish, f"highest total {column}")

    def limits(self) -> list[Limit]:
        return [Limit("min_score")] * (self.least is not None)

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        return f"a total {self.problem.score} of {words.span(self.least, None)}"

    def dial(self, keyword: str, which: str | None = None) -> Dial:
        name = f"least total {self.problem.score}"
        return Dial(name, self.least, -1, set_to(keyword), self.total, self.scores, -self.scores)
