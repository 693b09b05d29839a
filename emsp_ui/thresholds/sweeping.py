"""What the Thresholds page remembers, and the sweep that it runs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import streamlit as st

from emsp_core import Problem, Result, Sites, sweep
from emsp_core.exports.sweeps import swept_rule, swept_value
from emsp_core.rules import KEYWORDS
from emsp_ui.common.units import Scale
from emsp_ui.session import jobs, state
from emsp_ui.thresholds import axes

SLOT = "thresholds"
MOST_STEPS = 101


@dataclass
class Thresholds:
    """The choices outlive a visit to another page, which Streamlit's own widget state does not."""

    rule: str = "separation"
    low: float = 0.0
    high: float = 0.0
    """Like `low`, in the unit that the user reads."""
    steps: int = 11
    suits: tuple[Problem, str, Scale] | None = None
    """The problem, the rule and the unit for which the range was proposed."""
    ran: tuple[str, tuple[float, ...]] = ("separation", ())
    """The rule and the values of the last sweep that was started here."""
    over: Sites | None = None
    """Its sites."""
    runs: int = 0
    shown: int | None = None
    """The place of the point whose map is shown. Until the user picks one, it follows the sweep."""
    measure: str | None = None
    """What the curve shows, once the user has picked that."""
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
    scale = axes.scale_of(problem, page.rule)
    meant = tuple(f"{value:.10g}%" if scale.unit == "%" else scale.meant(value) for value in values(page))
    asked = {KEYWORDS[page.rule].sweep: meant} | session.options.keywords()
    page.arriving = jobs.run(SLOT, sweep, with_limit(problem, page.rule), progress="on_result", **asked).updates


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
    ignored = {but, *KEYWORDS[but].replaces, "constraints"}
    same = all(getattr(one, name) == getattr(other, name) for name in KEYWORDS if name not in ignored)
    return same and len(one.constraints) == len(other.constraints)


def with_limit(problem: Problem, rule: str) -> Problem:
    """A goal may imply another limit, which has to be spelt out once a number takes the goal's place."""
    return problem.vary(**problem.dial(rule).changes(1)) if rule in problem.goal_words and rule != "count" else problem


def _forget_choices() -> None:
    page = current()
    page.shown = page.measure = page.side_by_side = page.before = page.after = None
    page.seen, page.runs = (), page.runs + 1
