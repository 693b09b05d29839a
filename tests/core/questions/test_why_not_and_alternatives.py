import math
from dataclasses import replace

import pytest

from emsp_core import InputError, solve, why_not
from emsp_core.exports import wording
from emsp_core.questions import probing
from emsp_core.questions.alternatives import next_best
from tests.core.questions.support import PUBLISHED, cases, close, on_a_line
from tests.enumeration import assert_matches_enumeration, feasible_selections, random_problem


def assert_why_not(problem, options, place):
    result = solve(problem, explain=False, **options)
    if not result.selected:
        return
    site = problem.sites.ids[place]
    answer = why_not(result, site, **options)
    lifted = replace(problem, exclude=[other for other in problem.exclude if other != site])
    best = max((value for chosen, value in feasible_selections(lifted).items() if place in chosen), default=None)
    if best is None:
        assert (answer.result.status, answer.loss_percent) == ("infeasible", None)
        assert answer.result.explanation
        return
    assert answer.result.status == "optimal"
    assert site in answer.result.selected
    assert close(answer.result.objective, best)
    assert answer.loss_percent == pytest.approx(
        100 - 100 * best / result.objective if result.objective else 0, abs=1e-3
    )
    assert set(result.selected) - set(answer.displaced) | set(answer.added) == set(answer.result.selected)


def assert_alternatives(result, n, differ):
    assert_matches_enumeration(result)
    left, earlier = feasible_selections(result.problem), result
    for other in [*result.alternatives, None]:
        left = {chosen: value for chosen, value in left.items() if len({*chosen} - {*earlier.indices}) >= differ}
        if other is None:
            assert len(result.alternatives) == n or not left
            return
        assert (other.problem, other.status) == (result.problem, "optimal")
        assert close(left[tuple(other.indices)], other.objective)
        assert close(other.objective, max(left.values()))
        assert other.bound >= max(left.values()) * (1 - 1e-7)
        earlier = other


@pytest.mark.parametrize(("seed", "options"), cases(40, 4))
def test_why_not_matches_enumeration(seed, options):
    assert_why_not(random_problem(seed), options, seed % 4)


@pytest.mark.parametrize(("seed", "options"), cases(30, 3))
def test_alternatives_match_enumeration(seed, options):
    differ = 1 + seed % 3
    assert_alternatives(solve(random_problem(seed), alternatives=3, differ=differ, explain=False, **options), 3, differ)


@pytest.mark.parametrize("options", PUBLISHED)
def test_every_algorithm_answers_why_not_and_finds_alternatives(options):
    problem = random_problem(5, layout="plane", rules=["separation", "capacity"], count="free", n=8)
    result = solve(problem, alternatives=2, **options)
    assert len(result.alternatives) == 2
    assert_alternatives(result, 2, 1)
    assert_why_not(problem, options, min({*range(8)} - {*result.indices}))


def test_why_not_names_what_the_site_displaces():
    answer = why_not(solve(on_a_line(0, 2, 10, count=2)), 2)
    assert (answer.loss_percent, answer.displaced, answer.added) == (pytest.approx(20), ("1",), ("2",))


def test_a_chosen_site_costs_nothing():
    result = solve(on_a_line(0, 2, 10, count=2))
    answer = why_not(result, "3")
    assert (answer.result, answer.loss_percent, answer.displaced, answer.added) == (result, 0, (), ())


def test_asking_about_an_excluded_site_lifts_the_exclusion_and_says_so():
    answer = why_not(solve(on_a_line(0, 2, 10, count=2, exclude=["1"])), "1")
    assert answer.loss_percent == pytest.approx(-25)
    assert "excluded" in answer.result.warnings[-1]


def test_a_site_has_no_place_when_included_sites_fill_the_count():
    answer = why_not(solve(on_a_line(0, 2, 10, count=2, include=["1", "3"])), "2")
    assert answer.result.status == "infeasible"
    assert "fill the count" in answer.result.explanation


def test_why_not_does_not_take_an_alternatives_bound_for_the_whole_problem():
    second = solve(on_a_line(0, 2, 10, count=2), alternatives=1).alternatives[0]
    assert why_not(second, "1").result.objective == 10


def test_why_not_refuses_an_unknown_site_and_a_result_without_a_selection():
    with pytest.raises(InputError, match="'nowhere'"):
        why_not(solve(on_a_line(0, 1, count=2)), "nowhere")
    with pytest.raises(InputError, match="no selection"):
        why_not(solve(on_a_line(0, 1, count=2, separation=5), explain=False), "1")


def test_a_warning_says_when_no_more_alternatives_exist():
    result = solve(on_a_line(0, 1, 3, 9, count=2), alternatives=5, differ=2)
    assert [other.selected for other in result.alternatives] == [("2", "3")]
    assert "Found 1 of the 5 alternatives" in result.warnings[-1]


def test_alternatives_can_be_asked_for_afterwards_and_are_never_called_the_best():
    others = next_best(solve(on_a_line(0, 1, 3, 9, count=2)), 2)
    assert [other.objective for other in others] == [8, 6]
    assert not any(map(wording.is_proved_best, others))


def test_alternatives_keep_the_largest_separation():
    result = solve(on_a_line(0, 4, 5, 9, count=3, separation="max"), alternatives=3)
    assert [other.closest_pair for other in (result, *result.alternatives)] == [4, 4]


def test_searches_at_a_goals_value_end_even_with_no_time_limit(monkeypatch):
    result, limits, best = solve(on_a_line(0, 1, 4, 6, 9, 10, count="max", separation=2)), [], probing.best

    def watched(problem, method, clock, *more):
        limits.append(clock.remaining)
        return best(problem, method, clock, *more)

    monkeypatch.setattr(probing, "best", watched)
    assert why_not(result, "2").added == ("2",)
    assert len(next_best(result, 1)) == 1
    assert [math.isfinite(limit) for limit in limits] == [True, True]
