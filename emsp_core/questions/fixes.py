"""Changes that give an infeasible problem a selection. Each rests on a selection that was found and verified."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import ROUND_FLOOR, Context, Decimal
from typing import Any, NamedTuple

from emsp_core.common import words
from emsp_core.common.clock import Clock, part_of
from emsp_core.errors import InputError, SolverError
from emsp_core.questions import probing
from emsp_core.questions.clash import Rule, by_kind, fewest_needed, rules_of, without
from emsp_core.questions.dials import Dial, amount_dial, count_dial, least_turn, quota_dial
from emsp_core.questions.options import vary
from emsp_core.questions.widest import Widest, with_pairs
from emsp_core.rules import TOLERANCE, Problem
from emsp_core.search import Fix, Result
from emsp_core.sites import site_list

_SINGLES = 3  # sites or groups of one kind that get a fix of their own


class _Step(NamedTuple):
    text: str
    changes: dict[str, Any]
    remark: str = ""
    """What is proved of the value. It does not hold once other rules change too, so a joint fix leaves it out."""


def find_fixes(problem: Problem, clash: Sequence[Rule], solver: str | None, clock: Clock) -> list[Fix]:
    """A change to a rule outside the clash would leave the clash, so only the rules in it are tried."""
    kinds, fixes = by_kind(clash), []
    for done, (kind, rules) in enumerate(kinds.items()):
        with suppress(SolverError):  # one kind's trouble should not cost the fixes of the others
            fixes += _fixes_of_kind(problem, kind, rules, solver, part_of(clock, 1 / (len(kinds) - done)))
    return [Fix(step.text + step.remark, step.changes) for step in fixes or _joint_fix(problem, solver, clock)]


def _fixes_of_kind(problem: Problem, kind: str, clash: list[Rule], solver: str | None, clock: Clock) -> list[_Step]:
    every = by_kind(rules_of(problem)).get(kind, [])
    first = _witness(problem, every, solver, clock) if every else None
    if first is None:
        return []
    if kind in ("min_count", "max_count"):
        return [_turn(problem, count_dial(problem, kind), first, solver, clock)]
    if kind in ("budget", "max_capacity", "min_capacity"):
        return [_turn(problem, amount_dial(problem, kind), first, solver, clock)]
    if kind == "separation":
        return [_narrow(problem, first, solver, clock)]
    if kind == "constraints":  # a constraint is no plain value, so a fix cannot list the ones to keep
        return [_Step("Drop the custom constraints", {"constraints": []})]
    if kind in ("include", "exclude"):
        singles = [[rule] for rule in clash[:_SINGLES] if _witness(problem, [rule], solver, clock)]
        sets = singles or [fewest_needed(every, lambda rules: _witness(problem, rules, solver, clock) is not None)]
        return [_unpin(problem, kind, [rule.which for rule in rules]) for rules in sets]
    return _quota_fixes(problem, kind, clash, every, first, solver, clock)


def _witness(problem: Problem, dropped: Sequence[Rule], solver: str | None, clock: Clock) -> Result | None:
    if clock.expired:
        return None
    found = probing.find(without(problem, dropped), solver, part_of(clock, 0.6))
    return found if found.selected else None


def _turn(problem: Problem, dial: Dial, first: Result, solver: str | None, clock: Clock) -> _Step:
    value, proved = least_turn(problem, dial, first, solver, clock)
    verb, extreme, way = ("Raise", "smallest", "up") if dial.direction > 0 else ("Lower", "largest", "down")
    text = f"{verb} the {dial.name} to {words.number(value, 15)}"
    remark = f", the {extreme} that works" + f" (rounded {way})" * dial.rounded if proved else ""
    if dial.name == "budget":
        shortfall = words.number(round(value - dial.now, dial.decimals + 6), 8)
        remark += f"; it is {shortfall} short" if proved else f", which is {shortfall} more"
    return _Step(text, dial.changes(value), remark)


def _narrow(problem: Problem, first: Result, solver: str | None, clock: Clock) -> _Step:
    # A single site would keep the separation, so as the problem is infeasible `first` has at least two.
    widest = Widest(with_pairs(problem), solver, first, ceiling=float(problem.separation))
    widest.run(clock, persist=False)
    if widest.achieved == 0:
        return _Step("Drop the separation", {"separation": 0.0})
    value = float(Context(4, ROUND_FLOOR).create_decimal(Decimal(widest.achieved * (1 + TOLERANCE / 2))))
    text = f"Lower the separation to {words.distance(value, problem.space.unit)}"
    remark = ", the largest that works" + " (rounded down)" * (value < widest.achieved * (1 - TOLERANCE))
    return _Step(text, {"separation": value}, remark if widest.proved else "")


def _unpin(problem: Problem, kind: str, sites: list[str]) -> _Step:
    verb = "Stop including" if kind == "include" else "Stop excluding"
    kept = [site for site in getattr(problem, kind) if site not in sites]
    return _Step(f"{verb} {site_list(problem.sites, sites)}", {kind: kept})


def _quota_fixes(
    problem: Problem, kind: str, clash: list[Rule], every: list[Rule], first: Result, solver: str | None, clock: Clock
) -> list[_Step]:
    shared = [rule for rule in every if rule.which not in problem.quotas]
    choices: list[tuple[str | None, list[Rule]]] = [(None, shared)] if set(shared) & set(clash) else []
    own = [rule for rule in clash if rule.which in problem.quotas or (len(clash) == 1 and len(shared) > 1)]
    choices += [(rule.which, [rule]) for rule in own[:_SINGLES]]
    fixes = [
        _turn(problem, quota_dial(problem, kind, group), found, solver, part_of(clock, 0.5))
        for group, rules in choices
        if (found := _witness(problem, rules, solver, clock))
    ]
    if fixes:
        return fixes
    steps = []  # several quotas are in the way: move each to what one selection has
    for rule in every:
        dial = quota_dial(problem, kind, rule.which)
        if (value := dial.needs(first.indices)) * dial.direction > dial.now * dial.direction:
            verb = "Raise" if dial.direction > 0 else "Lower"
            steps.append(_Step(f"{verb} the {dial.name} to {value:,}", dial.changes(value)))
            problem = vary(problem, **steps[-1].changes)
    return [_together(steps)]


def _joint_fix(problem: Problem, solver: str | None, clock: Clock) -> list[_Step]:
    """When no one change is enough: mends one kind of rule at a time, with those still to be mended left out."""

    def rules(of: Problem, kinds: Sequence[Rule]) -> list[Rule]:
        return [rule for rule in rules_of(of) if Rule(rule.kind) in kinds]

    kinds = [Rule(kind) for kind in by_kind(rules_of(problem))]
    kinds = fewest_needed(kinds[::-1], lambda some: bool(_witness(problem, rules(problem, some), solver, clock)))[::-1]
    steps = []
    for done, (kind, _) in enumerate(kinds):
        rest = without(problem, rules(problem, kinds[done + 1 :]))
        share = part_of(clock, 1 / (len(kinds) - done))
        status = probing.find(rest, solver, part_of(share, 0.5)).status
        if status == "feasible":
            continue
        mended = _fixes_of_kind(rest, kind, rules(rest, [Rule(kind)]), solver, share) if status == "infeasible" else []
        if not mended:
            return []
        steps.append(mended[0])
        try:
            problem = vary(problem, **mended[0].changes)
        except InputError:
            return []
    return [_together(steps)] if steps else []


def _together(steps: Sequence[_Step]) -> _Step:
    changes: dict[str, Any] = {name: value for step in steps for name, value in step.changes.items()}
    later = [step.text[0].lower() + step.text[1:] for step in steps[1:]]
    return _Step(", and ".join([steps[0].text, *later]), changes)
