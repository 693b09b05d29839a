"""Small integer programs in awkward numbers, with their optimum by enumeration in exact arithmetic."""

import itertools
import math
from dataclasses import replace

import numpy as np

from emsp_core.solvers.program import Program, Rows

N = 9
POINTS = np.array(list(itertools.product([0, 1], repeat=N)))
KINDS = ("wide", "near", "alike", "loan", "whole loan", "wide loan", "cuts", "alike loan")


def awkward(kind, seed):
    """A program and its optimum, which is −∞ if it has no point. Weights are whole until their unit, a power of 2."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    count = rng.integers(1, 4)
    if "alike" in kind:
        weights = rng.integers(1, 4, (count, N)) * 10 ** rng.integers(4, 11) + rng.integers(0, 9, (count, N))
    elif kind in ("near", "loan", "whole loan"):
        weights = rng.integers(10**9, 10**10, (count, N))
    else:
        weights = (10 ** rng.uniform(0, rng.integers(5, 14), (count, N))).astype(np.int64)
    weights *= rng.choice([1, -1], (count, N), p=rng.choice([[1, 0], [0.7, 0.3]])) * rng.choice([1, -1], (count, 1))
    hidden = POINTS[rng.integers(len(POINTS))]
    hair = (10 ** rng.uniform(0, 5, count)).astype(int) * rng.choice([0, 1, -1], count, p=[0.5, 0.25, 0.25])
    upper = weights @ hidden + hair
    lower = np.where(rng.random(count) < 0.2, upper - abs(hair), -math.inf)
    loan = int(rng.integers(10**8, 10**10)) if "loan" in kind else 0
    lent = loan * (np.arange(count) == 0)
    lower, upper = np.where(lent > 0, -math.inf, lower), upper - lent
    kept = ((POINTS @ weights.T - lent <= upper) & (lower <= POINTS @ weights.T)).all(axis=1)

    units = 2.0 ** rng.integers(-60, 10, count)
    rows = Rows.of(weights * units[:, None], lower * units, upper * units)
    program = Program(rng.normal(0.5, 1, N), np.zeros(N), np.ones(N), np.ones(N, bool), rows)
    if rng.random() < 0.5:
        program = program.with_rows(Rows.of(np.ones(N), hidden.sum(), hidden.sum()))
        kept &= POINTS.sum(axis=1) == hidden.sum()
    worth = POINTS @ program.objective
    if loan:
        lot = 1.0 if kind == "whole loan" else 2.0 ** rng.integers(-20, 60)
        program = program.with_columns([0.0], 0, loan / lot, integer=kind == "whole loan")
        matrix = program.rows.matrix.toarray()
        matrix[0, -1] = -lot * units[0]
        program = replace(program, rows=Rows.of(matrix, program.rows.lower, program.rows.upper))
    if kind == "cuts":
        slopes = rng.normal(size=(4, N)) * 10.0 ** rng.choice([0, 0, 0, -7, -9, -16], (4, N))
        cuts = Rows.of(np.c_[-slopes, np.ones(4)], upper=1)
        program = program.with_columns([1.0], -math.inf, math.inf).with_rows(cuts)
        worth = worth + 1 + (POINTS @ slopes.T).min(axis=1)
    return program, worth[kept].max(initial=-math.inf)
