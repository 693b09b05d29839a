"""The bare engine, and settings under which a dozen sites take the paths that thousands take by default."""

from unittest import mock

from emsp_core import algorithms
from emsp_core.algorithms.auto import tuning
from emsp_core.common.clock import Clock

_CRAMPED = {
    "FIRST_SITES": 1,
    "ENTERING": 1,
    "SPARE": 0,
    "PATIENCE": 1,
    "MANY_SITES": 0,
    "ROUGH_SITES": 4,
    "EXACT_SITES": 2,
    "TILES_ACROSS": (2, 2),
    "CLIQUE_BATCH": 1,
    "CLIQUE_CROWD": 0,
    "FIRST_CORE": 1,
    "SWAP_SITES": 2,
}


def cramped(seed):
    """By turns with a base, with tangents only, with coarse sectors, and with a relaxation that gives up early."""
    varied = {
        "SMALL_COUNT": 1 if seed % 2 else 100,
        "MOST_FOR_SECTORS": 0 if seed % 5 == 0 else 100,
        "FINE_SECTORS": (4, 16, 32)[seed % 3],
        "THOROUGH_PAIRS": 0 if seed % 11 < 4 else 10**6,
        "TABLE_SITES": 0 if seed % 13 < 6 else 100,
        "CORE_ROUNDS": 1 if seed % 4 < 2 else 5,
        "TREE_EFFORT": (1, 4, 100)[seed % 17 % 3],
        "NODE_CUTS": 1 if seed % 19 < 10 else 40,
        "DISTRICTS": (1, 1 + seed % 23 % 4),
        "KEPT_REMAINDERS": (0, 50, 1000)[seed % 29 % 3],
        "STALL": 0 if seed % 7 < 2 else 25,
    }
    return mock.patch.multiple(tuning, **_CRAMPED, **varied)


def solve(problem, **method):
    return algorithms.run(problem, algorithms.Method(**method), Clock())
