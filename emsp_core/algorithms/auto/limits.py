"""The rules other than count and separation, as rows `weights·x + extras·variables ≤ most`."""

import numpy as np
from scipy import sparse

from emsp_core import rules
from emsp_core.common.arrays import Floats, Indices
from emsp_core.rules import Problem
from emsp_core.rules.throughput import Throughput


class Limits:
    """Throughput needs no columns here: it is replaced by budget rows that are added as they are needed."""

    def __init__(self, problem: Problem) -> None:
        self._problem, rows, n = problem, rules.side_rows(problem), len(problem.sites)
        upper, lower = np.flatnonzero(rows.upper < np.inf), np.flatnonzero(rows.lower > -np.inf)
        matrix = sparse.vstack([rows.matrix[upper], -rows.matrix[lower]], format="csc")
        self.weights, self.extras = matrix[:, :n], matrix[:, n:].toarray()
        self.most = np.append(rows.upper[upper], -rows.lower[lower])
        self.variables = rules.variable_bounds(problem)
        self._prices: set[float] = set()
        self._running = problem.rule(Throughput)
        self.grows = self._running.in_use

    def __len__(self) -> int:
        return len(self.most)

    def loads(self) -> Floats:
        """Each site's share of each total that only fills up, such as the budget."""
        filling = [
            one for one in rules.totals(self._problem) if one.most > 0 <= one.weights.min() and one.extras is None
        ]
        return np.array([one.weights / one.most for one in filling]).reshape(-1, len(self._problem.sites))

    def might_suit_variables(self, selection: Indices) -> bool:
        """Whether all that can keep these sites from being a selection is the value of the problem's variables."""
        return rules.hangs_on_variables(self._problem, selection)

    def add_broken_row(self, sites: Indices, x: Floats) -> bool:
        """If this share of each site cannot meet the demand within the budget, adds a row that says so."""
        if not self.grows or not len(sites):
            return False
        price, total = self._running.total_against(sites, x)
        if price in self._prices or total.weights[sites] @ x <= total.most:
            return False
        row = rules.row_for(total, self._problem)
        self._prices.add(price)
        self.weights = sparse.vstack([self.weights, row.matrix[:, : self.weights.shape[1]]], format="csc")
        self.extras = np.vstack([self.extras, np.zeros((len(row), self.extras.shape[1]))])
        self.most = np.append(self.most, row.upper)
        return len(row) > 0
