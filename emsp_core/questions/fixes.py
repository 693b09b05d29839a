"""Changes that give an infeasible problem a selection. Each rests on a selection that was found and verified."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from emsp_core.common import words
from emsp_core.common.clock import Clock, part_of
from emsp_core.errors import InputError, SolverError
from emsp_core.questions import goals, probing
from emsp_core.questions.clash import by_keyword, fewest_needed, limits_of, without
from emsp_core.questions.least_turn import least_turn
from emsp_core.rules import Changes, Dial, Limit, Problem
from emsp_core.search import Fix, Push, Result
from emsp_core.solvers import make_solver

_SINGLES = 3  # sites of one keyword that get a fix of their own


class _Step(NamedTuple):
    text: str
    changes: Changes
    remark: str = ""
    """What is proved of the value. It does not hold once other rules change too, so a joint fix leaves it out."""


def find_fixes(problem: Problem, clash: Sequence[Limit], solver: str | None, clock: Clock) -> list[Fix]:
    """A change to a rule outside the clash would leave the clash, so only the rules in it are tried."""
    keywords, fixes = by_keyword(clash), []
    for done, (keyword, limits) in enumerate(keywords.items()):
        with suppress(SolverError):  # one keyword's trouble should not cost the fixes of the others
            fixes += _fixes_of(problem, keyword, limits, solver, part_of(clock, 1 / (len(keywords) - done)))
    return [Fix(step.text + step.remark, step.changes) for step in fixes or _joint_fix(problem, solver, clock)]


def _fixes_of(problem: Problem, keyword: str, clash: list[Limit], solver: str | None, clock: Clock) -> list[_Step]:
    rule, every = problem.owner(keyword), by_keyword(limits_of(problem)).get(keyword, [])
    if not every or (first := _witness(problem, every, solver, clock)) is None:
        return []
    if not rule.has_dials:
        singles = [[limit] for limit in clash[:_SINGLES] if _witness(problem, [limit], solver, clock)]
        sets = singles or [fewest_needed(every, lambda some: _witness(problem, some, solver, clock) is not None)]
        lifts = (rule.lift(keyword, [limit.which for limit in some]) for some in sets)
        return list({text: _Step(text, changes) for text, changes in lifts}.values())
    steps, remedies = [], rule.remedies(keyword, clash)
    for done, (dial, moved) in enumerate(remedies):
        if found := first if moved == every else _witness(problem, moved, solver, clock):
            turn = _turn if dial.goal is None else _stretch
            steps.append(turn(problem, dial, found, solver, part_of(clock, 1 / (len(remedies) - done))))
    if steps:
        return steps
    for limit in every:  # several limits are in the way: move each to what one selection has
        dial = problem.owner(keyword).dial(keyword, limit.which)
        if (value := dial.needs(first.indices)) * dial.direction > (dial.now or 0) * dial.direction:
            steps.append(_Step(dial.turned(value), dial.changes(value)))
            problem = problem.vary(**steps[-1].changes)
    return [_together(steps)]


def _witness(problem: Problem, dropped: Sequence[Limit], solver: str | None, clock: Clock) -> Result | None:
    if clock.expired:
        return None
    found = probing.find(without(problem, dropped), solver, part_of(clock, 0.6))
    return found if found.selected else None


def _turn(problem: Problem, dial: Dial, first: Result, solver: str | None, clock: Clock) -> _Step:
    (value, proved), (decimals, rounded) = least_turn(problem, dial, first, solver, clock), dial.decimals()
    remark = _extreme(dial, rounded) if proved else ""
    if dial.states_shortfall:
        shortfall = words.number(round(value - (dial.now or 0), decimals + 6), 8)
        remark += f"; it is {shortfall} short" if proved else f", which is {shortfall} more"
    return _Step(dial.turned(value), dial.changes(value), remark)


def _stretch(problem: Problem, dial: Dial, first: Result, solver: str | None, clock: Clock) -> _Step:
    """A length is pushed as a goal, and then loosened to four digits."""
    push = Push(problem.vary(**dial.goal or {}), make_solver(solver), part_of(clock, 0.6))
    push.offer(first.indices, first.variables)
    push.rule_out(dial.now or 0.0)
    goals.prove(push)
    if push.value == 0:
        return _Step(f"Drop the {dial.name}", dial.changes(0.0))
    slack, way = problem.space.tolerance(push.value) / 2, ROUND_CEILING if dial.direction > 0 else ROUND_FLOOR
    value = float(Context(4, way).create_decimal(Decimal(push.value - dial.direction * slack)))
    remark = _extreme(dial, rounded=abs(value - push.value) > 2 * slack) if push.proved else ""
    return _Step(dial.turned(value), dial.changes(value), remark)


def _extreme(dial: Dial, rounded: bool) -> str:
    extreme, way = ("smallest", "up") if dial.direction > 0 else ("largest", "down")
    return f", the {extreme} that works" + f" (rounded {way})" * rounded


def _joint_fix(problem: Problem, solver: str | None, clock: Clock) -> list[_Step]:
    """When no one change is enough: mends one keyword at a time, with those still to be mended left out."""

    def limits(of: Problem, keywords: Sequence[Limit]) -> list[Limit]:
        return [limit for limit in limits_of(of) if Limit(limit.keyword) in keywords]

    keywords = [Limit(keyword) for keyword in by_keyword(limits_of(problem))]
    keywords = fewest_needed(
        keywords[::-1], lambda some: bool(_witness(problem, limits(problem, some), solver, clock))
    )[::-1]
    steps = []
    for done, (keyword, _) in enumerate(keywords):
        rest = without(problem, limits(problem, keywords[done + 1 :]))
        share = part_of(clock, 1 / (len(keywords) - done))
        status = probing.find(rest, solver, part_of(share, 0.5)).status
        if status == "feasible":
            continue
        mended = (
            _fixes_of(rest, keyword, limits(rest, [Limit(keyword)]), solver, share) if status == "infeasible" else []
        )
        if not mended:
            return []
        steps.append(mended[0])
        try:
            problem = problem.vary(**mended[0].changes)
        except InputError:
            return []
    return [_together(steps)] if steps else []


def _together(steps: Sequence[_Step]) -> _Step:
    changes: Changes = {name: value for step in steps for name, value in step.changes.items()}
    later = [step.text[0].lower() + step.text[1:] for step in steps[1:]]
    return _Step(", and ".join([steps[0].text, *later]), changes)
