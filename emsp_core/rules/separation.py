"""How close a chosen site may be to another, or to an existing one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR
from typing import Literal

import numpy as np

from emsp_core.common import words
from emsp_core.common.arrays import Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.rules.dials import Aim, Dial, set_to
from emsp_core.rules.keywords import Choice, Number, keyword
from emsp_core.rules.rule import Breach, Keywords, Limit, Rule, Values
from emsp_core.sites.cliques import cover_close_pairs, membership
from emsp_core.sites.spaces import blocks
from emsp_core.solvers.program import Program, Rows


@dataclass(frozen=True, eq=False, kw_only=True)
class SeparationKeywords(Keywords):
    separation: float | Literal["max"] = keyword(
        Number("D", goal="max", default=0.0), "least distance between sites, or max", sweep="separations"
    )
    separation_rule: Literal["pairwise", "neighbourhood"] = keyword(
        Choice("pairwise", "neighbourhood", default="pairwise"), "default pairwise"
    )


class Separation(Rule):
    keywords = SeparationKeywords

    @property
    def length(self) -> float:
        return 0.0 if self.problem.separation == "max" else self.problem.separation

    @property
    def reach(self) -> float:
        """Sites closer than this are too close. Two that are exactly the separation apart never are."""
        return self.length and self.length - self.problem.space.tolerance(self.length)

    @property
    def pairwise(self) -> bool:
        return self.problem.separation_rule == "pairwise"

    def pin(self, allowed: Mask, required: Mask) -> None:
        if self.length and self.problem.existing_sites is not None:
            allowed &= self.problem.to_existing.nearest >= self.reach

    def spell_out(self, program: Program, clock: Clock) -> Program:
        space, groups = self.problem.space, list[Indices]()
        if self.length and self.pairwise:
            sites = np.flatnonzero(program.upper[: space.size])
            groups = [sites[clique] for clique in cover_close_pairs(space, sites, self.reach, clock)]
        elif self.length:
            distinct = {}
            for site in range(space.size):
                clock.check()
                near = np.sort(space.near(site, self.reach))
                distinct[near.tobytes()] = near
            groups = [near for near in distinct.values() if len(near) > 1]
        return program.with_rows(Rows.of(membership(groups, space.size), upper=1))

    def width(self, chosen: Indices) -> float:
        """The largest separation that these sites keep; infinite for a site that is alone."""
        space, closest = self.problem.space, self.problem.closest_pair(chosen)
        width = math.inf if closest is None else closest[0]
        if not self.pairwise and len(chosen) > 1:
            everyone = np.arange(space.size)
            for part in blocks(space.size, len(chosen)):
                width = min(width, float(np.partition(space.between(everyone[part], chosen), 1, axis=1)[:, 1].min()))
        return width

    def bystanders(self, allowed: Mask) -> Mask:
        if self.pairwise or not self.length:
            return super().bystanders(allowed)
        return self.problem.bridge(self.sites, self.sites).nearest(np.flatnonzero(allowed))[0] <= self.length

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        if self.length and self.width(chosen) < self.reach:
            distance, one, other = self.problem.closest_pair(chosen) or (0.0, "", "")
            apart = f"{words.number(distance, 6, ROUND_FLOOR)} {self.problem.space.unit}"
            pair = f"Sites {one} and {other} are {apart} apart"
            text = pair if distance < self.reach else "Two of its sites are both near one candidate"
            yield Breach("separation", f"{text}, but the separation is {self._shown()}")

    def words(self) -> list[str]:
        if not self.length:
            return []
        if self.pairwise and self.problem.existing_sites is not None:
            return [f"No new site closer than {self._shown()} to any other"]
        if self.pairwise:
            return [f"No two sites closer than {self._shown()}"]
        return [f"At most one chosen site closer than {self._shown()} to any candidate"]

    @property
    def caps_count(self) -> bool:
        return self.length > 0

    def aim(self) -> Aim | None:
        if self.problem.separation != "max":
            return None
        wish, longest = "Keep the sites as far apart as the other rules allow", self.problem.longest_distance
        dial, lifted = self.dial("separation"), {"separation": 0.0}
        alone = self.problem.count_range[0] < 2 and self.problem.existing_sites is None
        told = "The rules allow only a single site, so there is no largest separation." * alone
        return Aim("separation", dial, longest, lifted, wish, "largest separation", True, told, spread_may_end=False)

    def limits(self) -> list[Limit]:
        return [Limit("separation")] * (self.length > 0)

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        text = f"a separation of {self.dial(keyword).shown(self.length, 8)}"
        text += "" if self.pairwise else " by the neighbourhood rule"
        return text + ("" if self.problem.existing_sites is None else ", from the existing sites too")

    def dial(self, keyword: str, which: str | None = None) -> Dial:
        now, unit = None if self.problem.separation == "max" else self.length, self.problem.space.unit
        return Dial("separation", now, -1, set_to(keyword), self.width, unit=unit, goal={keyword: "max"})

    def _shown(self) -> str:
        return f"{words.number(self.length, 6, ROUND_FLOOR)} {self.problem.space.unit}"
