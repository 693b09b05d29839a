"""A reference selection from which `auto` measures all others.

With u = x − base, f(x) = f(base) + ⟨totals, u⟩ + ½⟨Qu,u⟩. Only the last term needs cuts, and only the sites that
differ from the base enter it, so choosing thousands of sites costs little more than choosing a few.
"""

from dataclasses import dataclass

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.sites.spaces import Space


@dataclass(frozen=True)
class Base:
    """No two of its sites clash. It may break any other rule."""

    holds: Mask
    totals: Floats
    """Each site's total distance to the base and the existing sites."""
    to_existing: Floats
    """The existing sites' part in that."""

    @staticmethod
    def empty(size: int, to_existing: Floats | None = None) -> "Base":
        totals = np.zeros(size) if to_existing is None else to_existing
        return Base(np.zeros(size, bool), totals, totals)

    @property
    def spread(self) -> float:
        return float((self.totals[self.holds] + self.to_existing[self.holds]).sum() / 2)

    def moved_to(self, sites: Indices, space: Space, clock: Clock) -> "Base":
        """The base for selections like this one, at the cost of only the sites that changed."""
        if len(sites) <= tuning.SMALL_COUNT:
            return Base.empty(space.size, self.to_existing)
        holds = np.zeros(space.size, bool)
        holds[sites] = True
        changed, everyone = np.flatnonzero(holds != self.holds), np.arange(space.size)
        totals, signs = self.totals.copy(), np.where(holds[changed], 1.0, -1.0)
        for part in np.array_split(everyone, 1 + space.size * len(changed) // 10_000_000):
            clock.check()
            totals[part] += space.product(part, changed, signs)
        return Base(holds, totals, self.to_existing)
