"""Branch-and-cut on its own, from the worst selection and with no help from pricing or swaps."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from emsp_core import SolverError
from emsp_core.algorithms.auto import outer_loop, swaps, tuning
from emsp_core.algorithms.auto.base import Base
from emsp_core.algorithms.auto.branch import Branch
from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.cores import Core
from emsp_core.algorithms.auto.pricing import Ceilings
from emsp_core.common.clock import Clock
from emsp_core.search import Search
from emsp_core.solvers.highs import Highs
from emsp_core.solvers.program import Outcome, Solution
from tests.enumeration import RULES, assert_matches_enumeration, feasible_selections, random_problem


class Spoiled(Highs):
    def __init__(self, spoil):
        super().__init__()
        self.spoil = spoil

    def _run(self, program, clock, request):
        assert not program.integer.any()
        return self.spoil(super()._run(program, clock, request))


def by_tree(seed, spoil=lambda solution: solution, more=()):
    rules = np.random.default_rng(seed).choice([rule for rule in RULES if rule != "variables"], seed % 3, replace=False)
    problem = random_problem(seed, rules=[*rules, *more], count="fixed", n=12)
    if len(selections := feasible_selections(problem)) < 5:
        return None
    search, everyone = Search(problem, Spoiled(spoil), Clock(), 1e-6), np.arange(12)
    search.offer(np.array(min(selections, key=selections.get)))
    context = Context(search)
    ceilings = Ceilings.at_first(context.allowed, context.required)
    base = Base.empty(12, context.to_existing)
    branch = Branch(context, problem.count_range, ceilings, base, search.best, everyone, lambda: None)
    branch.on_bound = lambda: search.tighten(max(search.lower, branch.bound))
    with mock.patch.multiple(tuning, TREE_EFFORT=10**6, NODE_CUTS=2 + seed % 40), mock.patch.object(swaps, "improve"):
        Core(branch, outer_loop._first_master(branch), 12, everyone).solve()
    branch.on_bound()
    return search.result("auto")


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 300, 100))
def test_the_tree_alone_matches_enumeration(first):
    results = list(filter(None, map(by_tree, range(first, first + 100))))
    for result in results:
        assert_matches_enumeration(result)
    assert sum(result.iterations > 10 for result in results) > 15


@pytest.mark.slow
def test_wrong_duals_cost_time_and_never_a_selection():
    rng = np.random.default_rng(0)

    def blur(solution):
        if solution.duals is None:
            return solution
        return replace(solution, duals=solution.duals * rng.normal(1, rng.choice([0, 0.02, 1]), len(solution.duals)))

    results = list(filter(None, (by_tree(seed, blur) for seed in range(60))))
    for result in results:
        assert_matches_enumeration(result)
    assert len(results) > 30


def test_a_node_that_holds_the_best_selection_cannot_be_called_empty():
    with pytest.raises(SolverError, match="found no point"):
        by_tree(0, lambda _: Solution(Outcome.INFEASIBLE))
