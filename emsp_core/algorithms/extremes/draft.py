"""Selections made one site at a time. They are guesses: the check has the last word on each."""

import numpy as np

from emsp_core.algorithms.extremes.terms import Field
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.sites.spaces import Euclidean

_NEARLY = 0.9  # sites that add this share of the most are taken without looking at all sites again
_FEW = 200
_REMEMBERED = 15_000_000  # rivals, over all sites


class Draft:
    """Sites that are not rivals, and that keep the count's upper limit and the totals which only fill up."""

    def __init__(self, field: Field, start: Indices) -> None:
        terms = field.terms
        self.field, self.worth, self.most = field, terms.worth[field.sites], terms.most
        self.chosen, self.size = np.zeros(len(field), bool), 0
        self.fixed = terms.required[field.sites]
        self._position = np.full(len(terms.worth), len(field))
        self._position[field.sites] = np.arange(len(field))
        self._known: dict[int, Indices] = {}
        self._blocks = np.zeros(len(field) + 1, int)  # the last is for all the sites that are not in the field
        loads, room = terms.limits
        self._loads, self._room = loads[:, field.sites].tocsc(), room.copy()
        self._fills = np.bincount(self._loads.indices, self._loads.data < 0, len(room)) == 0
        self._owners = np.repeat(np.arange(len(field)), np.diff(self._loads.indptr))
        self.strain = self._loads.T @ (self._fills / np.maximum(room, 1e-9)) + 1 / self.most
        """How much of the limits each site uses up."""
        self._steps = np.zeros(0 if field.footprints is None else field.footprints.edges.shape[1], np.int32)
        for site in np.union1d(field.required, start).tolist():
            self.flip(site)

    @property
    def sites(self) -> Indices:
        return np.flatnonzero(self.chosen)

    def rivals_of(self, site: int) -> Indices:
        """Itself too. `len(field)` stands for any that are not in the field."""
        if (found := self._known.get(site)) is None:
            rivals = self.field.terms.rivals
            found = np.array([site]) if rivals is None else self._position[rivals.of(int(self.field.sites[site]))]
            if len(found) * len(self._known) < _REMEMBERED:
                self._known[site] = found
        return found

    def flip(self, site: int) -> None:
        sign = -1 if self.chosen[site] else 1
        self.chosen[site], self.size = sign > 0, self.size + sign
        self._blocks[site if self.field.terms.rivals is None else self.rivals_of(site)] += sign
        if len(self._room):
            own = slice(*self._loads.indptr[site : site + 2])
            self._room[self._loads.indices[own]] -= sign * self._loads.data[own]
        if self.field.footprints is not None:
            edges = self.field.footprints.edges
            own = edges.indices[edges.indptr[site] : edges.indptr[site + 1]]
            self._steps[own[::2]] += sign
            self._steps[own[1::2]] -= sign

    def fits(self, site: int) -> bool:
        if self._blocks[site] or self.size >= self.most:
            return False
        if not len(self._room):
            return True
        own = slice(*self._loads.indptr[site : site + 2])
        rows = self._loads.indices[own]
        return not ((self._loads.data[own] > self._room[rows]) & self._fills[rows]).any()

    def fitting(self) -> Mask:
        fitting: Mask = (self._blocks[:-1] == 0) & (self.size < self.most)
        if len(self._room):
            fitting[self._owners[self._loads.data > np.where(self._fills, self._room, np.inf)[self._loads.indices]]] = 0
        return fitting

    def times(self) -> Indices:
        """For each place, how many of its sites reach it."""
        return self._steps[:-1].cumsum()

    def prices(self) -> Floats:
        """What a site is to be weighed against: its cost if the goal is to spend little, else its strain."""
        costs = -self.worth
        return self.strain if costs.min() < 0 or not costs.any() else np.maximum(costs, 1e-9 * costs[costs > 0].min())

    def complete(self, clock: Clock) -> Indices:
        """Covers, then meets the least totals, then takes all that is worth having, then makes up the count."""
        self._cover(clock)
        self._meet_needs(clock)
        order = self._by_merit()
        for turn, site in enumerate(order.tolist()):
            if self.size >= (self.most if self.worth[site] > 0 else self.field.terms.least):
                break
            if self.fits(site):
                self.flip(site)
            if turn % _FEW == 0 and clock.expired:
                break
        return self.sites

    def _cover(self, clock: Clock) -> None:
        if (footprints := self.field.footprints) is None:
            return
        prices, needed = self.prices(), footprints.needed
        stakes = np.where(needed, 1.0 if needed.all() else 2 * max(footprints.spare, 0), footprints.weights)
        while True:
            clock.check()
            missed = self.times() == 0
            if not footprints.is_goal and footprints.weights @ missed <= footprints.spare:
                return
            merits = footprints.sums(stakes * missed) / prices * self.fitting()
            if not merits.max() > 0:
                return
            self.flip(int(merits.argmax()))
            if self.size > _FEW:
                self._take_apart(np.flatnonzero(merits >= _NEARLY * merits.max())[:: self.size // 50], missed)

    def _take_apart(self, sites: Indices, missed: Mask) -> None:
        """Takes those of these sites that reach no place which was covered since `missed` was true."""
        footprints = self.field.footprints
        assert footprints is not None
        for site in sites[: self.size // 10].tolist():
            if self.fits(site) and not (footprints.times(np.array([site])) * missed) @ self.times():
                self.flip(site)

    def _meet_needs(self, clock: Clock) -> None:
        prices = self.prices()
        while (short := np.maximum(-self._room, 0)).any():
            clock.check()
            lacking = short[self._loads.indices]
            helps = np.minimum(-self._loads.data, lacking) / np.where(lacking > 0, lacking, np.inf)
            merits = np.bincount(self._owners, helps, len(prices)) / prices * self.fitting()
            if not merits.max() > 0:
                return
            for site in np.argsort(-merits)[: 1 + self.size // 20].tolist():
                if merits[site] > 0 and self.fits(site) and (self._room < 0).any():
                    self.flip(site)

    def _by_merit(self) -> Indices:
        """Among equals, a sweep from one side leaves the least room unused."""
        space, sites = self.field.terms.problem.space, self.field.sites
        if isinstance(space, Euclidean):
            along = space.points[sites, np.ptp(space.points, axis=0).argmax()]
        else:
            along = space.between(sites[[space.between(sites[:1], sites).argmax()]], sites)[0]
        return np.lexsort((along, -np.where(self.worth > 0, self.worth / self.strain, self.worth)))
