import itertools
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from emsp_core import Constraint, Problem, load_sites, solve
from emsp_core.common.clock import Clock
from emsp_core.questions import explanation, probing
from emsp_core.questions.clash import limits_of, without
from tests.core.questions.support import PUBLISHED, cases, on_a_line, widths
from tests.enumeration import RULES, feasible_selections, random_problem


def infeasible_problem(seed):
    """A random problem with mixed rules, drawn tighter until nothing keeps them."""
    rng = np.random.default_rng(seed)
    while True:
        rules = rng.choice(RULES, rng.integers(1, 5), replace=False)
        problem = random_problem(int(rng.integers(1 << 30)), rules=rules, n=int(rng.integers(5, 10)))
        tighter = {"separation": problem.separation * rng.uniform(1, 2)}
        if problem.budget:
            tighter["budget"] = round(problem.budget * rng.uniform(0.2, 1), 1)
        if problem.group and rng.random() < 0.5:
            tighter["quotas"] = {problem.sites.table.zone.iloc[0]: (int(rng.integers(1, 5)), None)}
        if not feasible_selections(problem := replace(problem, **tighter)):
            return problem


def depots(**rules):
    table = pd.DataFrame(
        {"x": [0, 10, 20, 30], "y": 0, "cost": [5, 7, 11, 13], "size": [4, 3, 2, 1], "zone": [*"aabb"]}
    )
    return Problem(load_sites(table, coordinates=["x", "y"]), **rules)


def assert_is_extreme(problem, fix):
    """One notch less of a change than the fix makes leaves no selection."""
    ((name, value),) = fix.changes.items()
    if name == "separation":
        assert value == pytest.approx(max(widths(problem).values()), rel=1e-3, abs=1e-9)
    elif name == "quotas":
        ((group, (least, most)),) = [item for item in value.items() if tuple(item[1]) != problem.quotas.get(item[0])]
        nearer = (least + 1, most) if "largest" in fix.text else (least, most - 1)
        assert not feasible_selections(replace(problem, quotas=value | {group: nearer}))
    else:
        now = problem.limit(name) if name in ("budget", "min_capacity", "max_capacity") else getattr(problem, name)
        nearer = np.linspace(now, value, 30)[:-1] if name in ("budget", "min_capacity", "max_capacity") else None
        if nearer is None:
            nearer = range(now, value, 1 if value > now else -1)
        elif problem.unit_cost and name == "min_capacity":
            nearer = [value + 1]
        else:
            nearer = [nearer[15], value + np.sign(now - value) * 0.005]
        assert not any(feasible_selections(replace(problem, **{name: other})) for other in nearer)


@pytest.mark.parametrize(("seed", "options"), cases(60, 5))
def test_every_fix_works_and_is_as_small_as_it_claims(seed, options):
    problem = infeasible_problem(seed)
    result = solve(problem, **options)
    assert result.status == "infeasible"
    assert result.fixes
    for fix in result.fixes:
        assert feasible_selections(replace(problem, **json.loads(json.dumps(fix.changes))))
        assert fix.text[1:] in result.explanation
        if "est that works" in fix.text:
            assert_is_extreme(problem, fix)


@pytest.mark.parametrize(("seed", "options"), cases(30, 3))
def test_the_rules_named_clash_and_none_of_them_can_be_spared(seed, options):
    problem = infeasible_problem(seed)
    clash = explanation.find_clash(problem, options["solver"], Clock())
    others = [rule for rule in limits_of(problem) if rule not in clash]
    assert not feasible_selections(without(problem, others))
    assert all(feasible_selections(without(problem, [*others, rule])) for rule in clash)


def test_a_budget_below_the_cheapest_plan_states_the_shortfall():
    result = solve(depots(count=2, cost="cost", budget=10, separation=5))
    assert result.explanation == (
        "These rules cannot all be kept: a count of 2 sites; a budget of 10. "
        "Lower the count to 1, the largest that works. "
        "Or raise the budget to 12, the smallest that works; it is 2 short."
    )
    assert [fix.changes for fix in result.fixes] == [{"count": 1}, {"budget": 12}]


@pytest.mark.parametrize(
    ("rules", "words", "changes"),
    [
        ({"count": 3, "separation": 15}, "separation to 10 units, the largest", {"separation": 10}),
        ({"count": 2, "capacity": "size", "min_capacity": 9}, "size to 7, the largest", {"min_capacity": 7}),
        ({"count": 2, "capacity": "size", "min_capacity": 9}, "count to 3, the smallest", {"count": 3}),
        ({"count": 3, "capacity": "size", "max_capacity": "50%"}, "size to 6, the smallest", {"max_capacity": 6}),
        ({"count": 3, "group": "zone", "max_per_group": 1}, "per zone to 2", {"max_per_group": 2}),
        ({"group": "zone", "quotas": {"a": (3, None)}}, "which has only 2", {"quotas": {"a": [2, None]}}),
        ({"include": ["1", "2"], "separation": 15}, "including 1, 2", {"include": ["1"]}),
        ({"count": 4, "exclude": ["3"]}, "top excluding 3", {"exclude": []}),
        ({"constraints": [Constraint("cost", 99, name="spend")]}, "“spend”", {"constraints": []}),
    ],
)
def test_each_kind_of_rule_is_named_and_has_its_fix(rules, words, changes):
    result = solve(depots(**rules))
    assert words in result.explanation
    assert changes in [fix.changes for fix in result.fixes]


def test_two_separate_clashes_get_one_fix_that_mends_both():
    problem = depots(include=["1", "2"], separation=15, group="zone", quotas={"b": (3, None)})
    (fix,) = solve(problem).fixes
    assert len(fix.changes) == 2
    assert feasible_selections(replace(problem, **fix.changes))


def test_a_separation_is_shown_exactly_as_it_was_verified():
    (fix,) = [fix for fix in solve(on_a_line(0, 2 / 3, 9, count=3, separation=1)).fixes if "separation" in fix.changes]
    assert fix.changes == {"separation": 0.6666}
    assert fix.text == "Lower the separation to 0.6666 units, the largest that works (rounded down)"


@pytest.mark.parametrize("options", PUBLISHED)
def test_every_algorithm_explains(options):
    assert {"count": 2} in [fix.changes for fix in solve(depots(count=3, separation=15), **options).fixes]


def test_explaining_can_be_turned_off():
    result = solve(depots(count=3, separation=15), explain=False)
    assert (result.status, result.explanation, result.fixes) == ("infeasible", None, ())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_an_explanation_cut_short_claims_nothing_false(seed):
    problem = infeasible_problem(seed)
    proof = solve(problem, explain=False)
    for allowed in (0, 20, 60, 200, 600):
        calls = itertools.count()
        result = explanation.explained(proof, None, Clock(stop=lambda c=calls, a=allowed: next(c) >= a))
        assert result.explanation
        for fix in result.fixes:
            assert feasible_selections(replace(problem, **fix.changes))
            if "est that works" in fix.text:
                assert_is_extreme(problem, fix)


def test_an_impossible_separation_on_the_postcodes_is_proved_and_explained():
    problem = Problem("au-postcodes", count=12, separation=1500)
    result = solve(problem)
    assert result.status == "infeasible"
    assert "a count of 12 sites; a separation of 1,500 km" in result.explanation
    assert [list(fix.changes) for fix in result.fixes] == [["count"], ["separation"]]
    assert all(probing.find(replace(problem, **fix.changes), None, Clock()).selected for fix in result.fixes)


def test_included_sites_are_named_even_if_other_rules_clash_without_them():
    result = solve(on_a_line(0, 1, 4, 6, 9, 10, count=5, separation=4, include=["1", "2"]))
    assert result.explanation == (
        "These rules cannot all be kept: a count of 5 sites; a separation of 4 units. "
        "Nor can these be kept together: a separation of 4 units; including 1, 2. "
        "Lower the separation to 1 units, the largest that works."
    )
    assert "including" not in solve(replace(result.problem, include=["1", "6"])).explanation
