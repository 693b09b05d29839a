"""`auto` with the semidefinite bound, against brute force."""

from unittest import mock

import pytest

from emsp_core.algorithms.auto import swaps
from tests.core.algorithms.auto.lifted.awkward import KINDS, awkward_problem, eager
from tests.core.algorithms.auto.support import cramped, solve
from tests.enumeration import RULES, assert_matches_enumeration


@pytest.fixture
def no_swaps():
    """A local search finds the best of a dozen sites at once, which would hide a bound that cuts it off."""
    with mock.patch.object(swaps, "improve"):
        yield


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_distances_match_enumeration(kind, no_swaps):
    for seed in range(12):
        with eager(seed):
            assert_matches_enumeration(solve(awkward_problem(seed, kind, ["separation"][: seed % 2])))


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_matches_enumeration_on_each_solver(rule, no_swaps):
    for seed, solver in enumerate(["highs"] * 7 + ["cbc", "scip"], 100):
        with eager(seed):
            assert_matches_enumeration(solve(awkward_problem(seed, rules=[rule]), solver=solver))


@pytest.mark.parametrize("first", range(200, 260, 10))
def test_mixed_rules_and_ranges_of_counts_match_enumeration(first):
    for seed in range(first, first + 10):
        with eager(seed), cramped(seed):
            assert_matches_enumeration(solve(awkward_problem(seed, count=None)))
