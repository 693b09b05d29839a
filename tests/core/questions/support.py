"""Brute-force answers to the questions, and the ways of solving that each is tried with."""

import math
from dataclasses import replace

import numpy as np

from emsp_core import Problem, load_sites
from tests.enumeration import distances, feasible_selections

PUBLISHED = [
    {"algorithm": "repeated-ilp"},
    {"algorithm": "forced-cardinality", "lp_tangents": "root"},
    {"algorithm": "glover", "solver": "cbc"},
    {"algorithm": "quadratic", "solver": "scip"},
]


def cases(highs, cbc):
    """Seeds and options: many on HiGHS, fewer on CBC, which starts a process for each program."""
    return [(seed, {"solver": "highs"}) for seed in range(highs)] + [
        (seed, {"solver": "cbc"}) for seed in range(1000, 1000 + cbc)
    ]


def on_a_line(*positions, **rules):
    return Problem(load_sites(np.array([[x, 0.0] for x in positions])), **rules)


def best_of(problem):
    return max(feasible_selections(problem).values(), default=None)


def close(a, b):
    return math.isclose(a, b, rel_tol=1.1e-6, abs_tol=1e-9)


def widths(problem):
    """The largest separation that each selection of two or more sites keeps."""
    between, found = distances(problem), {}
    for chosen in feasible_selections(replace(problem, separation=0)):
        if len(chosen) > 1:
            rows = list(chosen) if problem.separation_rule == "pairwise" else slice(None)
            found[chosen] = np.sort(between[rows][:, list(chosen)], axis=1)[:, 1].min()
    return found
