"""The paper's algorithms and baselines against enumeration."""

from contextlib import suppress
from dataclasses import replace
from itertools import count as naturals

import numpy as np
import pandas as pd
import pytest

from emsp_core import Constraint, InputError, Problem, Sites, Variable, solve
from emsp_core.algorithms.published import forced_cardinality, lp_tangents
from emsp_core.algorithms.published.model import Answer, Model
from emsp_core.algorithms.published.tangents import Tangents
from emsp_core.common.clock import Clock, Stopped
from emsp_core.readers.generate import random_sites
from emsp_core.rules.unknowns import Unknowns
from emsp_core.search import Search
from emsp_core.solvers import SOLVERS, make_solver
from tests.enumeration import LAYOUTS, RULES, assert_matches_enumeration, feasible_selections, random_problem

CUTTING = ("repeated-ilp", "forced-cardinality")
PLAIN = [(name, solver, None) for name in (*CUTTING, "glover") for solver in SOLVERS] + [("quadratic", "scip", None)]
WITH_LP = [(name, solver, mode) for name in CUTTING for solver in SOLVERS for mode in ("root", "all")]
every_method = pytest.mark.parametrize("method", PLAIN + WITH_LP, ids=str)
plain_methods = pytest.mark.parametrize("method", PLAIN, ids=str)


def run(problem, method, **options):
    algorithm, solver, mode = method
    return solve(problem, algorithm=algorithm, solver=solver, lp_tangents=mode, explain=False, **options)


def on_a_line(places, weights=None, **rules):
    ids = np.array([f"s{i}" for i in range(len(places))], object)
    table = pd.DataFrame({"weight": np.ones(len(places)) if weights is None else np.array(weights, float)})
    return Problem(Sites(ids, table, np.c_[places, np.zeros(len(places))]), **rules)


def crooked(seed):
    """Distances that no points have, under a capacity."""
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.choice([0.0, 1, 1, 2, 9, 20], (6, 6)), 1)
    sites = on_a_line(np.zeros(6), rng.integers(1, 6, 6)).sites
    sites = replace(sites, coordinates=None, matrix=upper + upper.T)
    return Problem(sites, capacity="weight", max_capacity=int(rng.integers(6, 12)))


def first_cut(problem):
    model = Model(Search(problem, make_solver(), Clock()))
    cuts, first = Tangents(model), model.largest_selection()
    cuts.add(first, cuts.at(first))
    return cuts, (model.fewest, model.most)


def assert_no_plane_cuts_off_a_best_selection(cuts, counts, selections):
    best = max(selections, key=selections.get)
    x = np.isin(np.arange(cuts.model.n), best).astype(float)
    assert cuts.height(x, counts) * cuts.model.unit >= selections[best] * (1 - 1e-9)


@every_method
def test_every_model_matches_enumeration(method):
    first = 100 * (PLAIN + WITH_LP).index(method)
    for seed, rule in enumerate(RULES, first):
        assert_matches_enumeration(run(random_problem(seed, rules=[rule], n=5 if method[2] else 7), method))


@pytest.mark.slow
@plain_methods
def test_every_layout_under_mixed_rules_matches_enumeration(method):
    for seed, layout in enumerate(LAYOUTS, 5000 + 100 * PLAIN.index(method)):
        assert_matches_enumeration(run(random_problem(seed, layout, n=8), method))


@every_method
def test_the_best_selection_need_not_have_the_largest_count(method):
    problem = on_a_line([0, 100, 49, 50, 51, 52, 53], [5, 5, 2, 2, 2, 2, 2], capacity="weight", max_capacity=10)
    result = run(problem, method)
    assert_matches_enumeration(result)
    assert len(result.selected) < max(map(len, feasible_selections(problem)))


@plain_methods
def test_a_count_with_no_selection_does_not_hide_smaller_ones(method):
    problem = on_a_line([0, 100, 49, 50, 51, 52], constraints=[Constraint([2, 2, 1, 1, 1, 1], 4, 4)])
    problem = replace(problem, constraints=[*problem.constraints, Constraint([1, -1, 0, 0, 0, 0], 0, 0)])
    assert {len(chosen) for chosen in feasible_selections(problem)} == {2, 4}
    assert run(problem, method).selected == ("s0", "s1")


@every_method
def test_lp_tangents_do_not_cut_off_the_best_selection(method):
    """The paper's unlifted LP tangents prove 190 here."""
    problem = on_a_line([3, 3, 98, 99, 4, 4, 4], [11, 8, 11, 11, 6, 6, 6], capacity="weight", max_capacity=28)
    assert run(problem, method).objective == pytest.approx(192)


def test_an_lp_tangent_needs_its_lift():
    problem = on_a_line([3, 3, 98, 99, 4, 4, 4], [11, 8, 11, 11, 6, 6, 6], capacity="weight", max_capacity=28)
    cuts, counts = first_cut(problem)
    lp_tangents.add(cuts, counts)
    selections = feasible_selections(problem)
    best = np.isin(np.arange(7), max(selections, key=selections.get))
    assert min(plane.slope @ best - plane.g for plane in cuts.planes.values()) * cuts.model.unit < 192 - 1e-3
    assert_no_plane_cuts_off_a_best_selection(cuts, counts, selections)


@pytest.mark.parametrize("layout", ["plane", "duplicates", "globe", "rounded", "crooked"])
def test_lifted_planes_hold_however_poor_the_master_s_point(layout):
    for seed in range(8):
        problem, rng = random_problem(seed, layout, ["capacity"], "free", 8), np.random.default_rng(seed)
        selections, (cuts, counts) = feasible_selections(problem), first_cut(problem)
        points = [np.isin(np.arange(8), chosen).astype(float) for chosen in selections]
        for place in rng.integers(0, len(points), 6):
            y = points[place] if place % 2 else (points[place] + points[place // 2]) / 2
            bound = max(cuts.height(x, counts) for x in points) * cuts.model.unit
            cuts.add_fractional(cuts.at_answer(Answer(bound, y), counts))
            assert_no_plane_cuts_off_a_best_selection(cuts, counts, selections)


@pytest.mark.parametrize("seed", range(5))
def test_on_points_an_optimal_master_gives_the_paper_s_own_tangent(seed):
    cuts, counts = first_cut(random_problem(seed, "plane", ["capacity"], "free", 9))
    for _ in range(3):
        answer = cuts.model.solve(cuts.program(counts))
        cuts.add(answer.x, plane := cuts.at_answer(answer, counts))
        assert cuts.offset(plane, counts) == pytest.approx(
            -cuts.search.space.spread(answer.x.nonzero()[0]) / cuts.model.unit
        )


@pytest.mark.slow
@pytest.mark.parametrize("method", [(name, None, mode) for name in CUTTING for mode in lp_tangents.MODES], ids=str)
def test_distances_that_no_points_have_get_no_false_proof(method):
    results = [run(crooked(seed), method) for seed in range(3, 11)]
    for result in results:
        assert_matches_enumeration(result)
    assert any(result.warnings for result in results) == (method[0] == "repeated-ilp")


@plain_methods
@pytest.mark.parametrize("gap", [0, 0.05, 1])
def test_any_gap_is_met_with_a_true_bound(method, gap):
    problem = random_problem(1, "space", ["capacity"], "free", 9)
    result, best = run(problem, method, gap=gap), max(feasible_selections(problem).values())
    assert result.status == "optimal"
    assert best * (1 - 1e-9) <= result.bound <= result.objective * (1 + gap + 2e-9)


@plain_methods
def test_a_spread_of_zero_is_proved(method):
    for problem in (
        on_a_line([5]),
        on_a_line([1, 2, 3], count=1),
        on_a_line([7] * 12, count=6),
        on_a_line([0] * 12 + [50], [1] * 12 + [6], capacity="weight", max_capacity=6),
    ):
        result = run(problem, method)
        assert (result.status, result.objective, result.bound) == ("optimal", 0, 0)
        assert result.iterations <= 10  # and not one for each of the 924 ties


@pytest.mark.slow
@plain_methods
def test_selections_that_miss_a_limit_by_a_hair_are_excluded_together(method):
    places = np.arange(12.0) ** 2
    over = on_a_line(places, [1 + 1e-9] * 12, cost="weight", budget=4)
    under = on_a_line(places, [1 - 1e-9] * 12, capacity="weight", min_capacity=4, max_count=4)
    assert len(run(over, method).selected) == 3
    assert run(under, method).status == "infeasible"


@plain_methods
def test_a_custom_constraint_missed_by_a_hair_is_excluded(method):
    problem = on_a_line([0, 1, 5, 9], count=2, constraints=[Constraint([1, 0, 0, 1 + 1e-9], at_most=2)])
    assert run(problem, method).selected == ("s1", "s3")


def test_a_selection_that_other_variables_might_save_stays_under_the_bound(monkeypatch):
    monkeypatch.setattr(Unknowns, "_mended", lambda self, values, *_: values)  # as if they could not be worked out
    exactly_three = Constraint([1, 1, 1], 3, 3, {"spare": 1, "more": 1})
    equal = Constraint(None, 0, 0, {"spare": 1, "more": -1})
    problem = on_a_line([0, 1, 9], variables=[Variable("spare"), Variable("more")], constraints=[exactly_three, equal])
    model = Model(search := Search(problem, make_solver(), Clock()))
    assert model.rejection(np.array([1, 0, 1, 0.9, 0.1])) is not None
    model.prove(8)
    assert search.upper == 9
    assert search.warnings


@every_method
def test_a_stop_at_any_moment_leaves_a_true_bound(method):
    problem = random_problem(2, "space", ["capacity"], "free", 9)
    best = max(feasible_selections(problem).values())
    for patience in (2, 25, 60):
        looks = naturals()
        result = run(problem, method, stop=lambda: next(looks) > patience)  # noqa: B023
        assert result.status != "infeasible"
        assert all(step.upper >= best * (1 - 1e-7) for step in result.history)


@plain_methods
def test_a_time_limit_ends_a_hard_solve_without_a_proof(method):
    result = run(Problem(random_sites(200, 20), count=20), method, time_limit=0.2)
    assert result.status in ("feasible", "unknown")


def test_branch_and_cut_solves_each_count_once(monkeypatch):
    cuts, _ = first_cut(Problem(random_sites(14, 5), count=5))
    cuts.search.solver = solver = make_solver("scip")
    calls, real = [], solver.solve
    monkeypatch.setattr(solver, "solve", lambda *given: calls.append(given) or real(*given))
    with suppress(Stopped):  # how a solve ends as soon as it is proved
        forced_cardinality.count_down(cuts, "none")
    assert cuts.search.proved
    assert len(calls) == 1
    assert cuts.search.integer_cuts > 2


def test_lp_tangents_are_counted_apart_and_off_by_default():
    problem = Problem(random_sites(20, 5), capacity="capacity", max_capacity="30%")
    none, root = (run(problem, ("repeated-ilp", None, mode)) for mode in (None, "root"))
    assert none.lp_cuts == 0 < root.lp_cuts
    assert none.integer_cuts > 0 < none.iterations


@pytest.mark.parametrize(
    ("sites", "rules", "method", "advice"),
    [
        (5, {}, ("quadratic", "cbc", None), "Use the solver scip"),
        (5, {}, ("glover", None, "root"), "use repeated-ilp or forced-cardinality"),
        (5, {}, ("repeated-ilp", None, "some"), "Use one of none, root, all"),
        (5, {}, ("simplex", None, None), "Use one of auto, repeated-ilp"),
        (3000, {}, ("glover", None, None), "Use the algorithm auto"),
        (3000, {}, ("quadratic", "scip", None), "Use the algorithm auto"),
        (15000, {"separation": 30}, ("repeated-ilp", None, None), "million pairs.*Use the algorithm auto"),
    ],
)
def test_what_cannot_run_is_refused_with_advice(sites, rules, method, advice):
    with pytest.raises(InputError, match=advice):
        run(Problem(random_sites(sites), count=3, **rules), method)
