"""Small problems on distances that are hard to bound, and settings under which they take the paths of large ones."""

from dataclasses import replace
from unittest import mock

import numpy as np

from emsp_core.algorithms.auto.lifted import knobs
from tests import enumeration

KINDS = ("noise", "detours", "whole", "halves", "repeated", "none", "huge", "tiny", "level", "dimensions")


def awkward_distances(kind, n, rng):
    points = rng.random((n, 20 if kind == "dimensions" else 2)) * 100
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    upper = np.triu(straight * rng.uniform(0.5, 2, (n, n)), 1)
    if kind == "noise":
        upper = np.triu(rng.random((n, n)) ** 3 * 100, 1)
    elif kind == "none":
        upper[rng.integers(0, n // 2), rng.integers(n // 2, n)] = 99999
    elif kind == "level":
        upper = np.triu(upper + 6e6, 1)
    distances, again = upper + upper.T, rng.integers(0, n // 2, n)
    return {
        "dimensions": straight,
        "whole": np.round(distances / 20),
        "halves": np.round(distances / 10) / 2,
        "repeated": distances[np.ix_(again, again)],
        "huge": distances * 1e9,
        "tiny": distances * 1e-7,
    }.get(kind, distances)


def awkward_problem(seed, kind=None, rules=None, count="fixed", n=12):
    distances = awkward_distances(kind or KINDS[seed % len(KINDS)], n, np.random.default_rng(seed))
    drawn = enumeration.random_sites
    with mock.patch.object(enumeration, "random_sites", lambda *given: replace(drawn(*given), matrix=distances)):
        return enumeration.random_problem(seed, "crooked", rules, count, n)


def eager(seed):
    """Always lifts. By turns with tracked eigenvectors, a core that is too small, few steps and no listing."""
    return mock.patch.multiple(
        knobs,
        FEWEST_SITES=1,
        SPLIT_SITES=-100,
        HANDICAP=-np.inf if seed % 3 else np.inf,
        MOST_SITES=6 if seed % 7 == 0 else 100,
        STEPS=(2, 5, 10)[seed // 3 % 3],
        FEW_ROWS=0 if seed % 11 < 5 else 6,
        EXACT_SITES=7 if seed % 13 < 4 else 100,
        MOST_LISTED=(0, 0, 12, 100)[seed % 17 % 4],
        CROWD_DOUBT=0.0 if seed % 5 < 3 else 0.08,
        MOST_CROWDS=3,
        MOST_SHORTFALLS=1 if seed % 37 < 12 else 500,
        ROUNDINGS=seed % 2,
        MOST_REFUSALS=2 if seed % 19 < 5 else 300,
        BLIND_EFFORT=0 if seed % 31 < 8 else 500,
        FIRST_VERDICT=1 if seed % 23 < 5 else 16,
        KEPT_ENTRIES=0 if seed % 29 < 8 else 10**6,
    )
