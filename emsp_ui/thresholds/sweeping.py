"""What the Thresholds page remembers, and the sweep that it runs."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import streamlit as st

from emsp_core import Problem, Result, Sites, sweep
from emsp_core.exports.sweeps import swept_rule, swept_value
from emsp_core.questions.widest import estimate_widest
from emsp_ui.session import jobs, state

SLOT = "thresholds"
MOST_STEPS = 101


@dataclass
class Thresholds:
    """The choices outlive a visit to another page, which Streamlit's own widget state does not."""

    rule: str = "separation"
    low: float = 0.0
    high: float = 0.0
    steps: int = 11
    suits: tuple[Problem, str] | None = None
    """The problem and the rule for which the range was proposed."""
    ran: tuple[str, tuple[float, ...]] = ("separation", ())
    """The rule and the values of the last sweep that was started here."""
    over: Sites | None = None
    """Its sites."""
    runs: int = 0
    shown: int | None = None
    """The place of the point whose map is shown. Until the user picks one, it follows the sweep."""
    view: str = "Side by side"
    side_by_side: list[int] | None = None
    before: int | None = None
    after: int | None = None
    seen: tuple[Result, ...] = field(default=(), repr=False)
    """The finished sweep that the choices above refer to."""
    arriving: list[Result] = field(default_factory=list, repr=False)
    """The points of the sweep under way. They are kept if another sweep, other sites or a reload cuts it short."""


def current() -> Thresholds:
    return state.page_state(Thresholds)


def kept(name: str) -> dict[str, Any]:
    """Widget arguments that tie it to a field of `Thresholds`."""
    page, key = current(), f"thresholds-{name}"
    st.session_state[key] = getattr(page, name)
    return {"key": key, "on_change": lambda: setattr(page, name, st.session_state[key])}


def proposed_range(problem: Problem, rule: str) -> tuple[float, float, int]:
    """The first value, the last and the number of steps. All steps are round numbers."""
    if rule == "count":
        least, most = problem.count_range
        middle = most if problem.count or problem.max_count else max(least, min(10, most))
        stride, n = max(1, int(_round_down(middle / 5))), len(problem.sites)
        low = min(max(stride, 2, len(problem.include)), n)
        strides = min(9, (n - low) // stride)
        return low, low + stride * strides, max(strides + 1, 2)
    if rule == "budget":
        step = _round_down((problem.limit("budget") or 1.0) / 5)
        steps = math.ceil(2 * (problem.limit("budget") or 1.0) / step)
        return step, step * steps, steps
    # Proofs grow slow toward the largest separation, so the proposal stops short of it.
    top = 0.8 * estimate_widest(problem) / (2 if problem.separation_rule == "neighbourhood" else 1) or 1.0
    step = _round_down(top / 8)
    return 0.0, step * int(top / step), int(top / step) + 1


def values(page: Thresholds) -> tuple[float, ...]:
    """Evenly spaced, without the stray digits of floating point."""
    spaced = np.linspace(min(page.low, page.high), max(page.low, page.high), page.steps).tolist()
    tidy = map(round, spaced) if page.rule == "count" else (float(f"{value:.10g}") for value in spaced)
    return tuple(dict.fromkeys(tidy))


def start(problem: Problem) -> None:
    page, session = current(), state.current()
    _keep_arrived()
    page.ran, page.over, session.sweep = (page.rule, values(page)), problem.sites, ()
    _forget_choices()
    jobs.forget(SLOT)
    swept: dict[str, Any] = {f"{page.rule}s": values(page)}
    page.arriving = jobs.run(SLOT, sweep, problem, progress="on_result", **swept, **session.options.keywords()).updates


def job() -> jobs.Job[Any] | None:
    """The sweep under way or just ended, unless the user has gone on to other sites."""
    found = jobs.get(SLOT)
    if found is not None and current().over is not state.current().sites:
        jobs.forget(SLOT)
        found = None
    if found is None:
        _keep_arrived()
    return found


def results() -> tuple[str, tuple[Result, ...]]:
    """The swept rule, and the points so far from its lowest value up. A finished sweep is handed to the session."""
    page, session, running = current(), state.current(), job()
    if running is not None and not (running.finished and page.seen):
        rule = page.ran[0]
        points = tuple(sorted(running.updates, key=lambda result: swept_value(result, rule) or 0.0))
        if running.finished:
            session.keep_sweep(points)
            page.seen, page.arriving = session.sweep, []
        return rule, points
    if session.sweep is not page.seen:  # an earlier one, or one from a scenario file
        jobs.forget(SLOT)
        _forget_choices()
        page.seen, page.ran = session.sweep, (swept_rule(session.sweep), ())
    return page.ran[0], tuple(sorted(page.seen, key=lambda result: swept_value(result, page.ran[0]) or 0.0))


def finished_sweep() -> tuple[Result, ...]:
    """For other pages: the sweep may have ended since this one was last open."""
    if job() is not None:
        results()
    session = state.current()
    return session.sweep if session.sweep and session.sweep[0].problem.sites is session.sites else ()


def show(earlier: tuple[Result, ...]) -> None:
    jobs.forget(SLOT)
    _keep_arrived()
    state.current().sweep = earlier


def _keep_arrived() -> None:
    page, session = current(), state.current()
    if points := sorted(page.arriving, key=lambda result: swept_value(result, page.ran[0]) or 0.0):
        session.keep_sweep(points)
    page.arriving = []


def same_rules(one: Problem, other: Problem, but: str) -> bool:
    ignored = {"sites", but, *(("min_count", "max_count") if but == "count" else ())}
    names = [item.name for item in fields(one) if item.name not in ignored | {"constraints"}]
    return len(one.constraints) == len(other.constraints) and all(getattr(one, n) == getattr(other, n) for n in names)


def _forget_choices() -> None:
    page = current()
    page.shown = page.side_by_side = page.before = page.after = None
    page.seen, page.runs = (), page.runs + 1


def _round_down(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max(power * factor for factor in (1, 2, 2.5, 5) if factor == 1 or power * factor <= value)
