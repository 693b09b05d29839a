"""`make soak`: thousands of random problems with mixed rules, each compared with brute force."""

import argparse
import sys
import traceback
from collections import Counter
from contextlib import nullcontext

from tests.core.algorithms.auto.support import cramped, solve
from tests.enumeration import assert_matches_enumeration, random_problem

WAYS = [
    *[{"solver": "highs"}] * 6,
    *[{"solver": "cbc"}] * 2,
    {"algorithm": "repeated-ilp", "lp_tangents": "all"},
    {"algorithm": "forced-cardinality", "lp_tangents": "root"},
    {"algorithm": "glover"},
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=2200)
    parser.add_argument("--first-seed", type=int, default=100_000)
    options, tally = parser.parse_args(), Counter()
    for seed in range(options.first_seed, options.first_seed + options.problems):
        way = WAYS[seed % len(WAYS)]
        try:
            with cramped(seed) if seed % 13 < 8 else nullcontext():
                result = solve(random_problem(seed), **way)
            assert_matches_enumeration(result)
            tally[result.status] += 1
        except Exception:
            tally["mismatch"] += 1
            print(f"Seed {seed}, {way}:", traceback.format_exc())
        if tally.total() % 200 == 0:
            print(dict(tally), flush=True)
    print(f"{tally.total() - tally['mismatch']} passed, {tally['mismatch']} failed")
    return tally["mismatch"] > 0


if __name__ == "__main__":
    sys.exit(main())
