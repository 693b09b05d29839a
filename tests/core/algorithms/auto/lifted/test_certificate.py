"""Bounds and ceilings from good, rough and senseless duals, against brute force."""

import math

import numpy as np
import pytest

from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.lifted import listing
from emsp_core.algorithms.auto.lifted.certificate import certify
from emsp_core.algorithms.auto.lifted.lifted_vector import Layout
from emsp_core.algorithms.auto.lifted.shortfalls import Shortfalls
from emsp_core.algorithms.auto.lifted.splitting import Splitting
from emsp_core.algorithms.auto.lifted.subproblem import subproblem
from emsp_core.common.clock import Clock
from emsp_core.search import Search
from emsp_core.solvers import make_solver
from tests.core.algorithms.auto.lifted.awkward import KINDS, awkward_problem, eager
from tests.enumeration import PLANNING, RULES, feasible_selections


def a_node(problem, rng):
    """A subproblem with up to two sites held and one left out, and the selections that it stands for."""
    context = Context(Search(problem, make_solver(None), Clock()))
    order = rng.permutation(np.flatnonzero(context.allowed))
    held, free = order[: rng.integers(0, 3)], np.sort(order[3:])
    selections = {
        chosen: spread
        for chosen, spread in feasible_selections(problem).items()
        if set(held) <= set(chosen) <= {*held, *free}
    }
    return subproblem(context, problem.count, held, free), selections


@pytest.mark.parametrize("kind", KINDS)
def test_any_dual_gives_true_bounds(kind):
    checked = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        part, selections = a_node(
            awkward_problem(seed, kind, [(RULES + PLANNING)[(seed + KINDS.index(kind)) % 15]], n=11), rng
        )
        assert part is not None or not selections
        if not selections or not 0 < part.count < len(part.free):
            continue
        layout = Layout(part, part.rows)
        with eager(seed):
            splitting = Splitting(layout, None, Clock())
            splitting.advance((1, 10, 60)[seed % 3])
        dual = splitting.dual()
        noise = rng.normal(size=dual.shape)
        for tried in (dual, dual + 1e-3 * noise, -dual, 1e6 * noise, 0 * noise, np.nan * noise):
            found = certify(layout, tried, Clock())
            for chosen, spread in selections.items():
                ceilings = np.where(np.isin(part.free, chosen), found.inside, found.outside)
                assert min(found.bound, ceilings.min()) >= spread * (1 - 1e-14)
        checked += 1
    assert checked >= 2


@pytest.mark.parametrize("rules", [[], ["separation"], ["capacity"], ["quota"]])
def test_the_bound_comes_close_to_the_best_selection_under_each_rule(rules):
    excesses = []
    for seed in range(12):
        part, selections = a_node(awkward_problem(seed, "detours", rules), np.random.default_rng(seed))
        if selections and 1 < part.count < len(part.free):
            splitting = Splitting(layout := Layout(part, part.rows), None, Clock())
            splitting.advance(150)
            excesses.append(certify(layout, splitting.dual(), Clock()).bound / max(selections.values()) - 1)
    assert 0 <= np.median(excesses) < 0.01


@pytest.mark.parametrize("kind", KINDS)
def test_listing_finds_the_best_selections_in_order(kind):
    listed = 0
    for seed in range(10):
        rules = [["separation"], ["capacity", "quota"], ["neighbourhood", "custom"], []][seed % 4]
        part, selections = a_node(awkward_problem(seed, kind, rules), np.random.default_rng(seed))
        found = [] if part is None else listing.best_selections(part, -math.inf, 5)
        assert [spread for spread, _ in found] == pytest.approx(sorted(selections.values())[::-1][:5], 1e-12, 0)
        assert all(math.isclose(selections[tuple(sorted(chosen))], spread) for spread, chosen in found)
        listed += len(found)
    assert listed


@pytest.mark.parametrize("rules", [["coverage"], ["places"], ["coverage", "existing"]])
def test_rows_for_coverage_cut_off_their_point_and_no_selection(rules):
    added = 0
    for seed in range(10):
        problem, rng, sites = (
            awkward_problem(seed, rules=rules, count="free", n=9),
            np.random.default_rng(seed),
            np.arange(9),
        )
        shortfalls = Shortfalls(Context(Search(problem, make_solver(None), Clock())), sites)
        for x in (rng.random((10, 9)) < 0.3) * rng.choice([0.2, 0.5, 1], (10, 9)):
            if shortfalls.add_broken_row(sites, x):
                weights, most = shortfalls.on(sites[:0], sites)
                assert weights[-1] @ x > most[-1]
                added += 1
        for chosen in map(np.array, feasible_selections(problem)):
            weights, most = shortfalls.on(chosen[:1], chosen[1:])
            assert (weights.sum(axis=1) <= most + 1e-12).all()
    assert added > 10
