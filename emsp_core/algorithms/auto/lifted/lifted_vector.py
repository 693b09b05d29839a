"""The vector z = (1, x, slacks) of a subproblem, and the equations that it obeys."""

import numpy as np

from emsp_core.algorithms.auto.lifted import knobs
from emsp_core.algorithms.auto.lifted.subproblem import Subproblem
from emsp_core.common.arrays import Floats, Indices


class Layout:
    """Gives a slack to each of these limits. Matrices are over z times `scales`, whose entries are of like size."""

    def __init__(self, part: Subproblem, rows: Indices) -> None:
        lifted, size = np.isin(part.rows, rows), len(part.free)
        self.part, self.rows = part, part.rows[lifted]
        self.weights, self.most = part.weights[lifted], part.most[lifted]
        self.sites, self.slacks = slice(1, 1 + size), slice(1 + size, None)
        # At a fixed count a row's mean can move to its limit, which keeps it from being parallel to the count.
        means = self.weights.mean(axis=1)
        centred, most = self.weights - means[:, None], self.most - means * part.count
        widest = np.maximum(most - np.sort(centred, axis=1)[:, : part.count].sum(axis=1), 0)
        self.reach = np.concatenate([np.ones(1 + size), widest + 1e-12 * (1 + widest)])
        """Each entry of z is between 0 and this."""
        sizes = np.maximum(np.abs(centred).max(axis=1, initial=0), widest / knobs.SLACK) + 1e-12
        self.scales = np.concatenate([[knobs.BORDER], np.ones(size), 1 / sizes])
        equations = np.zeros((1 + len(most), len(self.scales)))
        equations[:, 0] = np.append(-part.count, -most)
        equations[0, self.sites], equations[1:, self.sites], equations[1:, self.slacks] = 1, centred, np.eye(len(most))
        self.normals = np.linalg.qr((equations / self.scales).T)[0]
        """Orthonormal columns at right angles to every scaled z."""

    def profit(self, kind: type[np.floating] = np.float64) -> Floats:
        """The matrix C with which the spread is constant + unit·⟨Cz,z⟩, for the scaled z."""
        part, profit = self.part, np.zeros((len(self.scales),) * 2, kind)
        np.divide(part.distances, 2 * part.unit, out=profit[self.sites, self.sites], casting="same_kind")
        profit[0, self.sites] = profit[self.sites, 0] = part.linear / (2 * part.unit * knobs.BORDER)
        return profit
