"""What goes into a solver and what comes out, as plain values."""

import math
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from emsp_core.common.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class Rows:
    """lower ≤ matrix @ values ≤ upper. The matrix may stop short of the program's last columns."""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats

    @staticmethod
    def of(matrix: ArrayLike | sparse.sparray, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> "Rows":
        """Rows from one dense row, or from a dense or sparse matrix."""
        table = sparse.csr_array(matrix if sparse.issparse(matrix) else np.atleast_2d(matrix), dtype=float)
        return Rows(table, np.full(table.shape[0], lower, float), np.full(table.shape[0], upper, float))

    @staticmethod
    def stack(parts: "list[Rows]", width: int) -> "Rows":
        """All these rows, padded to one width."""
        parts = parts or [Rows.of(np.zeros((0, width)))]
        pieces = ((p.matrix.data, p.matrix.indices, np.diff(p.matrix.indptr), p.lower, p.upper) for p in parts)
        data, columns, lengths, lower, upper = map(np.concatenate, zip(*pieces, strict=True))
        starts = np.append(0, lengths.cumsum()).astype(np.int32)
        return Rows(sparse.csr_array((data, columns.astype(np.int32), starts), (len(lower), width)), lower, upper)

    @cached_property
    def magnitudes(self) -> sparse.csr_array:
        return sparse.csr_array((self.sizes, self.matrix.indices, self.matrix.indptr), self.matrix.shape)

    @cached_property
    def sizes(self) -> Floats:
        """The size of each stored entry."""
        return np.abs(self.matrix.data)

    def violations(self, values: Floats) -> Floats:
        """How far a point is beyond each row's limits, relative to the size of its terms."""
        activity = self.matrix @ values
        return np.maximum(self.lower - activity, activity - self.upper) / (1 + self.magnitudes @ np.abs(values))

    def __len__(self) -> int:
        return len(self.lower)


@dataclass(frozen=True)
class Program:
    """Maximise objective @ values, plus ½⟨quadratic @ values, values⟩ over the first columns if that is given."""

    objective: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    rows: Rows
    quadratic: Floats | None = None
    keys: tuple[Indices, Indices] | None = None
    """Lasting names of the columns and the rows, by which a solver can resume from its previous linear program."""

    def with_rows(self, *more: Rows) -> "Program":
        return replace(self, rows=Rows.stack([self.rows, *more], len(self.objective)), keys=None)

    def with_columns(
        self, objective: ArrayLike, lower: ArrayLike, upper: ArrayLike, integer: bool = False
    ) -> "Program":
        """This program with one more column for each entry of `objective`."""
        more = np.size(objective)
        return replace(
            self,
            objective=np.append(self.objective, objective),
            lower=np.append(self.lower, np.full(more, lower)),
            upper=np.append(self.upper, np.full(more, upper)),
            integer=np.append(self.integer, np.full(more, integer)),
            rows=Rows.stack([self.rows], len(self.objective) + more),
            keys=None,
        )

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def value(self, values: Floats) -> float:
        head = values[: 0 if self.quadratic is None else len(self.quadratic)]
        return float(self.objective @ values + (0 if self.quadratic is None else head @ self.quadratic @ head / 2))

    def violation(self, values: Floats) -> float:
        """How far a point is from keeping every bound, row and integrality, relative to the size of its terms."""
        rows = self.rows.violations(values)
        bounds = np.maximum(self.lower - values, values - self.upper) / (1 + np.abs(values))
        fractions = np.abs(values - np.round(values))[self.integer]
        return float(np.concatenate([rows, bounds, fractions]).max(initial=0))

    def admits(self, values: Floats, slack: float) -> bool:
        """Whether the violation is at most `slack`. Most points pass without the terms' sizes being worked out."""
        activity, rows = self.rows.matrix @ values, self.rows
        beyond = [rows.lower - activity, activity - rows.upper, self.lower - values, values - self.upper]
        if self.integer.any():
            beyond.append(np.abs(values - values.round())[self.integer])
        return bool(np.concatenate(beyond).max(initial=0) <= slack or self.violation(values) <= slack)


class Outcome(Enum):
    """Why a solver returned."""

    OPTIMAL = "proved, to the gap asked for"
    INFEASIBLE = "proved to have no point"
    STOPPED = "ended with no proof: by the clock, a node limit, or numbers that no solver can be trusted with"


@dataclass(frozen=True)
class Solution:
    outcome: Outcome
    values: Floats | None = None
    """The best point found."""
    bound: float = math.inf
    """No point of the program has a larger objective: −∞ if infeasible, ∞ if nothing is known."""
    duals: Floats | None = None
    """For an optimal linear program, what one more unit of each row's limit adds to the objective."""
