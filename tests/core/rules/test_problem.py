import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from emsp_core import Constraint, InputError, Problem, Variable, load_sites, solve
from tests.enumeration import random_sites
from tests.samples import every_rule, towns

DEMAND = {"capacity": "beds", "min_capacity": 10}


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        *[({"count": count}, "whole number") for count in (0, -1, 2.5, "3", True, math.nan, math.inf, [3])],
        ({"count": 9}, "8 sites"),
        ({"min_count": 9}, "8 sites"),
        ({"count": 3, "max_count": 4}, "not both"),
        ({"min_count": 4, "max_count": 3}, "Swap"),
        *[({"separation": value}, "separation") for value in (-1, math.nan, math.inf, "far", [1], 10**400)],
        ({"separation_rule": "near"}, "pairwise"),
        ({"distance": "road"}, "great-circle"),
        ({"include": ["100"]}, "'100'"),
        ({"exclude": "nowhere"}, "'nowhere'"),
        ({"include": ["0100"], "exclude": ["0100"]}, "'0100' is both"),
        ({"count": 1, "include": ["0100", "0200"]}, "raise the count"),
        ({"max_capacity": 5}, "capacity column"),
        ({"capacity": "beds"}, "no limit"),
        ({"capacity": "cots", "max_capacity": 5}, "'beds'"),
        ({"capacity": "zone", "max_capacity": 5}, "rows 1, 2, 3, 4, 6"),
        *[({"capacity": "beds", "max_capacity": value}, "20%") for value in (-1, "lots", "%", "-5%", math.nan)],
        ({"capacity": "beds", "min_capacity": "50%", "max_capacity": 10}, "Swap"),
        ({"budget": 5}, "cost column"),
        ({"cost": "rent"}, "budget"),
        ({"cost": "lat", "budget": 5}, "at least 0"),
        ({"unit_cost": "wage", "budget": 5}, "demand"),
        ({"unit_cost": "wage", "budget": "5%", **DEMAND}, "share"),
        ({"max_per_group": 2}, "group column"),
        ({"group": "region", "max_per_group": 2}, "'zone'"),
        ({"group": "zone", "min_per_group": 3, "max_per_group": 2}, "Swap"),
        ({"group": "zone", "quotas": {"north": (1, 2)}}, "'east'"),
        *[({"group": "zone", "quotas": {"east": pair}}, "quota for east") for pair in (2, (1,), (2, 1), (-1, 2), "12")],
        ({"variables": [Variable("a"), Variable("a")]}, "same name"),
        ({"constraints": [Constraint(variables={"a": 1})]}, "Declare"),
        ({"constraints": [Constraint("cots", at_most=1)]}, "'cots'"),
        ({"constraints": [Constraint({"0900": 1}, at_most=1)]}, "'0900'"),
        *[
            ({"constraints": [Constraint(weights, at_most=1)]}, "each of the 8 sites")
            for weights in ([1, 2], [math.nan] * 8, ["a"] * 8, {"0100": "a"}, np.ones((8, 2)))
        ],
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(rules, cause):
    with pytest.raises(InputError, match=cause):
        Problem(towns(), **rules)


WRONG_TYPES = [
    {"count": 10**400},
    {"separation": np.array([1, 2])},
    {"separation": True},
    {"include": 1.5},
    {"capacity": ["beds"], "max_capacity": 5},
    {"group": "zone", "quotas": [("east", (1, 2))]},
    {"group": "zone", "quotas": {"east": (0, 10**400)}},
    {"constraints": ["beds <= 5"]},
    {"constraints": [Constraint([1], at_most=1)]},
    {"constraints": [Constraint([10**400] * 8, at_most=1)]},
    {"variables": ["a"]},
]


@pytest.mark.parametrize("rules", WRONG_TYPES)
def test_a_rule_of_the_wrong_type_gets_our_error(rules):
    with pytest.raises(InputError):
        Problem(towns(), **rules)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Variable("a", 2, 1),
        lambda: Variable("a", math.inf),
        lambda: Variable("a", upper=math.nan),
        lambda: Constraint("beds", 2, 1),
        lambda: Constraint("beds", at_most=-math.inf),
        lambda: Constraint(variables={"a": math.inf}),
    ],
)
def test_a_variable_or_constraint_that_allows_nothing_is_refused(make):
    with pytest.raises(InputError):
        make()


@pytest.mark.parametrize(
    "make",
    [
        lambda: Variable("a", "low"),
        lambda: Variable(5),
        lambda: Constraint("beds", at_most="5%"),
        lambda: Constraint(variables={"a": "b"}),
        lambda: Constraint(variables=["a"]),
    ],
)
def test_a_variable_or_constraint_of_the_wrong_type_gets_our_error(make):
    with pytest.raises(InputError):
        make()


@pytest.mark.parametrize("name", ["include", "exclude", "quotas", "constraints", "variables"])
def test_none_means_that_a_rule_is_not_given(name):
    assert not getattr(Problem(towns(), **{name: None}), name)


def test_a_distance_that_the_sites_cannot_give_is_refused():
    with pytest.raises(InputError, match="latitude and longitude"):
        Problem(load_sites(np.eye(3)), distance="great-circle")
    with pytest.raises(InputError, match="no coordinates"):
        Problem(random_sites(np.random.default_rng(0), 4, "matrix"), distance="euclidean")


def test_a_blank_group_under_a_quota_is_refused_by_row():
    with pytest.raises(InputError, match="such as 9"):
        Problem(towns(zone=["a"] * 7 + [None]), group="zone", max_per_group=2)


def test_numpy_numbers_single_ids_and_repeated_ids_are_tidied():
    problem = Problem(towns(), count=np.float64(3), separation=np.int32(5), include="0100", exclude=["0200", "0200"])
    assert (problem.count, problem.separation, problem.include, problem.exclude) == (3, 5.0, ("0100",), ("0200",))
    assert type(problem.count) is int


def test_a_share_is_of_the_columns_total_excluded_sites_and_all():
    problem = Problem(towns(), capacity="beds", max_capacity=" 50 % ", exclude=["0100"])
    assert problem.limit("max_capacity") == 101


def test_a_groups_own_quota_replaces_the_limits_for_every_group():
    limits = {group: (least, most) for group, (_, least, most) in every_rule().group_limits.items()}
    assert limits == {"east": (0, 2), "middle": (1, 1), "west": (1, 1)}


def test_the_unit_follows_the_sites_and_the_distance():
    problems = (Problem(towns()), Problem(towns(), distance="euclidean"), Problem(np.eye(3)))
    assert [problem.space.unit for problem in problems] == ["km", "degrees", "units"]


def test_two_sites_exactly_the_separation_apart_may_both_be_chosen():
    assert solve(Problem(np.array([[0.1, 0], [0.3, 0]]), count=2, separation=0.2)).status == "optimal"


def test_a_varied_problem_is_checked_again():
    with pytest.raises(InputError, match="8 sites"):
        replace(Problem(towns(), count=3), count=30)


def test_a_problem_survives_pickling():
    assert solve(pickle.loads(pickle.dumps(every_rule()))).selected == solve(every_rule()).selected


def test_a_column_matches_in_any_letter_case_when_only_one_fits():
    problem = Problem(towns(), cost="RENT", budget=9, exclude_where="Zone=west")
    assert (problem.cost, problem.excluded.sum()) == ("rent", 1)
    with pytest.raises(InputError, match="no column 'RENT'"):
        Problem(towns(Rent=1), cost="RENT", budget=9)
