"""Coverage on a core, exactly: places that the same free sites reach share one row."""

import numpy as np
from scipy import sparse

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.catchment.cover_rows import CoverRows
from emsp_core.algorithms.auto.catchment.reaches import Reaches
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.sites.bridges import merged_rows
from emsp_core.solvers.program import Rows


class CoreCover:
    """A column for each merged place that may be missed, unless one site alone reaches it."""

    def __init__(self, reaches: Reaches, sites: Indices, free: Mask, held: Indices) -> None:
        """`held` are the sites that every selection of the core has, in the working set `sites` or outside it."""
        self._reaches, self._sites = reaches, sites
        places = np.flatnonzero((reaches.times_reached(held) == 0) & (reaches.stakes > 0))
        table = reaches.table(places, sites[free])
        table = sparse.csr_array(
            (table.data, np.flatnonzero(free)[table.indices], table.indptr), (len(places), len(free))
        )
        room = 1 - reaches.stakes[places[np.diff(table.indptr) == 0]].sum()
        table, stakes = merged_rows(table, reaches.stakes[places])
        needed, alone = stakes > room, np.diff(table.indptr) == 1
        alone, shared = np.flatnonzero(alone & ~needed), np.flatnonzero(~alone & ~needed)
        self._shared, rest = table[shared], table[np.flatnonzero(needed)]
        # A solver drops tiny terms. That would tighten this row, so they are left out with their share of the limit.
        alone = alone[stakes[alone] > 1e-7]
        on_sites = -sparse.vstack([sparse.csr_array([stakes[alone] @ table[alone]]), self._shared, rest], format="csr")
        own = [sparse.csr_array([stakes[shared]]), -sparse.eye_array(len(shared), format="csr")]
        on_columns = sparse.vstack([*own, sparse.csr_array((rest.shape[0], len(shared)))], format="csr")
        most = np.append(room - stakes[alone].sum() + 1e-9, -np.ones(on_sites.shape[0] - 1))
        heavy = stakes[shared] >= tuning.HEAVY_PLACE
        self._rows = CoverRows(on_sites, on_columns, most, np.zeros(len(most)), np.arange(len(most)), heavy)

    def rows(self) -> CoverRows:
        return self._rows

    def values(self, x: Floats) -> Floats:
        return np.maximum(1 - self._shared @ x, 0)

    def reachers(self, column: int) -> Indices:
        """The places in the working set of the sites that cover this merged place."""
        return self._shared.indices[self._shared.indptr[column] : self._shared.indptr[column + 1]]

    def row_against(self, selection: Indices) -> Rows | None:
        """If these sites miss too much, every selection has a site that reaches a place which they miss."""
        missed = self._reaches.stakes * (self._reaches.times_reached(selection) == 0)
        if missed.sum() <= 1:
            return None
        return Rows.of(-1.0 * (self._reaches.sums(1.0 * (missed > 0))[self._sites] > 0), upper=-1)
