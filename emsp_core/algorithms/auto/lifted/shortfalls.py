"""Coverage as rows on the sites alone, found where a point covers too little."""

import numpy as np

from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.lifted import knobs
from emsp_core.common.arrays import Floats, Indices
from emsp_core.rules import Coverage


class Shortfalls:
    """Rows weights·x ≤ −1 that hold for every selection among these sites which covers enough."""

    def __init__(self, context: Context, sites: Indices) -> None:
        coverage = context.problem.rule(Coverage)
        self._sites, self.binds = np.sort(sites), coverage.wanted > 0
        self._rows = np.zeros((0, len(sites)))
        if self.binds:
            self._reach, self._worth = coverage.reached_by(self._sites, context.clock)
            self._wanted = coverage.wanted - 1e-9 * coverage.whole  # room for rounding in the sums

    def on(self, held: Indices, free: Indices) -> tuple[Floats, Floats]:
        """The rows' weights on the free sites, and what the held ones leave of their limits."""
        of_held, of_free = (self._rows[:, self._sites.searchsorted(sites)] for sites in (held, free))
        return of_free, -1 - of_held.sum(axis=1)

    def add_broken_row(self, sites: Indices, shares: Floats) -> bool:
        """Counts the places that this point covers in full as covered, and each other once for each site in reach."""
        if not self.binds or len(self._rows) >= knobs.MOST_SHORTFALLS:
            return False
        x = np.zeros(len(self._sites))
        x[self._sites.searchsorted(sites)] = shares
        full = self._reach @ x >= 1
        if (lacking := self._wanted - self._worth[full].sum()) <= 0:
            return False
        row = -np.minimum((self._worth * ~full) @ self._reach / lacking, 1)
        if row @ x <= knobs.SHORTFALL - 1 or (self._rows @ x).max(initial=-np.inf) >= row @ x - knobs.SHORTFALL:
            return False
        self._rows = np.vstack([self._rows, row])
        return True
