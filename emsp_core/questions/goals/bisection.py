"""Proves any goal by asking, value after value, whether some selection keeps the limit there."""

from emsp_core.common.clock import Stopped
from emsp_core.questions import probing
from emsp_core.rules import Problem
from emsp_core.search import Push


def prove(push: Push) -> None:
    if push.best is None and not _ask(push, push.loose):
        push.tighten(-push.sign * float("inf"))
    turn = 0
    while not push.proved:
        # Every other time, try the very next value: if the best so far is the answer, that alone proves it.
        middle = (push.value + push.bound) / 2
        if push.step:
            middle = round(middle / push.step) * push.step
        value = push.next_value if turn % 2 or push.sign * middle < push.sign * push.next_value else middle
        dial, turn = push.aim.dial, turn + 1
        if not _ask(push, push.problem.vary(**(dial.probes or dial.changes)(value))):
            push.rule_out(value)


def _ask(push: Push, problem: Problem) -> bool:
    """Whether the problem has a selection, which is then offered. Raises `Stopped` if that stays open."""
    starts = [] if push.best is None else [problem.sites.ids[push.best]]
    found = probing.find(problem, push.solver.name, push.clock, starts)
    if found.status == "unknown":
        raise Stopped
    return bool(found.selected) and push.offer(found.indices, found.variables)
