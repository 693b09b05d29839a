"""Fixing, cliques and throughput rows never remove a selection that they should keep."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from emsp_core import Problem, algorithms
from emsp_core.algorithms.auto import relaxation
from emsp_core.algorithms.auto.clashes import Clashes
from emsp_core.algorithms.auto.limits import Limits
from emsp_core.algorithms.auto.pricing import Ceilings, price
from emsp_core.common.clock import Clock
from emsp_core.search import Trail
from emsp_core.sites.cliques import cover_close_pairs
from tests.core.algorithms.auto.support import cramped, solve
from tests.enumeration import assert_matches_enumeration, distances, feasible_selections, random_problem, random_sites


def as_table(selections, n):
    table = np.zeros((len(selections), n), bool)
    for row, chosen in zip(table, selections, strict=True):
        row[list(chosen)] = True
    return table


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 200, 50))
def test_every_bound_from_pricing_holds_even_with_wrong_multipliers(first):
    """Each pricing of a real solve is repeated with noise, and both are compared with all selections in the domain."""
    checked = []
    for seed in range(first, first + 50):
        problem, rng = random_problem(seed, n=11), np.random.default_rng(seed)
        selections = feasible_selections(problem)
        table, spreads = as_table(selections, 11), np.array(list(selections.values()))

        def checking(master, duals, ceilings, must, may, *rest, problem=problem, table=table, spreads=spreads, rng=rng):
            kept = np.isin(problem.sites.ids, master.context.problem.sites.ids)  # presolve may have removed some
            within = ~table[:, ~kept].any(1)
            table, spreads = table[within][:, kept], spreads[within]
            size = table.sum(1)
            fits = (
                (table >= must).all(1) & (table <= may).all(1) & (master.counts[0] <= size) & (size <= master.counts[1])
            )
            noise = rng.normal(size=2 + len(master.cuts) + len(master.cliques) + len(master.context.limits))
            for multipliers in (duals, master.read(noise)):
                fresh = Ceilings.at_first(may, must)
                bound = price(master, multipliers, fresh, must, may, *rest).bound
                least = np.where(table[fits], fresh.inside, fresh.outside).min(axis=1, initial=bound)
                assert (spreads[fits] <= least + 1e-7 * (1 + spreads[fits])).all()
                checked.append(fits.sum())
            return price(master, duals, ceilings, must, may, *rest)

        with cramped(seed), mock.patch.object(relaxation, "price", checking):
            solve(problem)
    assert sum(checked) > 500


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 120, 40))
def test_what_one_solve_leaves_for_the_next_holds_whichever_way_the_rules_move(first):
    carried = 0
    for seed in range(first, first + 40):
        problem, rng = random_problem(seed, count="fixed", n=11), np.random.default_rng(seed)
        pairs, trail, starts = np.sort(distances(problem)[np.triu_indices(11, 1)]), Trail(), []
        for step in range(5):
            problem = replace(problem, separation=float(rng.choice(pairs[:20])))
            if step == 3:
                problem = replace(problem, count=max(2, problem.count - 1), separation_rule="pairwise")
            carried += bool(trail.cuts and trail.cliques)
            with cramped(2 * seed):
                result = algorithms.run(problem, algorithms.Method(), Clock(), starts=starts, trail=trail)
            assert_matches_enumeration(result)
            starts = [result.selected] if result.selected else starts
    assert carried > 20


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["separation", "neighbourhood"])
def test_no_selection_holds_two_sites_of_a_clique(rule):
    largest = 0
    for seed in range(60):
        problem = random_problem(seed, rules=[rule], count="free", n=11)
        table, rng = as_table(feasible_selections(problem), 11), np.random.default_rng(seed)
        with cramped(seed):
            clashes, together = Clashes(problem, Clock()), table.T.astype(int) @ table > 0
        if problem.separation:
            assert (clashes.between(np.arange(11), np.arange(11)) == (~together | np.eye(11, dtype=bool))).all()
            for site in range(11):
                with cramped(seed):
                    clique = clashes.enlarge(np.array([site]), rng.random(11))
                assert table[:, clique].sum(1).max() == 1
                largest = max(largest, len(clique))
    assert largest > 3


@pytest.mark.parametrize("layout", ["plane", "region", "space"])
def test_a_crowded_clique_holds_only_sites_that_are_too_close(layout):
    rng = np.random.default_rng(1)
    sites = random_sites(rng, 400, layout)
    between = distances(Problem(sites))
    problem = Problem(sites, separation=np.median(between))
    for site in range(20):
        with cramped(0):
            clique = Clashes(problem, Clock()).enlarge(np.array([site]), rng.random(400))
        assert between[np.ix_(clique, clique)].max() < problem.separation


def test_a_cover_holds_every_close_pair_and_no_other():
    for seed in range(30):
        problem = random_problem(seed, rules=["separation"], n=30)
        radius, covered = problem.separation * 1.0001 + 1e-6, np.eye(30, dtype=bool)
        for clique in cover_close_pairs(problem.space, np.arange(30), radius, Clock()):
            covered[np.ix_(clique, clique)] = True
        assert (covered == (distances(problem) < radius)).all()


def test_throughput_rows_leave_exactly_the_selections_that_can_meet_the_demand():
    added = 0
    for seed in range(25):
        problem = random_problem(seed, rules=["throughput"], count="free", n=7)
        limits, subsets = Limits(problem), (np.arange(1, 128)[:, None] >> np.arange(7)) & 1
        for subset in subsets:
            added += limits.add_broken_row(np.flatnonzero(subset), np.ones(subset.sum()))
        kept = subsets[(subsets @ limits.weights.T <= limits.most + 1e-11).all(1)]
        assert {tuple(np.flatnonzero(subset)) for subset in kept} == set(feasible_selections(problem))
    assert added > 20
