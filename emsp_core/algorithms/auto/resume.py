"""Carries the working set, the cliques and the cuts of a fixed count from one solve of a sweep to the next."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from emsp_core import rules
from emsp_core.algorithms.auto.branch import Branch
from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.master import Master
from emsp_core.common.arrays import Indices


def guess_from_trail(context: Context) -> tuple[Indices, Indices] | None:
    """As `first_guess`, from a neighbouring selection and the working set that it came from."""
    search, (least, most) = context.search, context.problem.count_range
    if search.trail.sites is None or not search.hints or least < most:
        return None
    order = pd.unique(np.concatenate([np.flatnonzero(context.required), *search.hints, search.trail.sites]))
    order = order[context.allowed[order]]
    guess = order[:most] if context.clashes is None else context.clashes.apart(order, most)
    return (np.sort(guess), order) if len(guess) else None


def pick_up(master: Master, branch: Branch) -> bool:
    """Adds to a new master whatever in the trail still holds. Returns whether there was a trail to use."""
    problem, trail = master.context.problem, master.context.search.trail
    if trail.sites is None or master.base.holds.any():
        return False
    master.move_to(np.concatenate([trail.sites, branch.guess, np.flatnonzero(branch.domain()[0])]))
    rule, reach = trail.separation
    if rule == problem.separation_rule and reach <= rules.reach(problem):
        master.adopt([replace(clique, enlarged=clique.most > 1) for clique in trail.cliques])
    if trail.model == _signature(master):
        rows = master.objective.rows(trail.cuts, master.sites)
        master.add([replace(cut, row=row) for cut, row in zip(trail.cuts, rows, strict=True)])
    return True


def leave(master: Master) -> None:
    problem, trail = master.context.problem, master.context.search.trail
    if not master.base.holds.any():
        trail.sites, trail.cuts, trail.model = master.sites, tuple(master.cuts), _signature(master)
        trail.cliques = tuple(replace(clique) for clique in master.cliques)
        trail.separation = problem.separation_rule, rules.reach(problem)


def _signature(master: Master) -> tuple[Any, ...]:
    objective = master.objective
    return type(objective).__name__, master.counts, objective.unit, objective.shift, objective.parts, objective.groups
