"""No solver proves something false, or gives up, because of the size of a program's numbers."""

import math
from dataclasses import replace

import numpy as np
import pytest

from emsp_core import SolverError
from emsp_core.common.clock import Clock
from emsp_core.solvers import SOLVERS, make_solver
from emsp_core.solvers.highs import Highs
from emsp_core.solvers.program import Outcome, Program, Rows
from emsp_core.solvers.scaling import restate
from emsp_core.solvers.solver import Request
from tests.core.solvers.awkward import KINDS, awkward
from tests.core.solvers.test_solvers import binary, knapsack

ONCE_WRONG = {"wide": [74, 115, 271], "alike": [299, 320, 414], "wide loan": [144, 483], "alike loan": [47, 177, 353]}


@pytest.fixture(params=SOLVERS)
def solver(request):
    return make_solver(request.param)


def normalised(program):
    """Each row divided by its largest entry, which rounds them all."""
    matrix, rows = program.rows.matrix.toarray(), program.rows
    largest = np.abs(matrix).max(axis=1)
    return replace(program, rows=Rows.of(matrix / largest[:, None], rows.lower / largest, rows.upper / largest))


def in_other_units(program, seed):
    """The same linear program, with what 1 in each new column, row and the objective stands for."""
    rng, rows = np.random.default_rng(seed), program.rows
    columns, by_row, worth = (10.0 ** rng.integers(-9, 12, size) for size in (len(program.lower), len(rows), 1))
    rows = Rows.of(rows.matrix.toarray() * columns / by_row[:, None], rows.lower / by_row, rows.upper / by_row)
    limits = program.lower / columns, program.upper / columns
    return Program(program.objective * columns / worth, *limits, program.integer, rows), columns, by_row, worth[0]


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_is_below_the_optimum_by_enumeration(solver, kind):
    tight = []
    for seed in [*range(10), *ONCE_WRONG.get(kind, [])]:
        program, best = awkward(kind, seed)
        solution = solver.solve(normalised(program) if seed % 4 > 1 else program, Clock(), Request(lean=seed % 2 == 1))
        assert solution.outcome is not Outcome.STOPPED
        assert solution.bound >= best - 1e-6, seed
        tight.append(solution.bound <= best + 1e-5)
    assert sum(tight) >= 4  # the others have a point that misses a limit by less than any solver can see


@pytest.mark.parametrize("seed", range(8))
def test_a_linear_program_has_the_same_point_and_duals_in_any_units(solver, seed):
    plain = knapsack(seed)[0].relaxed()
    program, columns, by_row, worth = in_other_units(plain, seed)
    expected, solution = solver.solve(plain, Clock()), solver.solve(program, Clock())
    assert solution.bound * worth == pytest.approx(expected.bound)
    assert solution.values * columns == pytest.approx(expected.values, abs=1e-6)
    assert solution.duals * worth / by_row == pytest.approx(expected.duals, abs=1e-6)


@pytest.mark.parametrize("worth", [1e-12, 1e15])
def test_the_request_and_its_listeners_keep_the_objective_s_own_unit(solver, worth):
    program, points = knapsack(1)
    program, bounds = replace(program, objective=program.objective * worth), []
    best = program.value(points[-1])
    request = Request(gap=1e-3 * worth, start=points[0], cutoff=0.99 * best, on_bound=bounds.append)
    solution = solver.solve(program, Clock(), request)
    assert 1 - 1e-9 <= min([solution.bound, *bounds]) / best <= 1.002


def test_many_entries_too_small_for_a_solver_still_add_up(solver):
    program = binary(np.ones(2001), Rows.of([1.0] + [9e-10] * 2000, lower=1 + 1.7e-6)).relaxed()
    assert solver.solve(program, Clock()).bound == pytest.approx(2001)


def test_a_variable_keeps_its_row_exactly_though_the_solver_had_a_margin(solver):
    program = binary([1, 1], Rows.of(np.zeros((0, 2)))).with_columns([0.0], 0, 9e9)
    values = solver.solve(program.with_rows(Rows.of([1.3e9, 2.1e9, -1], 5e8, 5e8)), Clock()).values
    assert values == pytest.approx([1, 1, 2.9e9], rel=1e-12)


def test_an_unbounded_column_that_no_unit_suits_proves_nothing(solver):
    program = binary([1, 1], Rows.of(np.zeros((0, 2)))).with_columns([0.0], 0, math.inf)
    program = program.with_rows(Rows.of([[1, 1, -1e-25], [1, 0, -1]], upper=[1, 0]))
    solution = solver.solve(program, Clock())
    assert (solution.outcome, solution.bound) == (Outcome.STOPPED, math.inf)


def test_a_row_that_hides_behind_one_huge_weight_is_kept(solver):
    program = binary([1, 3, 2, 2], Rows.of([1e13, 4, 3, 2], upper=5))
    solution = solver.solve(program, Clock())
    assert solution.values == pytest.approx([0, 0, 1, 1])
    assert solution.bound == pytest.approx(4)


def test_a_huge_objective_term_does_not_hide_the_others(solver):
    program = binary([1e10, 3, 2, 2], Rows.of([9, 4, 3, 2], upper=5))
    assert solver.solve(program, Clock()).bound == pytest.approx(4, rel=1e-4)


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_an_unbounded_column_may_carry_an_objective_in_billions(solver, unit):
    program = binary([0, 0, 0], Rows.of([1, 1, 1], 2, 2)).with_columns([-1.0], 0, math.inf)
    solution = solver.solve(program.with_rows(Rows.of(np.array([3e9, 2e9, 4e9, -1]) * unit, upper=0)), Clock())
    assert (solution.outcome, solution.bound) == (Outcome.OPTIMAL, pytest.approx(-5e9))


def test_a_solver_that_is_wrong_in_every_part_is_an_error():
    def halves(run, program, clock, request):
        return replace(run(program, clock, request), outcome=Outcome.OPTIMAL, values=np.full(10, 0.5))

    with pytest.raises(SolverError, match="fractional"):
        Flawed(halves).solve(knapsack(0)[0], Clock())


def test_a_rescaled_linear_program_is_resumed_and_follows_its_bounds(monkeypatch):
    program, solver, calls = knapsack(0)[0].relaxed(), Highs(), []
    rows = Rows(program.rows.matrix * 1e12, program.rows.lower * 1e12, program.rows.upper * 1e12)
    large = replace(program, rows=rows, keys=(np.arange(10), np.arange(3)))
    nodes = [1.0 * (np.arange(10) != site) for site in range(10)]
    expected = [Highs().solve(replace(program, upper=upper), Clock()).bound for upper in nodes]
    monkeypatch.setattr("emsp_core.solvers.solver.restate", lambda program: calls.append(1) or restate(program))
    assert [solver.solve(replace(large, upper=upper), Clock()).bound for upper in nodes] == pytest.approx(expected)
    assert len(calls) == 1


class Flawed(Highs):
    def __init__(self, run):
        super().__init__()
        self.run = run

    def _run(self, program, clock, request):
        return self.run(super()._run, program, clock, request)


def crashes_unless_careful(run, program, clock, request):
    if not request.careful:
        raise SolverError("It crashed.")
    return run(program, clock, request)


def finds_nothing_unless_careful(run, program, clock, request):
    return run(program if request.careful else replace(program, upper=program.lower), clock, request)


def overlooks_a_fraction(run, program, clock, request):
    return run(replace(program, integer=np.arange(10) > 3), clock, replace(request, start=None))


@pytest.mark.parametrize("flaw", [crashes_unless_careful, finds_nothing_unless_careful, overlooks_a_fraction])
@pytest.mark.parametrize("seed", range(3))
def test_an_answer_that_fails_the_checks_is_mended(flaw, seed):
    program, points = knapsack(seed)
    solution = Flawed(flaw).solve(program, Clock(), Request(start=points[0]))
    assert solution.outcome is Outcome.OPTIMAL
    assert solution.values == pytest.approx(points[-1], abs=1e-6)
    assert solution.bound == pytest.approx(program.value(points[-1]), abs=1e-6)
