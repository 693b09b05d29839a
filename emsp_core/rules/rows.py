"""The problem's rules as linear rows, written once for all algorithms.

Columns are the sites, then the problem's own variables as `Unknowns` scales them. Every row's largest term is 1.
"""

import math
from dataclasses import replace

import numpy as np

from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.clock import Clock
from emsp_core.rules.custom import Custom
from emsp_core.rules.problem import Problem
from emsp_core.rules.rule import LAST_DIGITS, ROUNDING, Total, inexact, scaled_row
from emsp_core.rules.separation import Separation
from emsp_core.rules.unknowns import Unknowns
from emsp_core.solvers.program import Program, Rows


def allowed_and_required(problem: Problem) -> tuple[Mask, Mask]:
    """Which sites may be chosen, and which must be, as new arrays."""
    return problem.pinned[0].copy(), problem.pinned[1].copy()


def reach(problem: Problem) -> float:
    """Sites closer than this are too close; 0 when there is no separation, or it is the goal."""
    return problem.rule(Separation).reach


def variable_bounds(problem: Problem) -> tuple[Floats, Floats, Mask]:
    """The lower and upper bounds of the variables' columns, and which are integer."""
    unknowns = problem.rule(Custom).unknowns
    return unknowns.lower, unknowns.upper, unknowns.integer


def totals(problem: Problem) -> list[Total]:
    return [total for rule in problem.rules for total in rule.totals()]


def side_rows(problem: Problem) -> Rows:
    """All that takes few rows: every rule but the count, the separation, coverage and running costs."""
    parts = [row_for(total, problem) for total in totals(problem)]
    parts += [rows for rule in problem.rules for rows in rule.rows()]
    allowed, required = problem.pinned
    if (required & ~allowed).any() or not problem.rule(Custom).unknowns.possible:
        parts.append(Rows.of([0.0], upper=-1))
    return Rows.stack(parts, len(problem.sites) + len(problem.variables))


def full_program(problem: Problem, clock: Clock) -> Program:
    """Every rule spelled out. The objective is zero, unless the problem's goal is a sum: see `Aim.offset`."""
    lower, upper, integer = _columns(problem)
    program = Program(np.zeros(len(lower)), lower, upper, integer, side_rows(problem))
    for rule in problem.rules:
        program = rule.spell_out(program, clock)
    return replace(program, objective=program.objective * (program.upper != 0))


def row_for(total: Total, problem: Problem) -> Rows:
    """A row that the same selections keep, with no term larger than it needs to be; none if all selections keep it.

    A solver cannot see a term that is a billionth of another, so a site that is out of the question, or is there in
    any case, must not set the scale.
    """
    n, unknowns, (lower, upper, integer) = len(problem.sites), problem.rule(Custom).unknowns, _columns(problem)
    extras = np.zeros(len(problem.variables)) if total.extras is None else total.extras
    weights = np.append(total.weights * upper[:n], extras * unknowns.scale)
    most = total.most - extras @ unknowns.origin + _forgiven(total, weights[:n], unknowns)

    free = lower < upper
    most, weights = most - weights[~free] @ lower[~free], weights * free
    least_count, most_count = problem.count_range
    if least_count == most_count and len(some := weights[:n][free[:n]]) and np.ptp(some) < 1e-3 * abs(some[0]):
        weights[:n][free[:n]] -= some.min()  # what all sites have in common is the count's business
        most -= some.min() * (most_count - lower[:n].sum())

    worst, best = (np.where(weights > 0, a, np.where(weights < 0, b, 0)) for a, b in ((upper, lower), (lower, upper)))
    if (excess := _total(weights * worst, -most, towards=-math.inf)) <= 0:
        return Rows.stack([], n)
    if excess < math.inf and (large := integer & (np.abs(weights) > excess)).any():  # one step from the worst is enough
        weights[large] = np.sign(weights[large]) * excess
        most = _total(weights * worst, -excess, towards=math.inf)
    if (room := _total(-weights * best, most, towards=math.inf)) < 0:
        return Rows.of(0 * weights, upper=-1)
    if (large := integer & (np.abs(weights) > 2 * room)).any():  # one step from the best is too much
        weights[large] = np.sign(weights[large]) * (2 * room or np.abs(weights[large]).min())
        most = _total(weights * best, room, towards=math.inf)
    return scaled_row(weights, upper=most)


def _total(terms: Floats, last: float, towards: float) -> float:
    """A sum that is rounded once, and that way. A plain one can lose all the small terms beside a large one."""
    parts = [*terms[terms != 0].tolist(), last]
    try:
        total = math.fsum(parts)
    except OverflowError:  # the largest float, written for "never" in several rows
        return float(sum(parts))
    short = math.isfinite(total) and math.fsum([*parts, -total]) * math.copysign(1, towards) > 0
    return math.nextafter(total, towards) if short else total


def _forgiven(total: Total, weights: Floats, unknowns: Unknowns) -> float:
    """The check forgives rounding in proportion to the terms, so a row has to forgive a little more."""
    gains, losses = np.maximum(weights, 0).sum(), -np.minimum(weights, 0).sum()
    if total.extras is None:
        return float(4 * ROUNDING * (abs(total.most) + min(gains, losses)))
    exact = not inexact(np.append(total.extras, total.most)).any() and unknowns.integer[total.extras != 0].all()
    large = abs(total.most) + np.abs(total.extras * unknowns.origin).sum()
    return float(4 * ROUNDING * (gains + losses) + LAST_DIGITS * (1 if exact else 16) * large)


def _columns(problem: Problem) -> tuple[Floats, Floats, Mask]:
    (allowed, required), (lower, upper, integer) = problem.pinned, variable_bounds(problem)
    ones = np.ones(len(allowed), bool)
    return np.append(required, lower), np.append(allowed | required, upper), np.append(ones, integer)
