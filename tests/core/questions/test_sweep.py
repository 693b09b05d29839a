from dataclasses import replace

import numpy as np
import pytest

from emsp_core import InputError, SolverError, algorithms, solve, sweep
from emsp_core.questions.overlap import always_chosen, change
from tests.core.questions.support import PUBLISHED, cases, on_a_line
from tests.enumeration import assert_matches_enumeration, distances, feasible_selections, random_problem


def some_separations(problem, seed):
    """In no order, with repeats, exact distances, and one that is too wide for any pair."""
    rng, between = np.random.default_rng(seed), distances(problem).ravel()
    return rng.permutation([0, *rng.choice(np.sort(between)[: len(between) * 2 // 3], 4), between.max() + 1]).tolist()


def assert_sweep(results, rule, values):
    assert [getattr(result.problem, rule) for result in results] == values
    for result in results:
        assert_matches_enumeration(result)


@pytest.mark.parametrize(("seed", "options"), cases(20, 2))
def test_a_sweep_of_separations_matches_enumeration(seed, options):
    problem = random_problem(seed)
    problem = replace(problem, separation_rule="neighbourhood") if seed % 4 == 0 else problem
    values = some_separations(problem, seed)
    assert_sweep(sweep(problem, separations=values, explain=False, **options), "separation", values)


@pytest.mark.parametrize(("seed", "options"), cases(12, 2))
def test_a_sweep_of_counts_matches_enumeration(seed, options):
    assert_sweep(sweep(random_problem(seed), counts=[4, 1, 3, 2], explain=False, **options), "count", [4, 1, 3, 2])


@pytest.mark.parametrize(("seed", "options"), cases(12, 1))
def test_a_sweep_of_budgets_matches_enumeration(seed, options):
    problem = random_problem(seed, rules=[["demand", "quota"], ["throughput"], ["demand", "separation"]][seed % 3])
    values = [60, "50%", 0, 5, "90%", 100]
    assert_sweep(sweep(problem, budgets=values, explain=False, **options), "budget", values)


@pytest.mark.parametrize("options", PUBLISHED)
def test_every_algorithm_sweeps(options):
    problem = random_problem(2, layout="plane", rules=["capacity"], count="free", n=7)
    assert_sweep(sweep(problem, separations=[0, 40, 20], **options), "separation", [0, 40, 20])


def test_a_point_within_the_previous_closest_pair_takes_no_search():
    problem = random_problem(1, layout="plane", rules=[], count="free", n=10)
    first = solve(problem := replace(problem, count=4))
    results = sweep(problem, separations=[0, first.closest_pair, first.closest_pair * 1.01])
    assert [result.iterations > 0 for result in results] == [True, False, True]
    assert results[1].status == "optimal"


def test_every_impossible_point_is_explained_with_fixes_that_work_for_it():
    for result in sweep(on_a_line(0, 3, 10, count=3), separations=[20, 5, 1])[:2]:
        assert f"separation of {result.problem.separation:g}" in result.explanation
        assert {"separation": 3} in [fix.changes for fix in result.fixes]
        assert all(feasible_selections(replace(result.problem, **fix.changes)) for fix in result.fixes)


def test_the_largest_separation_can_be_a_point_or_hold_at_every_count():
    problem = on_a_line(0, 3, 10, 12, count=3)
    assert [result.problem.separation for result in sweep(problem, separations=["max", 1, 50])] == [3, 1, 50]
    assert [r.problem.separation for r in sweep(replace(problem, separation="max"), counts=[2, 3, 4])] == [12, 3, 2]


def test_each_point_can_have_alternatives():
    results = sweep(on_a_line(0, 1, 9, count=2), separations=[0, 8.5], alternatives=1)
    assert [[other.objective for other in result.alternatives] for result in results] == [[8], []]


def test_stop_keeps_the_finished_points_and_marks_the_rest_unknown():
    heard = []
    problem = on_a_line(0, 3, 10, 12, count=3)
    results = sweep(problem, separations=[3, 0, 1], on_result=heard.append, stop=lambda: len(heard) == 2)
    assert [result.status for result in results] == ["unknown", "optimal", "optimal"]
    assert heard == results[1:]


def test_ctrl_c_keeps_the_finished_points():
    def interrupt(result):
        raise KeyboardInterrupt

    results = sweep(on_a_line(0, 3, 10, count=2), separations=[0, 1], on_result=interrupt)
    assert [result.status for result in results] == ["optimal", "unknown"]


def test_a_solver_that_fails_in_a_sweep_does_not_take_the_finished_points_with_it(monkeypatch):
    def fail(*arguments, **options):
        raise SolverError("Out of memory.")

    problem = on_a_line(0, 3, 10, count=2)
    results = sweep(problem, separations=[0, 1], on_result=lambda _: monkeypatch.setattr(algorithms, "run", fail))
    assert [result.status for result in results] == ["optimal", "unknown"]
    assert "Out of memory" in results[1].warnings[0]
    with pytest.raises(SolverError):
        sweep(problem, separations=[0, 1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "exactly one"),
        ({"separations": [1], "counts": [2]}, "exactly one"),
        ({"separations": []}, "one or more"),
        ({"separations": 5}, "one or more"),
        ({"separations": [1, -1]}, "at least 0"),
        ({"counts": [2, 9]}, "more than the 3 sites"),
        ({"budgets": [5]}, "cost column"),
        ({"counts": [2], "workers": 0}, "workers"),
        ({"counts": [2], "time_limit": -1}, "time limit"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_point_is_solved(options, words):
    heard = []
    with pytest.raises(InputError, match=words):
        sweep(on_a_line(0, 1, 2, count=2), on_result=heard.append, **options)
    assert not heard


def test_sites_kept_dropped_added_and_always_chosen():
    two, three, none = sweep(on_a_line(0, 3, 10, 11, separation=3), counts=[2, 3, 4], explain=False)
    assert change(two, three) == (("1", "4"), (), ("2",))
    assert change(three, two).dropped == ("2",)
    assert always_chosen([two, three, none]) == ("1", "4")
    assert always_chosen([none]) == ()
