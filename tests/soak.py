"""`make soak`: thousands of random problems with mixed rules, goals and units, each compared with brute force."""

import argparse
import math
import sys
import traceback
from collections import Counter
from contextlib import nullcontext

import numpy as np

from emsp_core import InputError, solve
from tests.core.algorithms.auto.support import cramped
from tests.disguises import disguised
from tests.enumeration import (
    PLANNING,
    RULES,
    assert_goal_matches_enumeration,
    assert_matches_enumeration,
    feasible_selections,
    random_goal,
    random_problem,
)

WAYS = [
    *[{"solver": "highs"}] * 10,
    *[{"solver": "cbc"}] * 2,
    {"solver": "scip"},
    {"algorithm": "repeated-ilp", "lp_tangents": "all"},
    {"algorithm": "repeated-ilp", "solver": "cbc"},
    {"algorithm": "repeated-ilp", "solver": "scip"},
    {"algorithm": "forced-cardinality", "lp_tangents": "root"},
    {"algorithm": "glover"},
    {"algorithm": "quadratic", "solver": "scip"},
]


def try_one(seed, ways=None, **options):
    """Solves a disguised problem, every fourth with a goal, and checks it against enumeration and the plain one."""
    rng = np.random.default_rng([seed, 2])
    rules = rng.choice(RULES + PLANNING, rng.integers(0, 5), replace=False)
    plain = random_goal(seed) if seed % 4 == 0 else random_problem(seed, rules=rules)
    problem, factor = disguised(plain, seed, ways)
    with cramped(seed) if seed % 13 < 6 else nullcontext():
        try:
            result = solve(problem, explain=False, **options)
        except InputError as refusal:
            assert "hold only for a fixed count" in str(refusal)
            result = solve(problem, explain=False, **options | {"algorithm": "auto", "lp_tangents": None})
    if problem.aim is not None:
        assert_goal_matches_enumeration(problem, result)
        return result
    assert_matches_enumeration(result)
    if factor is not None:
        best = max(feasible_selections(plain).values(), default=None)
        assert (best is None) == (result.objective is None)
        assert best is None or math.isclose(result.objective / factor, best, rel_tol=2e-6, abs_tol=1e-6)
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=100_000)
    options, tally = parser.parse_args(), Counter()
    for seed in range(options.first_seed, options.first_seed + options.problems):
        way = WAYS[seed % len(WAYS)]
        try:
            tally[try_one(seed, time_limit=60, **way).status] += 1
        except Exception:
            tally["mismatch"] += 1
            print(f"Seed {seed}, {way}:", traceback.format_exc(limit=-3), flush=True)
        if tally.total() % 200 == 0:
            print(dict(tally), flush=True)
    print(f"{tally.total() - tally['mismatch']} passed, {tally['mismatch']} failed")
    return tally["mismatch"] > 0


if __name__ == "__main__":
    sys.exit(main())
