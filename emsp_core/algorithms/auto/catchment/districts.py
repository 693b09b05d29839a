"""Coverage in the linear program: a column for each district, and rows that come in as they are violated.

The column is the part of the district's weight that is missed. For any set of its places, that is at least the sum
of weight × (1 − the chosen sites that reach the place).
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.catchment.cover_rows import CoverRows
from emsp_core.algorithms.auto.catchment.reaches import Patches, Reaches
from emsp_core.algorithms.widest.scatter import farthest_first, sample
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.sites.spaces import Space


@dataclass(frozen=True)
class Rewards:
    """The rows summed by their multipliers: every selection earns at least `least`."""

    for_places: Floats
    """What a chosen site earns for each place that it reaches."""
    least: float
    size: float


def divide(reaches: Reaches, space: Space, sites: Indices, count: int, clock: Clock) -> Indices:
    """Each place's district: the nearest of some sites that are far apart."""
    sites = sample(space, sites)
    how_many = min(int(np.clip(tuning.DISTRICTS_PER_SITE * count, *tuning.DISTRICTS)), len(sites))
    centres = farthest_first(space, sites, how_many, sites[:0], clock)[0] if how_many > 1 else sites[:1]
    return np.unique(reaches.bridge.nearest(centres)[1][reaches.places], return_inverse=True)[1]


class Districts:
    """The first row limits what all districts miss. A needed place has a row of its own, with no column."""

    def __init__(self, reaches: Reaches, district: Indices) -> None:
        self._reaches, self._district = reaches, district
        self._totals = np.bincount(district, reaches.shares)
        self._parts = reaches.shares / np.maximum(self._totals, 1e-300)[district]
        self._on_places = sparse.csr_array((0, len(reaches)))
        self._on_sites: sparse.csr_array
        self._column, self._keys, self._idle = np.zeros((3, 0), int)
        self._made = 0
        self.price = 0.0
        """The latest multiplier of the first row."""

    def __len__(self) -> int:
        return 1 + len(self._keys)

    def move_to(self, patches: Patches) -> None:
        self._patches, self._on_sites = patches, _on_sites(self._on_places, patches)

    def rows(self) -> CoverRows:
        most = np.append(1.0, self._on_places @ (self._patches.from_outside - 1))
        nothing = sparse.csr_array((1, self._on_sites.shape[1]))
        on_sites = sparse.vstack([nothing, -self._on_sites], format="csr")
        bends, keys = np.append(1.0, self._column < 0), np.append(0, self._keys)
        return CoverRows(on_sites, self._on_columns(), most, bends, keys, np.zeros(len(self._totals), bool))

    def values(self, x: Floats) -> Floats:
        """The least that the columns can be at this point."""
        return np.bincount(self._district, self._parts * self._lacking(x)).astype(float)

    def read(self, multipliers: Floats) -> Rewards:
        """Takes any multipliers of at least 0 for `rows`."""
        self.price, of_rows = float(multipliers[0]), multipliers[1:]
        self._idle = np.where(of_rows > 0, 0, self._idle + 1)
        for_places, costs = of_rows @ self._on_places, multipliers @ self._on_columns()
        total = float(for_places.sum())
        return Rewards(for_places, total - self.price + float(np.minimum(costs, 0).sum()), total + self.price)

    def retire(self, patience: int) -> None:
        if not (kept := self._idle <= patience).all():
            self._on_places, self._on_sites = self._on_places[kept], self._on_sites[kept]
            self._column, self._keys, self._idle = self._column[kept], self._keys[kept], self._idle[kept]

    def separate(self, x: Floats, mean: Floats, slack: float, tolerance: float) -> tuple[float, int]:
        """Adds rows that x violates. Returns about what that will cost the objective, and how many there are."""
        before, reached, claimed = len(self), self._reached(x), np.zeros(len(self._totals) + 1)
        np.maximum.at(claimed, self._column, self._on_places @ (1 - reached))
        missed = float(self._reaches.shares @ np.maximum(1 - reached, 0))
        excess, parts = missed - max(1 + slack, float(self._totals @ claimed[:-1])), []
        if excess > 1e-6 and not 0 < excess * self.price < tolerance:
            short = reached < 1 - 1e-9
            for places in (short, self._reached(mean) < 1 - 1e-9):
                depths = np.bincount(self._district, self._parts * places * (1 - reached)) - claimed[:-1]
                wanted = (depths > 1e-6) & (depths * self._totals > 0.1 * excess / len(depths))
                if places is not short:
                    wanted &= np.bincount(self._district, places != short) > 0
                parts.append(self._district_rows(np.flatnonzero(places & wanted[self._district] & (self._parts > 0))))
        parts.append(self._needed_rows(np.flatnonzero(self._reaches.needed & (reached < 1 - slack - 1e-5)), reached))
        self._add(sparse.vstack([rows for rows, _ in parts], format="csr"), np.concatenate([at for _, at in parts]))
        return max(excess, 0) * self.price, len(self) - before

    def _district_rows(self, places: Indices) -> tuple[sparse.csr_array, Indices]:
        columns, rows = np.unique(self._district[places], return_inverse=True)
        return sparse.csr_array((self._parts[places], (rows, places)), (len(columns), len(self._reaches))), columns

    def _needed_rows(self, places: Indices, reached: Floats) -> tuple[sparse.csr_array, Indices]:
        """In each district, the place that is least covered, and of those the hardest to reach."""
        places = places[np.lexsort((self._reaches.reachers[places], reached[places].round(2)))]
        places = places[np.unique(self._district[places], return_index=True)[1]]
        rows = sparse.csr_array(
            (np.ones(len(places)), places, np.arange(len(places) + 1)), (len(places), len(self._reaches))
        )
        return rows, np.full(len(places), -1)

    def _add(self, on_places: sparse.csr_array, columns: Indices) -> None:
        self._on_places = sparse.vstack([self._on_places, on_places], format="csr")
        self._on_sites = sparse.vstack([self._on_sites, _on_sites(on_places, self._patches)], format="csr")
        self._column, self._idle = np.append(self._column, columns), np.append(self._idle, 0 * columns)
        self._keys = np.append(self._keys, self._made + 1 + np.arange(len(columns)))
        self._made += len(columns)

    def _on_columns(self) -> sparse.csr_array:
        columns, has_one = len(self._totals), self._column >= 0
        entries = np.append(self._totals, -np.ones(has_one.sum())), np.append(np.arange(columns), self._column[has_one])
        return sparse.csr_array((*entries, np.cumsum([0, columns, *has_one])), (len(self), columns))

    def _reached(self, x: Floats) -> Floats:
        return (self._patches.table @ x)[self._patches.patch] + self._patches.from_outside

    def _lacking(self, x: Floats) -> Floats:
        return np.maximum(1 - self._reached(x), 0)


def _on_sites(on_places: sparse.csr_array, patches: Patches) -> sparse.csr_array:
    shape = on_places.shape[0], patches.table.shape[0]
    on_patches = sparse.csr_array(
        (on_places.data, patches.patch[on_places.indices], on_places.indptr), shape, copy=True
    )
    on_patches.sum_duplicates()
    return on_patches @ patches.table
