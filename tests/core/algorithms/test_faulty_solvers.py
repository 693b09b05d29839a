"""No algorithm passes on what a faulty solver tells it."""

from dataclasses import replace

import numpy as np
import pytest

from emsp_core import Problem, SolverError
from emsp_core.algorithms import ALGORITHMS, choose
from emsp_core.common.clock import Clock
from emsp_core.readers.generate import random_sites
from emsp_core.search import Search
from emsp_core.solvers.program import Outcome, Solution
from emsp_core.solvers.scip import Scip
from emsp_core.solvers.solver import Request


@pytest.fixture(autouse=True)
def give_up_soon(monkeypatch):
    monkeypatch.setattr("emsp_core.solvers.solver._SPLITS", 0)  # test_scaling.py tests the mending


def fractional(program, solution):
    return replace(solution, values=np.where(program.integer, 0.5, solution.values))


def rule_breaking(program, solution):
    return replace(solution, values=np.where(program.upper == 1, 1.0, solution.values))


def low_bound(program, solution):
    return replace(solution, bound=solution.bound - abs(solution.bound) / 2 - 1)


class Faulty(Scip):
    """Solves truly, then spoils each answer from the `first` one on."""

    def __init__(self, spoil, first=0):
        self.spoil, self.first, self.calls = spoil, first, 0

    def _run(self, program, clock, request):
        solution = super()._run(program, clock, Request(gap=request.gap, lazy=request.lazy))
        self.calls += 1
        if solution.values is None or self.calls <= self.first:
            return solution
        return self.spoil(program, solution)


def search_with(solver, algorithm):
    problem = Problem(random_sites(12, 6, seed=1), capacity="capacity", max_capacity="35%")
    search = Search(problem, solver, Clock(60))
    choose(algorithm, None, solver, problem)(search)
    return search


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 1], ids=["at once", "later"])
@pytest.mark.parametrize("spoil", [fractional, rule_breaking, low_bound])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_spoiled_answer_is_rejected(algorithm, spoil, first):
    with pytest.raises(SolverError, match="Try another solver"):
        search_with(Faulty(spoil, first), algorithm)


@pytest.mark.parametrize("algorithm", ["repeated-ilp", "forced-cardinality", "glover", "quadratic"])
def test_a_claim_of_no_selection_is_rejected_once_one_is_known(algorithm):
    with pytest.raises(SolverError, match="bound below"):
        search_with(Faulty(lambda *_: Solution(Outcome.INFEASIBLE), first=1), algorithm)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_stand_in_is_sound_when_it_spoils_nothing(algorithm):
    assert search_with(Faulty(lambda _, solution: solution), algorithm).proved
