"""How many sites to choose."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from emsp_core.common import words
from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock
from emsp_core.errors import InputError
from emsp_core.rules.dials import Aim, Changes, Dial, set_to
from emsp_core.rules.keywords import Whole, keyword
from emsp_core.rules.rule import Breach, Keywords, Limit, Rule, Values, with_objective
from emsp_core.solvers.program import Program, Rows


@dataclass(frozen=True, eq=False, kw_only=True)
class CountKeywords(Keywords):
    count: int | Literal["max", "min"] | None = keyword(
        Whole(1, ("max", "min"), "P"),
        "choose exactly P sites; max for as many as fit, min for as few as are enough",
        replaces=("min_count", "max_count"),
        sweep="counts",
    )
    min_count: int | None = keyword(Whole(0, metavar="P"), "choose at least P sites", replaces=("count",))
    max_count: int | None = keyword(Whole(1, metavar="P"), "choose at most P sites", replaces=("count",))

    @property
    def count_range(self) -> tuple[int, int]:
        """The fewest and the most sites that the count rules allow."""
        if isinstance(self.count, int):
            return self.count, self.count
        return self.min_count or 1, min(self.max_count or len(self.sites), len(self.sites))


class Count(Rule):
    keywords = CountKeywords

    @property
    def exact(self) -> int | None:
        return self.problem.count if isinstance(self.problem.count, int) else None

    @property
    def given(self) -> bool:
        return (self.problem.count, self.problem.min_count, self.problem.max_count) != (None, None, None)

    def validate(self) -> None:
        problem, (least, most) = self.problem, self.problem.count_range
        if self.exact and (problem.min_count is not None or problem.max_count is not None):
            raise InputError("Give either a count, or a least and a most count, not both.")
        if least > len(self.sites):
            raise InputError(
                f"A count of {least:,} is more than the {len(self.sites):,} sites there are. Lower the count."
            )
        if least > most:
            raise InputError(f"The least count, {least}, is above the most, {most}. Swap them.")

    def spell_out(self, program: Program, clock: Clock) -> Program:
        ones, aim = np.ones(len(self.sites)), self.aim()
        program = program.with_rows(Rows.of(ones, *self.problem.count_range))
        return program if aim is None else with_objective(program, aim.sign * ones)

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        least, most = self.problem.count_range
        if not least <= len(chosen) <= most or len(np.unique(chosen)) < len(chosen):
            asked = words.span(least, most if self.exact or self.problem.max_count else None)
            yield Breach("count", f"It has {words.counted(len(chosen))}, but the count is {asked}")

    def words(self) -> list[str]:
        problem = self.problem
        if self.exact:
            return [f"Choose {words.counted(self.exact)}"]
        if problem.max_count is None and (problem.min_count or 1) == 1:
            return [] if problem.count else ["Choose any number of sites"]
        return [f"Choose {words.span_of_sites(problem.min_count, problem.max_count)}"]

    @property
    def caps_count(self) -> bool:
        return bool(self.exact or self.problem.max_count)

    @property
    def needs_sites(self) -> bool:
        return bool(self.caps_count or self.problem.min_count)

    def aim(self) -> Aim | None:
        (least, most), dial = self.problem.count_range, self.dial("count")
        if self.problem.count == "max":
            return Aim("count", dial, most, {"count": None}, "Choose as many sites as fit", "largest count")
        if self.problem.count == "min":
            dial, wish = replace(dial, direction=1), "Choose as few sites as are enough"
            least = max(least, int(self.problem.included.sum()))
            return Aim("count", dial, least, {"count": None}, wish, "smallest count", favours_few=True)
        return None

    def limits(self) -> list[Limit]:
        least, most = self.problem.count_range
        return [Limit("min_count")] * (least > 1) + [Limit("max_count")] * (most < len(self.sites))

    def without(self, limits: Sequence[Limit]) -> Changes:
        least, most = self.problem.count_range
        return {"count": None, "min_count": least, "max_count": most} | super().without(limits)

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        bound = "" if self.exact else "at least " if keyword == "min_count" else "at most "
        return f"a count of {bound}{words.counted(self.exact or getattr(self.problem, keyword))}"

    def dial(self, keyword: str, which: str | None = None) -> Dial:
        least, most = self.problem.count_range

        def exactly(value: float) -> Changes:
            return {"count": value, "min_count": None, "max_count": None}

        def up_to(value: int) -> Changes:
            if self.problem.count in ("max", "min"):
                return {"count": None, "min_count" if self.problem.count == "max" else "max_count": value}
            return {"count": None, "min_count": min(least, value), "max_count": max(most, value)}

        if keyword == "count":
            return Dial("count", self.exact, -1, exactly, len, probes=up_to)
        name, now, direction = ("least count", least, -1) if keyword == "min_count" else ("most count", most, 1)
        name, keyword = ("count", "count") if self.exact else (name, keyword)
        return Dial(name, now, direction, set_to(keyword), len, probes=up_to)
