"""What a selection leaves uncovered, kept up to date through a local search."""

import numpy as np
from scipy import sparse

from emsp_core.algorithms.auto.catchment.reaches import Patches, Reaches
from emsp_core.common.arrays import Floats, Indices, Mask


class Tally:
    """Sites are named by their place among the `movable` ones. An overrun of 0 keeps the rule."""

    def __init__(self, reaches: Reaches, patches: Patches, chosen: Mask, movable: Indices) -> None:
        stakes = np.bincount(patches.patch, reaches.stakes * (patches.from_outside == 0))
        staying = chosen.astype(float)
        staying[movable] = 0
        at_stake = np.flatnonzero((stakes > 0) & (patches.table @ staying == 0))
        self._stakes, self._table = stakes[at_stake], patches.table[at_stake][:, movable]
        self._by_site = self._table.T.tocsr()
        self._times = self._table @ chosen[movable].astype(float)
        self._owners = self._table @ (chosen[movable] * np.arange(len(movable)))
        """The sum of the chosen sites that reach each patch, which names the site if there is only one."""

    @property
    def overrun(self) -> float:
        return max(self._excess, 0.0)

    def gains(self) -> Floats:
        """What each site would newly cover."""
        return np.asarray(self._by_site @ (self._stakes * (self._times == 0)))

    def overruns_without(self, sites: Indices) -> Floats:
        return np.maximum(self._excess + self._losses(sites), 0)

    def overruns_after(self, out: Indices, into: Indices) -> Floats:
        """For each swap of a chosen site, of which `out` has all, for another."""
        lone = np.flatnonzero(self._times == 1)
        lone = lone[np.argsort(self._owners[lone])]
        starts = np.append(self._owners[lone].searchsorted(out), len(lone))
        owned = sparse.csr_array((self._stakes[lone], lone, starts), (len(out), len(self._stakes)))
        kept = (owned @ self._table).toarray().take(into, axis=1)
        return np.maximum(self._excess + self._losses(out)[:, None] - kept - self.gains()[into], 0)

    def flip(self, site: int, sign: int) -> None:
        patches = self._by_site.indices[self._by_site.indptr[site] : self._by_site.indptr[site + 1]]
        self._times[patches] += sign
        self._owners[patches] += sign * site

    @property
    def _excess(self) -> float:
        return float(self._stakes @ (self._times == 0)) - 1

    def _losses(self, sites: Indices) -> Floats:
        return np.asarray(self._by_site @ (self._stakes * (self._times == 1)))[sites]
