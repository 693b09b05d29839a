"""The spread on a small core, written exactly, for when cuts alone would take a round for nearly every selection.

That happens on matrices far from any geometry, and with few sites in many dimensions.
"""

import numpy as np

from emsp_core.algorithms.auto.master import Master
from emsp_core.common.arrays import Floats, Mask
from emsp_core.solvers.program import Program, Rows


class Products:
    """One more column for each free site: its distance to the other chosen free sites if it is chosen, else 0."""

    def __init__(self, master: Master, lower: Mask, upper: Mask) -> None:
        space, unit, self._master = master.context.space, master.objective.unit, master
        self._free, held = np.flatnonzero(lower != upper), master.selection(lower)
        sites, wanted = master.sites[self._free], max(master.counts[0] - len(held), 0)
        self._distances = space.between(sites, sites) / unit
        self._to_held = (space.product(sites, held) + master.base.to_existing[sites]) / unit
        self._constant = master.objective.value(master.context.problem.spread(held)) - master.value(0)
        ordered = np.sort(self._distances, axis=1)
        self._most, self._least = (
            ordered[:, ::-1][:, : max(wanted - 1, 0)].sum(axis=1),
            ordered[:, 1 : wanted + 1].sum(axis=1),
        )

    def added_to(self, program: Program) -> Program:
        """The master's integer program, with its objective held down to the true spread."""
        m, width = len(self._free), len(program.objective)
        rows, each = np.zeros((2 * m + 1, width + m)), np.arange(m)
        rows[each, width + each] = rows[m + each, width + each] = 1
        rows[each, self._free] = -self._most
        rows[m : 2 * m, self._free] = -self._distances - np.diag(self._least)
        rows[-1] = np.append(program.objective, np.full(m, -0.5))
        rows[-1, self._free] -= self._to_held
        limits = np.concatenate([np.zeros(m), -self._least, [self._constant + 1e-9 * abs(self._constant)]])
        return program.with_columns(np.zeros(m), 0, self._most).with_rows(Rows.of(rows, upper=limits))

    def values(self, chosen: Mask) -> Floats:
        """The new columns at a selection."""
        return self._distances @ chosen[self._free] * chosen[self._free]
