"""A linear program too large for a solver, approached by primal-dual steps that can be stopped at any time."""

import numpy as np
from scipy import sparse

from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.clock import Clock


class FirstOrder:
    """Maximise gains·x with rows·x ≤ most, and x between finite ends. The steps are those of Pock and Chambolle."""

    def __init__(self, lower: Floats, upper: Floats, x: Floats) -> None:
        self.lower, self.upper, self.x = lower, upper, x
        self.rows, self.most, self.prices = sparse.csr_array((0, len(x))), np.zeros(0), np.zeros(0)

    def add(self, rows: sparse.csr_array, most: Floats) -> None:
        rows = sparse.csr_array((rows.data, rows.indices, rows.indptr), (len(most), len(self.x)))
        self.rows, self.most = sparse.vstack([self.rows, rows], format="csr"), np.append(self.most, most)
        self.prices = np.append(self.prices, np.zeros(len(most)))

    def keep(self, rows: Mask) -> None:
        self.rows, self.most, self.prices = self.rows[rows], self.most[rows], self.prices[rows]

    def advance(self, gains: Floats, steps: int, clock: Clock) -> None:
        """Ends on the mean of the later steps, which circle around the optimum. Gains should be about 1."""
        rows, columns, sizes = self.rows, self.rows.T, abs(self.rows)
        primal, dual = 1 / np.maximum(sizes.sum(axis=0), 1), 1 / np.maximum(sizes.sum(axis=1), 1e-9)
        x, prices, later = self.x, self.prices, steps // 2 + 1
        self.x, self.prices = np.zeros(len(x)), np.zeros(len(prices))
        for left in reversed(range(steps + 1)):
            clock.check()
            before, x = x, np.clip(x + primal * (gains - columns @ prices), self.lower, self.upper)
            prices = np.maximum(prices + dual * (rows @ (2 * x - before) - self.most), 0)
            if left < later:
                self.x += x / later
                self.prices += prices / later

    def bound(self, gains: Floats) -> float:
        """True for any prices of at least 0."""
        reduced = gains - self.prices @ self.rows
        return float(self.prices @ self.most + np.where(reduced > 0, self.upper, self.lower) @ reduced)
