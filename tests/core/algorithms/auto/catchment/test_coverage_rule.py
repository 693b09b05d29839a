"""Coverage in `auto` against brute force: the whole solve, each family of rows, and the local search's sums."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from emsp_core import Problem, load_sites
from emsp_core.algorithms import Method, auto, find_any, run
from emsp_core.algorithms.auto import relaxation, swaps
from emsp_core.algorithms.auto.catchment.core_cover import CoreCover
from emsp_core.algorithms.auto.catchment.reaches import Reaches
from emsp_core.algorithms.auto.catchment.tally import Tally
from emsp_core.algorithms.auto.pricing import Ceilings, price
from emsp_core.common.clock import Clock
from emsp_core.rules.coverage import Coverage
from emsp_core.search import Search
from emsp_core.solvers import make_solver
from tests.core.algorithms.auto.support import cramped, solve
from tests.core.algorithms.auto.test_shortcuts import as_table
from tests.core.algorithms.auto.test_tree import by_tree
from tests.enumeration import RULES, assert_matches_enumeration, feasible_selections, random_problem

OTHERS = (*RULES, "existing", "outposts", "score", "where", "separation")


def covered(seed, others=OTHERS, n=11, **given):
    rules = [("coverage", "places")[seed // 2 % 2], *np.random.default_rng(seed).choice(others, seed % 3)]
    return random_problem(seed, rules=rules, n=n, **given)


def ugly(problem):
    """One place outweighs the others a billion times, and only a few of those may be missed."""
    people = problem.places.table.people * np.where(np.arange(len(problem.places)) == 0, 1e9, 0.1)
    places = replace(problem.places, table=problem.places.table.assign(people=people))
    return replace(problem, cover_places=places, min_covered=float(people.sum() - 0.3 * people.iloc[1:].sum()))


def reaches_of(problem):
    return Reaches(problem.rule(Coverage), problem.pinned[0], Clock())


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 60, 20))
def test_small_working_sets_and_cores_lose_no_selection(first):
    for seed in range(first, first + 20):
        with cramped(seed):
            assert_matches_enumeration(solve(ugly(covered(seed)) if seed % 7 == 0 else covered(seed)))


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
def test_every_solver_gets_there_with_no_help_from_swaps(solver):
    for seed in range(200, 208):
        with mock.patch.object(swaps, "improve"):
            assert_matches_enumeration(solve(ugly(covered(seed)) if seed % 4 == 0 else covered(seed), solver=solver))


@pytest.mark.slow
def test_the_tree_alone_matches_enumeration():
    results = list(filter(None, (by_tree(seed, more=["places"]) for seed in range(36))))
    for result in results:
        assert_matches_enumeration(result)
    assert len(results) > 10


@pytest.mark.slow
def test_every_bound_from_pricing_holds_even_with_wrong_multipliers():
    checked = []
    for seed in range(300, 324):
        problem, rng = covered(seed, count="fixed"), np.random.default_rng(seed)
        selections = feasible_selections(problem)
        table, spreads = as_table(selections, 11), np.array(list(selections.values()))

        def checking(master, duals, ceilings, must, may, *rest, table=table, spreads=spreads, rng=rng):
            fits = (table >= must).all(1) & (table <= may).all(1)
            noise = 30 * rng.normal(size=len(master.program(must[master.sites], may[master.sites], 1.0).rows))
            for multipliers in (duals, master.read(noise)):
                fresh = Ceilings.at_first(may, must)
                bound = price(master, multipliers, fresh, must, may, *rest).bound
                least = np.where(table[fits], fresh.inside, fresh.outside).min(axis=1, initial=bound)
                assert (spreads[fits] <= least + 1e-7 * (1 + spreads[fits])).all()
                checked.append(fits.sum() * (multipliers.cover is not None and multipliers.cover.for_places.any()))
            return price(master, duals, ceilings, must, may, *rest)

        with cramped(seed), mock.patch.object(relaxation, "price", checking):
            auto.run(Search(problem, make_solver(), Clock()))
    assert sum(checked) > 50


def test_the_rows_of_a_core_let_through_exactly_the_selections_that_cover_enough():
    outcomes, subsets = set(), (np.arange(1, 256)[:, None] >> np.arange(8)) & 1
    for seed in range(40):
        problem, rng = covered(seed, ["outposts"], 8, layout="plane", count="free"), np.random.default_rng(seed)
        if problem.rule(Coverage).wanted <= 0 or (reaches := reaches_of(problem)).hopeless:
            continue
        state, selections = rng.choice(["free", "held", "out"], 8, p=[0.7, 0.1, 0.2]), feasible_selections(problem)
        cover = CoreCover(reaches, np.arange(8), state == "free", np.flatnonzero(state == "held"))
        rows = cover.rows()
        for x in subsets[subsets[:, state == "held"].all(1) & ~subsets[:, state == "out"].any(1)]:
            kept = bool((rows.on_sites @ x + rows.on_columns @ cover.values(x) <= rows.most).all())
            assert kept == (tuple(np.flatnonzero(x)) in selections)
            outcomes.add(kept)
            if not kept and x.sum() == 2:
                against = cover.row_against(np.flatnonzero(x))
                assert against.matrix @ x > against.upper
                assert (against.matrix @ as_table(selections, 8).T <= against.upper).all()
    assert outcomes == {True, False}


def test_a_tally_foresees_what_each_swap_leaves_uncovered():
    rng = np.random.default_rng(0)
    problem = Problem(load_sites(rng.random((60, 2))), cover_radius=0.25, min_covered="90%")
    reaches, sites, chosen = reaches_of(problem), np.arange(20), np.arange(20) < 5
    tally = Tally(reaches, reaches.patches(sites, np.array([40])), chosen, sites[1:])
    for _ in range(10):
        out, into = np.flatnonzero(chosen[1:]), np.flatnonzero(~chosen[1:])
        one, other = rng.integers(len(out)), rng.integers(len(into))
        foreseen = tally.overruns_after(out, into)[one, other]
        chosen[[1 + out[one], 1 + into[other]]] = False, True
        tally.flip(out[one], -1)
        tally.flip(into[other], 1)
        missed = 60 - problem.rule(Coverage).covered(np.append(sites[chosen], 40))
        assert foreseen == pytest.approx(tally.overrun) == pytest.approx(max(missed / 6 - 1, 0))


def test_too_few_sites_to_cover_enough_are_proved_so_with_no_integer_program():
    problem = Problem(load_sites("au-postcodes"), count=10, cover_radius=100, min_covered="90%")
    with mock.patch("emsp_core.algorithms.auto.outer_loop.Core", side_effect=AssertionError):
        assert find_any(problem, None, Clock()).status == "infeasible"


def test_the_first_guess_covers_enough_with_no_solver():
    problem = Problem(load_sites("au-postcodes"), count=30, separation=300, cover_radius=300, min_covered="90%")
    result = find_any(problem, None, Clock())
    assert (result.status, result.iterations) == ("feasible", 0)


@pytest.mark.slow
def test_twenty_postcodes_that_cover_most_have_their_known_spread():
    result = solve(Problem(load_sites("au-postcodes"), count=20, separation=400, cover_radius=400, min_covered="90%"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(533722.4819, rel=2e-6))


def test_excesses_too_small_for_a_row_do_not_keep_the_relaxation_turning():
    problem = Problem("europe-airports", cost="cost", budget=1366, cover_radius=400, min_covered="90%")
    result = run(problem, Method(gap=0.01), Clock(60))
    assert result.status == "optimal" and result.iterations < 1000
