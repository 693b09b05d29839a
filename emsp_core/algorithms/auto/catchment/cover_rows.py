"""The columns and rows that coverage adds to the master's program."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.solvers.program import Program, Rows

_FIRST_KEY = -(10**7)  # below those of the limits


@dataclass(frozen=True)
class CoverRows:
    """on_sites·x + on_columns·missed ≤ most, where each further column is between 0 and 1."""

    on_sites: sparse.csr_array
    on_columns: sparse.csr_array
    most: Floats
    bends: Floats
    """1 for the rows that the master's slack eases."""
    keys: Indices
    heavy: Mask
    """The columns that are worth branching on."""

    def added_to(self, program: Program) -> Program:
        """Puts the columns before the slack, and the rows last."""
        assert program.keys is not None
        slack, more, old = len(program.objective) - 1, self.on_columns.shape[1], program.rows.matrix
        between = sparse.csr_array((len(self.most), slack - self.on_sites.shape[1]))
        new = sparse.hstack([self.on_sites, between, self.on_columns, sparse.csr_array(-self.bends[:, None])], "csr")
        old = sparse.csr_array((old.data, old.indices + more * (old.indices == slack), old.indptr))
        rows = Rows.stack([replace(program.rows, matrix=old), Rows.of(new, upper=self.most)], slack + more + 1)
        objective, lower, upper = (
            np.insert(values, slack, np.full(more, value))
            for values, value in ((program.objective, 0), (program.lower, 0), (program.upper, 1))
        )
        integer = np.insert(program.integer, slack, self.heavy & program.integer[0])
        column_keys = np.insert(program.keys[0], slack, _FIRST_KEY - np.arange(more))
        row_keys = np.append(program.keys[1], _FIRST_KEY - self.keys)
        return Program(objective, lower, upper, integer, rows, keys=(column_keys, row_keys))
