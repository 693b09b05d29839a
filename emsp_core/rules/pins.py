"""Sites that are always chosen, and sites that never are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emsp_core.common.arrays import Indices, Mask
from emsp_core.common.words import sites_are
from emsp_core.errors import InputError
from emsp_core.rules.dials import Changes
from emsp_core.rules.existing import Existing
from emsp_core.rules.keywords import Texts, keyword
from emsp_core.rules.naming import Conditions, in_words, named
from emsp_core.rules.rule import Breach, Keywords, Limit, Rule, Values
from emsp_core.sites import site_list

_KEYWORDS = ("include", "include_where", "exclude", "exclude_where")


@dataclass(frozen=True, eq=False, kw_only=True)
class PinKeywords(Keywords):
    include: Sequence[str] = keyword(Texts(), "always choose these; they count")
    include_where: Sequence[str] = keyword(Conditions(), "the same, by a column; COL!=VALUE too; may be repeated")
    exclude: Sequence[str] = keyword(Texts(), "never choose these")
    exclude_where: Sequence[str] = keyword(Conditions(), "the same, by a column")

    @cached_property
    def included(self) -> Mask:
        return named(self.sites, self.include, self.include_where)

    @cached_property
    def excluded(self) -> Mask:
        return named(self.sites, self.exclude, self.exclude_where)


class Pins(Rule):
    keywords = PinKeywords
    has_dials = False

    def validate(self) -> None:
        included, most = self.problem.included, self.problem.count_range[1]
        if len(both := self.sites.ids[included & self.problem.excluded]):
            raise InputError(f"{sites_are(both)} both included and excluded. Keep each in one list.")
        if included.sum() > most:
            raise InputError(
                f"{included.sum():,} sites are included, but the count allows only {most}. "
                "Included sites count toward it: raise the count or include fewer."
            )

    def pin(self, allowed: Mask, required: Mask) -> None:
        allowed &= ~self.problem.excluded
        required |= self.problem.included

    def among(self, kept: Indices) -> Changes:
        return dict.fromkeys(_KEYWORDS)

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        if len(lacking := np.setdiff1d(np.flatnonzero(self.problem.included), chosen)):
            yield Breach("include", f"It lacks {self._listed(lacking)}, which must be included")
        if len(barred := chosen[self.problem.excluded[chosen]]):
            yield Breach("exclude", f"It has {self._listed(barred)}, which must be excluded")

    def words(self) -> list[str]:
        sentences = {"include": "Always choose {}, counted toward every rule", "exclude": "Never choose {}"}
        given = ((name, getattr(self.problem, name)) for name in _KEYWORDS)
        return [sentences[name[:7]].format(self._named(name, which)) for name, which in given if which]

    def limits(self) -> list[Limit]:
        return [Limit(name, which) for name in _KEYWORDS for which in getattr(self.problem, name)]

    def inclusions(self) -> list[Limit]:
        return [limit for limit in self.limits() if limit.keyword.startswith("include")]

    def without(self, limits: Sequence[Limit]) -> Changes:
        gone, names = set(limits), {limit.keyword for limit in limits}
        return {name: [one for one in getattr(self.problem, name) if Limit(name, one) not in gone] for name in names}

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        return f"{keyword[:6]}ing {self._named(keyword, which)}"

    def lift(self, keyword: str, which: Sequence[str]) -> tuple[str, Changes]:
        return f"Stop {self.phrase(keyword, which)}", self.without([Limit(keyword, one) for one in which])

    def letting_in(self, site: str) -> Changes:
        """The changes that include this site, and lift whatever excludes it and no more."""
        problem, (place,) = self.problem, self.sites.find([site])
        kept = [one for one in problem.exclude_where if not named(self.sites, (), [one])[place]]
        there = problem.rule(Existing).among_candidates
        listed = self.sites.ids[problem.excluded & ~there & ~named(self.sites, [site], kept)].tolist()
        return {"include": [*problem.include, site], "exclude": listed, "exclude_where": kept}

    def _named(self, keyword: str, which: Sequence[str]) -> str:
        if keyword.endswith("_where"):
            return f"the sites where {' or '.join(map(in_words, which))}"
        return site_list(self.sites, which)

    def _listed(self, places: Indices) -> str:
        return site_list(self.sites, self.sites.ids[places].tolist())
