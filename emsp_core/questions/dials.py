"""A limit as a dial, and the search for the least turn of it that gives the problem a selection."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock, part_of
from emsp_core.questions import probing
from emsp_core.questions.options import vary
from emsp_core.rules import Problem, allowed_and_required, broken_rule, reach, verify
from emsp_core.search import Result

_MOST_GREEDY = 1000  # each site taken costs a pass over the rest


@dataclass(frozen=True)
class Dial:
    name: str
    now: float
    direction: int
    """1 if raising the limit loosens it, −1 if lowering does."""
    changes: Callable[[Any], dict[str, Any]]
    """The `Problem` arguments that set it to a value."""
    needs: Callable[[Indices], float]
    """The tightest value that these sites keep."""
    decimals: int = 0
    """Values are tried, and shown, to this many decimals: what the user reads is what was verified."""
    rounded: bool = False
    """The data has more decimals than that."""
    prefers: Floats | None = None
    """Sites with less of this are likelier to keep a tight limit."""
    probes: Callable[[Any], dict[str, Any]] | None = None
    """Used in the search in place of `changes`, if with those a looser value could fail where a tighter one works."""


def count_dial(problem: Problem, kind: str) -> Dial:
    least, most = problem.count_range
    name, direction = ("count" if problem.count else "least count" if kind == "min_count" else "most count"), 1
    if kind == "min_count":
        direction = -1

    def between(value: int) -> dict[str, Any]:
        return {"count": None, "min_count": min(least, value), "max_count": max(most, value)}

    argument = "count" if problem.count else kind
    return Dial(name, most if direction > 0 else least, direction, lambda value: {argument: value}, len, probes=between)


def amount_dial(problem: Problem, kind: Any) -> Dial:
    now = problem.limit(kind) or 0.0
    if kind == "budget":
        decimals, rounded = _decimals(np.append(problem.costs, problem.unit_costs))
        costs = problem.costs + problem.unit_costs * problem.capacities
        needs = lambda chosen: verify.total_cost(problem, chosen)  # noqa: E731
        return Dial("budget", now, 1, lambda value: {kind: value}, needs, decimals, rounded, costs)
    amounts = problem.capacities
    if kind == "max_capacity":
        name, needs = f"most total {problem.capacity}", lambda chosen: float(amounts[chosen].sum())
        return Dial(name, now, 1, lambda value: {kind: value}, needs, *_decimals(amounts), amounts)
    name = f"least total {problem.capacity}" if problem.unit_cost is None else "demand"
    digits = _decimals(amounts) if problem.unit_cost is None else (0, False)
    return Dial(name, now, -1, lambda value: {kind: value}, lambda chosen: _supply(problem, chosen), *digits, -amounts)


def quota_dial(problem: Problem, kind: str, group: str | None) -> Dial:
    """One group's limit, or with no group the limit that all share which have no quota of their own."""
    limits, direction = problem.group_limits, -1 if kind == "min_per_group" else 1
    groups = [one for one in limits if one not in problem.quotas] if group is None else [group]
    _, fewest, utmost = limits[groups[0]]
    word = "least" if direction < 0 else "most"

    def needs(chosen: Indices) -> float:
        picked = np.zeros(len(problem.sites), bool)
        picked[chosen] = True
        return direction * max(direction * int(picked[limits[one][0]].sum()) for one in groups)

    def changes(value: int) -> dict[str, Any]:
        if group is None:
            return {kind: value}
        quota = [value, None if utmost == math.inf else utmost] if direction < 0 else [fewest, value]
        return {"quotas": {one: list(pair) for one, pair in problem.quotas.items()} | {group: quota}}

    where = f"per {problem.group}" if group is None else f"where {problem.group} is {group or 'blank'}"
    return Dial(f"{word} number of sites {where}", fewest if direction < 0 else utmost, direction, changes, needs)


def least_turn(problem: Problem, dial: Dial, first: Result, solver: str | None, clock: Clock) -> tuple[float, bool]:
    """The value nearest to the present one that was found to work, and whether none nearer can.

    The problem has no selection as it is. `first` is a selection that keeps every rule but the dial's.
    """
    scale = dial.direction * 10.0**dial.decimals  # in notches, a larger number is always looser

    def value(notch: int) -> float:
        return dial.direction * notch if dial.decimals == 0 else round(notch / scale, dial.decimals)

    def notches(chosen: Indices) -> int:
        exact = dial.needs(chosen) * scale
        return math.ceil(exact - 1e-13 * abs(exact))

    works, fails, selected = notches(first.indices), math.floor(dial.now * scale), first.selected
    floor, step, greedy = fails, 0, _greedy(problem, dial)
    if greedy is not None and (guess := notches(greedy)) > fails:
        trial = vary(problem, **dial.changes(value(guess)))
        if guess < works and broken_rule(trial, greedy) is None:
            works, selected = guess, tuple(problem.sites.ids[greedy])
    while works - floor > 1 and not clock.expired:
        # Now and then try the very next notch: if the best so far is the answer, that alone proves it.
        notch, step = works - 1 if step % 3 == 0 else (works + floor) // 2, step + 1
        trial = vary(problem, **(dial.probes or dial.changes)(value(notch)))
        found = probing.find(trial, solver, part_of(clock, 0.3), [selected])
        if found.selected:
            works, selected = min(notch, notches(found.indices)), found.selected
        else:
            floor, fails = notch, notch if found.status == "infeasible" else fails
    return value(works), works - fails <= 1


def _supply(problem: Problem, chosen: Indices) -> float:
    """What these sites can supply; with unit costs, as far as the budget pays for it."""
    if problem.unit_cost is None:
        return verify.supply(problem, chosen)
    money, handled = (problem.limit("budget") or 0.0) - problem.costs[chosen].sum(), 0.0
    for site in chosen[np.argsort(problem.unit_costs[chosen])]:
        price, room = problem.unit_costs[site], math.floor(problem.capacities[site])
        amount = room if price == 0 else max(0, min(room, math.floor(money / price)))
        money, handled = money - amount * price, handled + amount
    return handled


def _greedy(problem: Problem, dial: Dial) -> Indices | None:
    """The sites that suit this limit best, kept apart. They are the answer whenever no other rule is in the way."""
    if dial.prefers is None:
        return None
    allowed, required = allowed_and_required(problem)
    order = np.argsort(np.where(required, -math.inf, dial.prefers), kind="stable")
    least, most = problem.count_range
    wanted, radius, taken = max(least, required.sum()) if dial.direction > 0 else most, reach(problem), list[int]()
    if radius == 0:
        return order[allowed[order]][:wanted]
    while len(taken) < min(wanted, _MOST_GREEDY) and len(order := order[allowed[order]]):
        taken.append(int(order[0]))
        allowed[problem.space.near(taken[-1], radius)] = False
    return np.array(taken, int)


def _decimals(amounts: Floats) -> tuple[int, bool]:
    """How many decimals the amounts have, and whether that had to be cut short of what a solver can tell apart."""
    largest = float(amounts.max()) or 1.0
    for decimals in range(max(0, 4 - math.floor(math.log10(largest))) + 1):
        if np.allclose(amounts, amounts.round(decimals), rtol=1e-13, atol=0):
            return decimals, False
    return decimals, True
