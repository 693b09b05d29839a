"""How good is my plan? Its figures, the rules that it breaks, and the best selection beside it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from emsp_core.common.arrays import Indices
from emsp_core.common.words import counted
from emsp_core.errors import InputError
from emsp_core.questions.options import check_problem
from emsp_core.questions.overlap import Change, change
from emsp_core.questions.plan_files import sites_of_plan
from emsp_core.questions.solve import solve
from emsp_core.rules import Problem, breaches, suggest_variables
from emsp_core.rules.count import Count
from emsp_core.rules.existing import Existing
from emsp_core.search import Result, Selection, measure
from emsp_core.sites import Sites


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Selection):
    """A selection of the user's own, which need not keep the rules."""

    problem: Problem
    selected: tuple[str, ...]
    objective: float
    closest_pair: float | None
    closest_ids: tuple[str, str] | None
    broken: tuple[str, ...]
    """A text for each rule that it breaks."""
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Plan: {len(self.selected)} sites, objective {self.objective}, {len(self.broken)} rules broken>"

    def to_dict(self) -> dict[str, Any]:
        return self.figures() | {"broken": list(self.broken), "warnings": list(self.warnings)}


@dataclass(frozen=True)
class Check:
    plan: Plan
    best: Result

    @property
    def share_of_best(self) -> float | None:
        """The plan's spread over the best's. It can exceed 1 if the plan breaks a rule, or the best pursues a goal."""
        if not self.best.objective:
            return 1.0 if self.best.objective == self.plan.objective else None
        return self.plan.objective / self.best.objective

    @property
    def changes(self) -> Change:
        """The plan's sites that the best keeps and drops, and those that it adds."""
        return change(self.plan, self.best)

    def to_dict(self) -> dict[str, Any]:
        """The document that `emsp check --json` prints."""
        return {"plan": self.plan.to_dict(), "best": self.best.to_dict(), "share_of_best": self.share_of_best}


def check(problem: Problem, plan: Any, **options: Any) -> Check:
    """Judges a plan: site ids, or a file or table that has the sites' ids or positions.

    With no rule on the count, the best has as many sites as the plan. `options` are those of `solve`.
    """
    judged = judge(problem, plan)
    options.setdefault("start", judged.selected)
    return Check(judged, solve(sized_to(judged), **options))


def judge(problem: Problem, plan: Any) -> Plan:
    """The plan's own figures, with no solve."""
    check_problem(problem)
    listed, there = _positions(problem.sites, plan), problem.rule(Existing).among_candidates
    if not len(chosen := listed[~there[listed]]):
        raise InputError(f"The plan has no {'new ' if len(listed) else ''}sites. Name at least one candidate.")
    known = len(listed) - len(chosen)
    warnings = [f"The plan names {counted(known, 'existing site')}. Only its new sites are judged."] if known else []
    broken = breaches(problem, chosen, suggest_variables(problem, chosen))
    return Plan(problem, **measure(problem, chosen), broken=tuple(one.text for one in broken), warnings=(*warnings,))


def sized_to(plan: Plan) -> Problem:
    """The problem whose best selection the plan is compared with."""
    problem = plan.problem
    if problem.rule(Count).given:
        return problem
    return problem.vary(count=max(len(plan.selected), int(problem.included.sum())))


def _positions(sites: Sites, plan: Any) -> Indices:
    if isinstance(plan, Selection):
        plan = plan.selected
    if isinstance(plan, str) and (plan in set(sites.ids) or not os.path.isfile(plan)):
        plan = [plan]
    if isinstance(plan, str | bytes | os.PathLike | Sites) or hasattr(plan, "read") or hasattr(plan, "columns"):
        return np.unique(sites_of_plan(sites, plan))
    if not isinstance(plan, Iterable):
        raise InputError(f"A plan is a list of site ids, or a file of sites, not a {type(plan).__name__}.")
    return np.unique(sites.find(map(str, plan)))
