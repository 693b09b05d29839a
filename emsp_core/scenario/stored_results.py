"""A result as JSON, and back. Reading takes only the selection from the file and works the figures out again."""

import math
from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any, get_args

import numpy as np

from emsp_core.common.json_field import Field
from emsp_core.errors import InputError
from emsp_core.rules import KEYWORDS, SWEEPS, Problem, broken_rule, suggest_variables
from emsp_core.rules.custom import Custom
from emsp_core.scenario import stored_rules
from emsp_core.search import Fix, Goal, GoalStep, Result, Status, Step

SWEPT = tuple(name for swept in SWEEPS.values() for name in (swept, *KEYWORDS[swept].replaces))
"""The rules in which a sweep's results may differ from the scenario. They hold every limit that a goal can push."""
_COUNTERS = ("iterations", "integer_cuts", "lp_cuts")
_EDITED = "The scenario was changed after it was saved, so its proof no longer holds. Solve again for a new one."


class Stale(Exception):
    """The stored result is not an answer to the stored rules. The text says why."""


def write(result: Result, problem: Problem) -> dict[str, Any]:
    """`problem` is the scenario's own."""
    sites, document = problem.sites, result.to_dict()
    changed = {name: getattr(result.problem, name) for name in SWEPT}
    changed = {name: value for name, value in changed.items() if value != getattr(problem, name)}
    document |= {name: int(getattr(result, name)) for name in _COUNTERS}
    document["is_alternative"] = result.is_alternative
    document["rules"] = stored_rules.write(changed, sites)
    if result.goal is not None:
        document["goal"]["asked"] = stored_rules.write(result.goal.asked, sites)
        document["goal"]["history"] = [asdict(step) for step in result.goal.history]
    document["fixes"] = [{"text": fix.text, "changes": stored_rules.write(fix.changes, sites)} for fix in result.fixes]
    for stored, step in zip(document["history"], result.history, strict=True):
        if step.selected is not None:
            stored["selected"] = list(step.selected)
    if result.alternatives is not None:
        document["alternatives"] = [write(other, result.problem) for other in result.alternatives]
    return document


def read(field: Field, problem: Problem, intact: bool, may_change: Collection[str] = ()) -> Result:
    """Raises `Stale` if the selection breaks a rule. Unless the file is `intact`, all proofs are dropped."""
    result = _read_one(field, problem, intact, may_change)
    if result.goal is None and not may_change:
        result = replace(result, goal=_open_goal(result, problem))
    if field["alternatives"].value is None or not intact:
        return result
    others = (_read_one(other, result.problem, intact, ()) for other in field["alternatives"].each())
    return replace(result, alternatives=tuple(others))


def _read_one(field: Field, problem: Problem, intact: bool, may_change: Collection[str]) -> Result:
    may_change = {*may_change, *(() if problem.aim is None else problem.aim.keywords)}
    changes = {name: value for name, value in stored_rules.read(field["rules"]).items() if name in may_change}
    result = Result(
        problem.vary(**changes) if changes else problem,
        field["status"].one_of(*get_args(Status)),
        field["algorithm"].text(),
        field["solver"].text(),
        field["seconds"].size(),
        selected=field["selected"].texts(),
        warnings=field["warnings"].optional(Field.texts, ()),
        variables={name: value.number() for name, value in field["variables"].items()},
        reopened=True,
        is_alternative=field["is_alternative"].optional(Field.flag, False),
    )
    if bool(result.selected) != (result.status in ("optimal", "feasible")):
        raise Stale("its status does not match its selection")
    if result.selected:
        result = _measured(result)
    if intact:
        return _with_proof(result, field)
    if not result.selected:
        raise Stale("the file was changed after it was saved")
    return replace(result, status="feasible", warnings=(*result.warnings, _EDITED))


def _open_goal(result: Result, problem: Problem) -> Goal | None:
    """For an edited file, and for one of the first release in which the goal reached no value."""
    if (aim := problem.aim) is None:
        return None
    value = aim.dial.needs(result.indices) if result.selected else math.inf
    asked = {name: getattr(problem, name) for name in aim.keywords}
    return Goal(aim.name, value if math.isfinite(value) else None, None, False, asked=asked)


def _measured(result: Result) -> Result:
    problem = result.problem
    try:
        chosen = np.sort(result.indices)
    except InputError:
        raise Stale("it names a site that is not among the candidates") from None
    if problem.variables and broken_rule(problem, chosen, result.variables):
        # The first release stored a solver's own values, of which CBC writes only eight digits.
        stored = np.array([result.variables.get(variable.name, 0.0) for variable in problem.variables])
        near = problem.rule(Custom).unknowns.columns(stored)
        result = replace(result, variables=suggest_variables(problem, chosen, near))
    if rule := broken_rule(problem, chosen, result.variables):
        raise Stale(f"it breaks the rule {rule!r}")
    return result.with_sites(chosen)


def _with_proof(result: Result, field: Field) -> Result:
    bound = field["bound"].optional(Field.size)
    if result.objective is not None:
        if not math.isclose(field["objective"].size(), result.objective, rel_tol=1e-9):
            raise Stale("its sum of distances is not that of its sites")
        if bound is not None and bound < result.objective * (1 - 1e-9):
            raise Stale("its bound is below its own selection")
        bound = None if bound is None else max(bound, result.objective)
    counters: dict[str, Any] = {name: field[name].optional(Field.whole, 0) for name in _COUNTERS}
    return replace(
        result,
        bound=bound,
        history=tuple(_read_step(step, result.problem) for step in field["history"].each()),
        explanation=field["explanation"].optional(Field.text),
        fixes=tuple(_read_fix(fix, result.problem) for fix in field["fixes"].each()),
        goal=_read_goal(field, result),
        **counters,
    )


def _read_goal(field: Field, result: Result) -> Goal | None:
    stored, problem = field["goal"], result.problem
    if stored.value is None:  # the first release knew one goal, and stored only its bound
        if (ceiling := field["separation_ceiling"].optional(Field.size)) is None:
            return None
        reached = problem.limit("separation") or 0.0
        return Goal("separation", reached, ceiling, ceiling <= reached, asked={"separation": "max"})
    asked = {name: value for name, value in stored_rules.read(stored["asked"]).items() if name in SWEPT}
    if (aim := problem.vary(**asked).aim) is None:
        raise Stale("its goal was not asked for")
    history = tuple(
        GoalStep(step["seconds"].size(), *_value_and_bound(step), step["selected"].optional(Field.texts))
        for step in stored["history"].each()
    )
    problem.sites.find(site for step in history for site in step.selected or ())
    return Goal(aim.name, *_value_and_bound(stored), stored["proved"].flag(), history, asked)


def _value_and_bound(field: Field) -> tuple[float | None, float | None]:
    return field["value"].optional(Field.number), field["bound"].optional(Field.number)


def _read_step(field: Field, problem: Problem) -> Step:
    selected = field["selected"].optional(Field.texts)
    problem.sites.find(selected or ())
    lower, upper = field["lower"].optional(Field.size), field["upper"].optional(Field.size)
    return Step(field["seconds"].size(), lower, upper, field["cuts"].whole(), selected)


def _read_fix(field: Field, problem: Problem) -> Fix:
    changes = stored_rules.read(field["changes"])
    replace(problem, **changes)  # a fix that cannot be applied is refused now, not when someone clicks it
    return Fix(field["text"].text(), changes)
