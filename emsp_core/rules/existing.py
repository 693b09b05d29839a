"""Sites that are already there. New sites are spread from them too, but they count toward no limit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from emsp_core.common import words
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.errors import InputError
from emsp_core.rules.dials import Changes
from emsp_core.rules.keywords import Texts, keyword
from emsp_core.rules.naming import Conditions, OtherSites, named
from emsp_core.rules.rule import Breach, Keywords, Limit, Rule, Values
from emsp_core.sites import Sites, site_list
from emsp_core.sites.bridges import check_comparable, far_apart_notice, same_sites

_FLOORS = ("min_count", "min_per_group", "min_capacity", "min_score")


@dataclass(frozen=True, eq=False, kw_only=True)
class ExistingKeywords(Keywords):
    existing: Sequence[str] = keyword(Texts(), "these sites are already there")
    existing_where: Sequence[str] = keyword(Conditions(), "the same, by a column; COL!=VALUE too; may be repeated")
    existing_file: Sites | None = keyword(OtherSites(), "so are all the sites of this location file")  # noqa: RUF009


@dataclass(frozen=True)
class ToExisting:
    """For each candidate, its distances to the existing sites."""

    totals: Floats
    nearest: Floats
    """Infinite if there are no existing sites."""
    which: Indices
    """The nearest one's position among them."""


class Existing(Rule):
    keywords = ExistingKeywords

    @cached_property
    def among_candidates(self) -> Mask:
        """A site of the second file that is a candidate too is that candidate."""
        mask = named(self.sites, self.problem.existing, self.problem.existing_where)
        mask[self._in_both[self._in_both >= 0]] = True
        return mask

    @cached_property
    def parts(self) -> list[tuple[Sites, Indices]]:
        """The existing sites, as positions in the files that they come from."""
        parts = [(self.sites, np.flatnonzero(self.among_candidates))]
        if self.problem.existing_file is not None:
            parts.append((self.problem.existing_file, np.flatnonzero(self._in_both < 0)))
        return [(source, places) for source, places in parts if len(places)]

    @cached_property
    def together(self) -> Sites | None:
        """The existing sites as one set, for showing. Two files may repeat an id."""
        if not self.parts:
            return None
        ids = np.concatenate([source.ids[places] for source, places in self.parts])
        names = np.concatenate([(one.ids if one.names is None else one.names)[places] for one, places in self.parts])
        table = pd.concat([source.table.iloc[places] for source, places in self.parts])
        points = [source.coordinates[places] for source, places in self.parts if source.coordinates is not None]
        placed = len(points) == len(self.parts) and self.sites.coordinates is not None
        coordinates = np.concatenate(points) if placed else None
        return Sites(ids, table, coordinates, self.sites.geographic, names=names, label="existing sites")

    @cached_property
    def distances(self) -> ToExisting:
        return self.problem.remembered("existing", [(one, some.tobytes()) for one, some in self.parts], self._measure)

    def validate(self) -> None:
        problem, here = self.problem, self.among_candidates
        if problem.existing_file is not None:
            check_comparable(self.sites, problem.existing_file, problem.space, "existing sites")
        # To rule out a whole state is no contradiction of its open sites, unless one was picked out by its id.
        barred = problem.excluded & named(self.sites, [*problem.existing, *problem.exclude])
        for condition in problem.exclude_where if here.any() else ():
            if here[group := named(self.sites, (), [condition])].all():
                barred |= group
        for others, word in ((problem.included, "included"), (barred, "excluded")):
            if len(both := self.sites.ids[here & others]):
                raise InputError(
                    f"{words.sites_are(both)} both existing and {word}. Keep each in one list: "
                    "an existing site is already there, and is never chosen."
                )

    def notices(self) -> list[str]:
        others = self.problem.existing_file
        return [] if others is None else far_apart_notice(self.sites, others, "existing sites")

    def pin(self, allowed: Mask, required: Mask) -> None:
        allowed &= ~self.among_candidates

    def traits(self, sites: Indices) -> list[Floats]:
        return [self.distances.totals[sites]] if self.parts else []

    def among(self, kept: Indices) -> Changes:
        return {"existing": (), "existing_where": (), "existing_file": self.together}

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        if ids := self.sites.ids[chosen[self.among_candidates[chosen]]].tolist():
            yield Breach("existing", f"It has {site_list(self.sites, ids)} as new, which is already there")

    def words(self) -> list[str]:
        return [f"Add to {words.counted(len(self.together), 'existing site')}"] if self.together else []

    def aside(self, clash: Sequence[Limit]) -> list[str]:
        if self.among_candidates.all():
            return ["Every candidate is an existing site, so there is none to choose."]
        if self.parts and any(limit.keyword in _FLOORS for limit in clash):
            return ["Existing sites are never chosen, and do not count toward this."]
        return []

    @cached_property
    def _in_both(self) -> Indices:
        others = self.problem.existing_file
        return np.zeros(0, int) if others is None else same_sites(self.sites, others)

    def _measure(self) -> ToExisting:
        n, first = len(self.sites), 0
        totals, nearest, which = np.zeros(n), np.full(n, np.inf), np.zeros(n, int)
        for source, places in self.parts:
            bridge = self.problem.bridge(source, self.sites)
            distances, origins = bridge.nearest(places)
            which = np.where(distances < nearest, first + origins, which)
            totals, nearest, first = totals + bridge.totals(places), np.minimum(nearest, distances), first + len(places)
        return ToExisting(totals, nearest, which)
