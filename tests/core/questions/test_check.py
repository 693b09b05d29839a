"""A plan of one's own."""

import re

import numpy as np
import pytest

from emsp_core import Constraint, InputError, Problem, Variable, check
from emsp_core.questions import judge
from tests.enumeration import PLANNING, RULES, feasible_selections, random_problem
from tests.samples import towns

PLAN = ("0100", "0300", "0700")


@pytest.mark.slow
def test_a_plan_breaks_a_rule_exactly_when_enumeration_refuses_it():
    outcomes = set()
    for seed in range(200):
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, rules=rng.choice(RULES + PLANNING, 2, replace=False), count="free", n=7)
        new = np.flatnonzero(
            ~np.isin(problem.sites.ids, [] if problem.existing_sites is None else problem.existing_sites.ids)
        )
        chosen = np.sort(rng.choice(new, rng.integers(1, 3), replace=False)[: len(new)])
        plan, selections = judge(problem, problem.sites.ids[chosen]), feasible_selections(problem)
        assert (not plan.broken) == (tuple(chosen) in selections), seed
        assert plan.broken or plan.objective == pytest.approx(selections[tuple(chosen)], abs=1e-6)
        outcomes.add(bool(plan.broken))
    assert outcomes == {True, False}


def test_with_no_rule_on_the_count_the_best_has_the_plans_size():
    answer = check(Problem(towns(), cost="rent", budget=15, separation=800, exclude=["0700"]), PLAN)
    apart, dear, barred = answer.plan.broken
    assert re.fullmatch(r"Sites 0100 and 0300 are 73\d\.\d+ km apart, but the separation is 800 km", apart)
    assert (dear, barred) == ("It costs 20.75, but the budget is 15", "It has Perth (0700), which must be excluded")
    assert len(answer.best.selected) == 3
    assert answer.share_of_best == answer.plan.objective / answer.best.objective


def test_existing_sites_in_a_plan_are_not_new():
    plan = judge(Problem(towns(), existing=["0100"]), PLAN)
    assert (plan.selected, plan.broken, len(plan.warnings)) == (PLAN[1:], (), 1)


@pytest.mark.parametrize(
    "text",
    [
        "0100\n0300\n0700\n",
        "site\r\n0100\r\n0300\r\n0700",
        "0100, 0300, 0700",
        "note,id\na,0100\nb,0300\nc,0700\n",
        "lat,lon\n-31.95,115.86\n-33.870001,151.21\n-27.47,153.03\n",
        "id,lat,lon\n0200,-31.95,115.86\n0100,-33.87,151.21\nx,-27.47,153.03\n",
    ],
)
def test_a_file_gives_its_sites_by_id_or_by_position(text, tmp_path):
    (path := tmp_path / "plan.csv").write_text(text)
    assert judge(Problem(towns()), path).selected == judge(Problem(towns()), text.encode()).selected == PLAN


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ([], "no sites"),
        (["0900"], "'0900'"),
        (b"0100\n0900\n", "'0900'"),
        (b"0900\n0100\n", "'0900'"),
        (b"id,lat,lon\nfar,10,10\n0100,-33.87,151.21\n", "where the plan has 'far'"),
        (b"a,b\nc,d\n", "neither"),
        (5, "list of site ids"),
    ],
)
def test_a_plan_that_cannot_be_placed_is_refused(plan, cause):
    with pytest.raises(InputError, match=cause):
        judge(Problem(towns()), plan)


def test_a_constraint_on_sites_alone_is_told_beside_those_that_no_variables_keep():
    rules = [
        Constraint([1, 1, 1], at_most=1, variables={"spare": 1}),
        Constraint([1, 1, 0], at_most=1, name="not both"),
    ]
    problem = Problem(np.eye(3), variables=[Variable("spare")], constraints=rules)
    assert ["not both" in text for text in check(problem, problem.sites.ids[:2]).plan.broken] == [False, True]
