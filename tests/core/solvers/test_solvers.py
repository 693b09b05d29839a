"""One suite for every solver."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from emsp_core.common.clock import Clock
from emsp_core.solvers import SOLVERS, make_solver
from emsp_core.solvers.program import Outcome, Program, Rows
from emsp_core.solvers.solver import Request

POINTS = np.array(list(itertools.product([0.0, 1.0], repeat=10)))


@pytest.fixture(params=SOLVERS)
def solver(request):
    return make_solver(request.param)


def binary(objective, rows):
    n = len(objective)
    return Program(np.array(objective, float), np.zeros(n), np.ones(n), np.ones(n, bool), rows)


def knapsack(seed):
    """A small program, and its feasible points from worst to best."""
    rng = np.random.default_rng(seed)
    weights = rng.random((3, 10))
    program = binary(rng.random(10), Rows.of(weights, [-math.inf, 1, -math.inf], weights.sum(1) / 2 + 0.2))
    points = POINTS[[program.violation(point) == 0 for point in POINTS]]
    return program, points[np.argsort(points @ program.objective)]


def endless():
    """A market split: points are easy to find, no solver proves one best in hours, and a hidden one is worth 7."""
    rng = np.random.default_rng(0)
    weights, hidden = rng.integers(0, 100, (7, 60)), rng.integers(0, 2, 60)
    program = binary(np.zeros(60), Rows.of(np.zeros((0, 60)))).with_columns(-np.ones(14), 0, math.inf)
    rows = Rows.of(np.c_[weights, np.eye(7), -np.eye(7)], weights @ hidden, weights @ hidden)
    return program.with_rows(rows).with_columns([7.0], 1, 1)


@pytest.mark.parametrize("lean", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_an_integer_program_matches_enumeration(solver, seed, lean):
    program, points = knapsack(seed)
    solution = solver.solve(program, Clock(), Request(lean=lean))
    assert solution.outcome is Outcome.OPTIMAL
    assert solution.values == pytest.approx(points[-1], abs=1e-6)
    assert solution.bound == pytest.approx(program.value(points[-1]), abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_allows_for_the_gap_the_start_and_the_cutoff(solver, seed):
    program, points = knapsack(seed)
    best = program.value(points[-1])
    for given in ({}, {"start": points[-3]}, {"cutoff": best - 0.01}, {"start": points[0], "cutoff": best - 0.01}):
        solution = solver.solve(program, Clock(), Request(gap=0.5, **given))
        assert best - 1e-9 <= solution.bound <= best + 0.5 + 1e-6


def test_a_poor_start_is_not_returned_as_optimal(solver):
    program, points = knapsack(0)
    assert solver.solve(program, Clock(), Request(start=points[1])).values == pytest.approx(points[-1], abs=1e-6)


def test_an_optimal_start_is_returned_with_its_proof(solver):
    program, points = knapsack(0)
    solution = solver.solve(program, Clock(), Request(start=points[-1]))
    assert solution.outcome is Outcome.OPTIMAL
    assert solution.values == pytest.approx(points[-1], abs=1e-6)


def test_a_cutoff_above_the_optimum_is_the_bound(solver):
    program, points = knapsack(1)
    cutoff = program.value(points[-1]) + 0.01
    assert solver.solve(program, Clock(), Request(cutoff=cutoff)).bound == pytest.approx(cutoff)


def test_a_tiny_improvement_on_the_start_is_found(solver):
    program = binary([1, 1 + 4e-6, 0.9], Rows.of([2, 2, 1.5], upper=3))
    assert solver.solve(program, Clock(), Request(start=np.array([1.0, 0, 0]))).bound >= 1 + 3.9e-6


@pytest.mark.parametrize(
    "program",
    [
        binary([1, 1], Rows.of([2, 2], 1, 1)),
        binary([1], Rows.of([1], 0.3, 0.6)),
        binary([1], Rows.of([1], 1)).with_columns([0], 0, math.inf, integer=True).with_rows(Rows.of([1, -3], 0, 0)),
        binary([1, 1], Rows.of([1, 1], lower=3)),
        binary([1, 1], Rows.of([1, 1], lower=3)).relaxed(),
        binary([1, 1], Rows.of([0, 0], lower=1)),
        binary([1, 1], Rows.of([0, 0], lower=1)).relaxed(),
        binary([1, 1], Rows.of([1, 1], 2, 1)),
        binary([1, 1], Rows.of([1, 1], upper=1)).with_columns([0], 1, 0),
    ],
)
def test_a_program_with_no_point_is_infeasible(solver, program):
    solution = solver.solve(program, Clock())
    assert (solution.outcome, solution.values, solution.bound) == (Outcome.INFEASIBLE, None, -math.inf)


@pytest.mark.parametrize("relax", [False, True])
def test_a_program_may_have_no_rows_or_no_objective(solver, relax):
    for program, best in ((binary([1, -1], Rows.of(np.zeros((0, 2)))), 1), (binary([0, 0], Rows.of([1, 1], 1)), 0)):
        assert solver.solve(program.relaxed() if relax else program, Clock()).bound == pytest.approx(best, abs=1e-8)


def test_columns_may_be_free_negative_or_unbounded_integers(solver):
    rows = Rows.of([[2, 0, 0], [0, 1, 0]], [-math.inf, -4.5], [15, math.inf])
    lower, upper = np.array([0, -math.inf, -math.inf]), np.array([math.inf, math.inf, -2])
    program = Program(np.array([1.0, -1, 1]), lower, upper, np.array([True, False, False]), rows)
    assert solver.solve(program, Clock()).values == pytest.approx([7, -4.5, -2])


@pytest.mark.parametrize("seed", range(4))
def test_the_duals_prove_the_bound_of_a_linear_program(solver, seed):
    rng = np.random.default_rng(seed)
    matrix = np.vstack([rng.random((5, 12)), np.eye(12)[:1], np.ones(12)])
    middle = matrix.sum(1) / 2
    lower, upper = middle - [0, 0.1, 0.1, 0, 9, 9, math.inf], middle + [0, 0.1, 0.1, 9, 0, 0, math.inf]  # noqa: RUF005
    program = binary(rng.normal(size=12), Rows.of(matrix, lower, upper)).relaxed()
    solution = solver.solve(program, Clock())
    duals, used = solution.duals, np.abs(solution.duals) > 1e-12
    proof = duals[used] @ np.where(duals > 0, upper, lower)[used] + (program.objective - duals @ matrix).clip(0).sum()
    assert proof == pytest.approx(solution.bound, abs=1e-9)
    assert program.value(solution.values) == pytest.approx(solution.bound, abs=1e-9)


def test_a_resumed_linear_program_follows_its_new_bounds(solver):
    program, rng = replace(knapsack(0)[0].relaxed(), keys=(np.arange(10), np.arange(3))), np.random.default_rng(0)
    outcomes = set()
    for state in rng.choice(3, (25, 10), p=[0.3, 0.3, 0.4]):
        node = replace(program, lower=1.0 * (state == 1), upper=1.0 * (state > 0))
        resumed, fresh = solver.solve(node, Clock(30)), make_solver("highs").solve(node, Clock())
        assert (resumed.outcome, resumed.bound) == (fresh.outcome, pytest.approx(fresh.bound))
        outcomes.add(resumed.outcome)
    assert outcomes == {Outcome.OPTIMAL, Outcome.INFEASIBLE}


def test_values_keep_more_than_eight_digits(solver):
    assert solver.solve(binary([1], Rows.of([3], upper=1)).relaxed(), Clock()).values[0] == pytest.approx(1 / 3, 1e-11)


def test_a_node_limit_leaves_a_point_and_a_true_bound(solver):
    solution = solver.solve(endless(), Clock(), Request(nodes=20))
    assert solution.outcome is Outcome.STOPPED
    assert solution.values is not None
    assert 7 - 1e-9 <= solution.bound < 7.01


def test_a_time_limit_is_no_proof(solver):
    solution = solver.solve(endless(), Clock(0.3))
    assert solution.outcome is Outcome.STOPPED
    assert solution.bound >= 7 - 1e-9


def test_the_stop_button_ends_a_solve_and_keeps_the_start(solver):
    program, watch = endless(), Clock()
    start = np.r_[np.zeros(60), program.rows.lower, np.zeros(7), 1]
    solution = solver.solve(program, Clock(stop=lambda: watch.elapsed > 0.5), Request(start=start))
    assert solution.outcome is Outcome.STOPPED
    assert program.value(solution.values) >= program.value(start)
    assert solution.bound >= 7 - 1e-9


@pytest.mark.parametrize("name", ["highs", "scip"])
def test_an_error_in_a_listener_reaches_the_caller(name):
    with pytest.raises(ZeroDivisionError):
        make_solver(name).solve(endless(), Clock(), Request(on_point=lambda _: 1 / 0))


@pytest.mark.parametrize("seed", range(4))
def test_lazy_rows_give_the_same_optimum_as_rows_given_at_once(seed):
    program, points = knapsack(seed)
    request = Request(lazy=lambda point: program.rows if program.violation(point) > 1e-6 else None, start=np.ones(10))
    solution = make_solver("scip").solve(replace(program, rows=Rows.of(np.zeros((0, 10)))), Clock(), request)
    assert solution.values == pytest.approx(points[-1], abs=1e-6)


def test_an_error_in_lazy_rows_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        make_solver("scip").solve(knapsack(0)[0], Clock(), Request(lazy=lambda _: 1 / 0))


def test_a_quadratic_objective_matches_enumeration():
    program, points = knapsack(2)
    matrix = np.random.default_rng(0).normal(size=(10, 10))
    program = replace(program, quadratic=matrix + matrix.T)
    solution = make_solver("scip").solve(program, Clock(), Request(start=points[0]))
    assert program.value(solution.values) == pytest.approx(max(map(program.value, points)))
    assert solution.bound == pytest.approx(program.value(solution.values), abs=1e-5)
