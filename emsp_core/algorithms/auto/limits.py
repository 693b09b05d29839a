"""The rules other than count and separation, as rows `weights·x + extras·variables ≤ most`."""

import numpy as np
from scipy import sparse

from emsp_core import rules
from emsp_core.common.arrays import Floats, Indices
from emsp_core.rules import Problem, broken_rule, verify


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
        self.grows = problem.unit_cost is not None

    def __len__(self) -> int:
        return len(self.most)

    def loads(self) -> Floats:
        """Each site's share of the capacity limit and of the budget."""
        problem = self._problem
        limited = ((problem.capacities, problem.limit("max_capacity")), (problem.costs, problem.limit("budget")))
        return np.array([amounts / limit for amounts, limit in limited if limit]).reshape(-1, len(problem.sites))

    def might_suit_variables(self, selection: Indices) -> bool:
        """Whether all that can keep these sites from being a selection is the value of the problem's variables."""
        names = [variable.name for variable in self._problem.variables]
        return broken_rule(self._problem, selection) in names

    def add_broken_row(self, sites: Indices, x: Floats) -> bool:
        """If this share of each site cannot meet the demand within the budget, adds a row that says so.

        Value throughput at any price. Meeting the demand costs at least price × demand, less what the chosen sites
        save by being cheaper than the price. At the unit cost of the last site needed, that is exact.
        """
        problem = self._problem
        if problem.unit_cost is None or not len(sites):
            return False
        capacities, demand = verify.whole_capacities(problem), verify.whole_demand(problem)
        order = np.argsort(problem.unit_costs[sites])
        last = min(int(np.cumsum((capacities[sites] * x)[order]).searchsorted(demand)), len(sites) - 1)
        price = float(problem.unit_costs[sites[order[last]]])
        terms = problem.costs - np.maximum(price - problem.unit_costs, 0) * capacities
        most = (problem.limit("budget") or 0.0) - price * demand
        if price in self._prices or terms[sites] @ x <= most:
            return False
        row = rules.scaled_row(terms, upper=most)
        self._prices.add(price)
        self.weights = sparse.vstack([self.weights, row.matrix], format="csc")
        self.extras = np.vstack([self.extras, np.zeros(self.extras.shape[1])])
        self.most = np.append(self.most, row.upper)
        return True
