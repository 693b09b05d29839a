import itertools
from dataclasses import replace

import numpy as np
import pytest

from emsp_core import InputError, Problem, algorithms, load_sites, solve
from emsp_core.algorithms.widest import scatter
from emsp_core.algorithms.widest.ground import Ground
from emsp_core.common.clock import Clock
from emsp_core.questions import probing
from emsp_core.questions.widest import estimate_widest, with_pairs
from tests.core.questions.support import PUBLISHED, cases, on_a_line, widths
from tests.enumeration import (
    LAYOUTS,
    assert_goal_matches_enumeration,
    assert_matches_enumeration,
    feasible_selections,
    random_problem,
)


def widest_problem(seed, **given):
    problem = random_problem(seed, **given)
    if problem.count_range[1] < 2:
        problem = replace(problem, count=2, min_count=None, max_count=None)
    return replace(problem, separation="max")


def assert_widest(problem, result):
    assert_matches_enumeration(result)
    largest = max(widths(problem).values(), default=None)
    if largest is None:
        assert result.problem.separation == 0
        assert result.separation_ceiling is None
    else:
        assert result.problem.separation == pytest.approx(largest, rel=1e-8, abs=1e-9)
        assert result.separation_ceiling == result.problem.separation


@pytest.mark.parametrize(("seed", "options"), cases(60, 5))
def test_the_largest_separation_and_its_best_spread_match_enumeration(seed, options):
    problem = widest_problem(seed)
    assert_widest(problem, solve(problem, explain=False, **options))


@pytest.mark.parametrize("seed", range(24))
def test_new_sites_keep_the_largest_separation_from_existing_ones_too(seed):
    rules = [["existing"], ["outposts", "pins"], ["existing", "coverage"], ["outposts", "neighbourhood"]][seed % 4]
    problem = replace(random_problem(seed, rules=rules), separation="max")
    assert_goal_matches_enumeration(problem, solve(problem, explain=False))


@pytest.mark.parametrize("seed", range(8))
def test_probes_alone_prove_it_where_cells_do_not_suit(seed, monkeypatch):
    monkeypatch.setattr(Ground, "suits_cells", False)
    problem = widest_problem(seed, rules=["pins"][: seed % 2], count="fixed", n=11)
    assert_widest(problem, solve(problem, explain=False))


def test_each_better_selection_and_ceiling_is_reported_on_the_way():
    problem, steps = Problem(load_sites(np.random.default_rng(0).random((150, 2))), count=7, separation="max"), []
    result = solve(problem, on_goal=steps.append)
    found = [step for step in steps if step.selected]
    assert len(found) > 1
    assert all(problem.closest_pair(problem.sites.find(step.selected))[0] == step.value for step in found)
    assert steps[0].bound > steps[-1].bound == steps[-1].value == result.problem.separation


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_leaving_out_the_unusable_sites_keeps_the_best_spread_and_the_problem(seed, monkeypatch):
    sites = load_sites(np.random.default_rng(seed).random((150, 2)))
    problem, sizes, run = Problem(sites, count=7, separation="max", exclude=["1"]), [], algorithms.run
    monkeypatch.setattr(algorithms, "run", lambda p, *a, **k: sizes.append(len(p.exclude)) or run(p, *a, **k))
    result = solve(problem)
    assert sizes[-1] > 75
    assert result.problem.exclude == problem.exclude
    assert result.objective == pytest.approx(run(result.problem, algorithms.Method(), Clock()).objective, rel=2e-6)


@pytest.mark.parametrize("options", PUBLISHED)
def test_every_algorithm_finds_the_best_spread_at_the_largest_separation(options):
    problem = widest_problem(3, layout="plane", rules=["neighbourhood", "pins"], count="fixed", n=9)
    result = solve(problem, **options)
    assert result.algorithm == options["algorithm"]
    assert_widest(problem, result)


@pytest.mark.parametrize("seed", range(8))
def test_a_stop_at_any_moment_leaves_a_true_ceiling_and_no_false_optimum(seed):
    problem = widest_problem(
        seed, rules=[["quota"], ["neighbourhood"], ["variables"], []][seed % 4], count="fixed", n=10
    )
    known = widths(problem)
    for allowed in (0, 3, 10, 30, 100, 300):
        calls = itertools.count()
        result = solve(problem, explain=False, stop=lambda calls=calls, allowed=allowed: next(calls) >= allowed)
        if result.status in ("optimal", "infeasible"):
            assert_widest(problem, result)
        elif result.selected:
            assert known[tuple(result.indices)] >= result.problem.separation * (1 - 1e-8)
            assert result.separation_ceiling >= max(known.values()) * (1 - 1e-8)
            assert result.bound >= max(feasible_selections(result.problem).values()) * (1 - 1e-7)


@pytest.mark.slow
def test_a_hard_packing_under_a_time_limit_gives_a_selection_and_a_ceiling():
    sites = load_sites(np.random.default_rng(0).random((2500, 2)))
    result = solve(Problem(sites, count=60, separation="max"), time_limit=2)
    assert result.status == "feasible"
    assert result.closest_pair >= result.problem.separation * (1 - 1e-9) > 0
    assert result.separation_ceiling > result.problem.separation


def test_a_count_of_one_has_no_largest_separation():
    with pytest.raises(InputError, match="single site"):
        solve(on_a_line(0, 1, 2, count=1, separation="max"))


def test_with_a_free_count_the_largest_separation_is_the_longest_distance():
    result = solve(on_a_line(0, 1, 7, 3, separation="max"))
    assert (result.status, result.problem.separation, result.selected) == ("optimal", 7, ("1", "3"))


@pytest.mark.parametrize("seed", range(60))
def test_the_quick_ceiling_is_never_below_the_largest_separation(seed):
    problem = with_pairs(widest_problem(seed, layout=LAYOUTS[seed % len(LAYOUTS)], rules=["pins"][: seed % 2]))
    if known := widths(problem):
        assert scatter.quick_ceiling(problem, Clock()) >= max(known.values()) * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_local_moves_keep_the_rules_and_only_widen_the_closest_pair(seed):
    problem = random_problem(seed, layout="plane", rules=["quota", "capacity", "pins"], count="range", n=11)
    problem = with_pairs(replace(problem, min_count=3, max_count=6))
    first, known = probing.find(problem, None, Clock()), widths(problem)
    if first.selected:
        steps = [first.indices, *scatter.wander(problem, first.indices, {}, 50, Clock())]
        assert (np.diff([known[tuple(sorted(step))] for step in steps]) > 0).all()


@pytest.mark.parametrize("count", [2, 25, 900])
def test_the_estimate_is_near_the_spacing_of_a_square_grid(count):
    sites = load_sites(np.random.default_rng(0).random((50_000, 2)))
    spacing = 2**0.5 if count == 2 else 1 / (count**0.5 - 1)
    assert 0.6 * spacing < estimate_widest(Problem(sites, count=count)) < 1.1 * spacing


def test_the_estimate_for_a_single_candidate_is_zero():
    assert estimate_widest(on_a_line(0, 5, exclude=["2"])) == 0
