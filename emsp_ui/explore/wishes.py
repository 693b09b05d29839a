"""What the analyst wants, in plain words. It is read from the rules, so whatever restores those restores it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from emsp_core import InputError, Problem, Result
from emsp_ui.explore import columns, page
from emsp_ui.session import carrying, state
from emsp_ui.session.settings import Rules, rounded_down, usual_count, usual_length
from emsp_ui.session.state import Session

_USUAL_SHARE = 90  # percent; the last few places would cost many sites
_COUNTS = ("count", "min_count", "max_count")


@dataclass(frozen=True)
class Wish:
    title: str
    about: str
    goal: Rules
    controls: tuple[str, ...]
    """Those that the sidebar shows first."""
    needs: Callable[[Session], Rules]
    """The changes that make it a question worth asking of the rules in force."""


def current() -> Wish:
    """The one that the best selection answers. Judging a plan of one's own is laid over it."""
    rules = state.current().rules
    return next((wish for wish in WISHES[1:] if wish.goal.items() <= rules.items()), WISHES[0])


def switch(wish: Wish) -> None:
    """Takes back what the last wish changed, unless the user has changed it since, and sets up this one."""
    session, explore = state.current(), page.current()
    trial = Session(session.sites, dict(session.rules), result=session.result, suggested=session.suggested)
    left, lent = dict.fromkeys(current().goal), page.of_these_sites(explore.lent) or {}
    left |= {name: before for name, (before, after) in lent.items() if session.rules.get(name) == after}
    trial.change(**left)
    before = trial.rules
    try:
        changes = wish.needs(trial) | wish.goal
    except InputError as error:
        explore.notices[:] = [str(error)]
        return
    if session.own_plan is not None and not wish.goal.keys() & set(_COUNTS):
        changes["count"] = None  # the plan's size stands in
    trial.change(**changes)
    # What only served the last goal, such as a column with no limit left, has to go.
    rules = carrying.accepted(wish.goal | trial.rules, session.sites)
    session.change(**(dict.fromkeys(session.rules) | rules))
    lent = {name: (before.get(name), rules.get(name)) for name in changes}
    explore.lent = (session.sites.fingerprint, lent) if wish.goal else None
    if proposed := {name: rules[name] for name in changes if name in rules and name not in wish.goal | before}:
        session.suggest(**proposed)
    session.start = session.result.selected if session.result else ()  # often a first answer at once


def _spread(session: Session) -> Rules:
    problem = _problem(session, separation=None)
    changes = {} if any(rule.caps_count for rule in problem.rules) else _a_count(session)
    # After a goal from a link or an example, there is no earlier separation to go back to.
    unhindered = session.rules.keys() <= {"count", "cover_radius", "cover_weight", "score"}
    if unhindered and page.of_these_sites(page.current().lent) is None:
        changes["separation"] = usual_length(problem.vary(**changes))
    return changes


def _fit(session: Session) -> Rules:
    free: Rules = dict.fromkeys(_COUNTS)
    rules, shown = _problem(session, **free).rules, session.result
    if any(rule.caps_count for rule in rules):
        return free
    length = _length(session)
    if any(rule.needs_sites for rule in rules) and shown and shown.closest_pair is not None:
        length = min(length, rounded_down(shown.closest_pair))  # which is known to leave the other rules a way
    return free | {"separation": length}


def _fewest(session: Session) -> Rules:
    free = dict.fromkeys(_COUNTS) | _no_suggested_separation(session)
    needed = any(rule.needs_sites for rule in _problem(session, **free).rules)
    return free if needed else free | _a_radius(session) | _a_share(session)


def _apart(session: Session) -> Rules:
    return _a_count(session, least=2)


def _reach(session: Session) -> Rules:
    return _a_count(session) | _no_suggested_separation(session) | _a_radius(session)


def _near(session: Session) -> Rules:
    return _a_count(session) | _no_suggested_separation(session)


def _valuable(session: Session) -> Rules:
    column = _a_column(session, "score", ("score", "value", "benefit", "population"), "what each site is worth")
    return _a_count(session) | {"score": column}


def _cheapest(session: Session) -> Rules:
    changes = {"cost": _a_column(session, "cost", ("cost", "price", "rent"), "what each site costs")}
    if session.is_suggested("count") or not session.rules.keys() & set(_COUNTS):
        return changes | _fewest(session)
    return changes | _no_suggested_separation(session)


def _problem(session: Session, **changes: object) -> Problem:
    return Problem(session.sites, **carrying.accepted(session.rules | changes, session.sites))


def _a_count(session: Session, least: int = 1) -> Rules:
    """The count in force, or else about as many sites as are on show, which are known to keep the other rules."""
    rules, shown = session.rules, len(session.result.selected) if session.result else 0
    if (rules.get("count") or rules.get("max_count") or 0) >= least:
        return {}
    usual = usual_count(session.sites)
    needed = any(rule.needs_sites for rule in _problem(session).rules)
    count = (shown if needed else min(shown, usual)) or usual
    return dict.fromkeys(_COUNTS) | {"count": min(max(count, least), len(session.sites))}


def _length(session: Session) -> float:
    problem = _problem(session)
    most = problem.count_range[1] if session.rules.keys() & {"count", "max_count"} else usual_count(session.sites)
    return usual_length(_problem(session, min_count=None, max_count=None, count=most))


def _no_suggested_separation(session: Session) -> Rules:
    """It was there to keep the spread off the rim, and would only stand in this goal's way."""
    return {"separation": None} if session.is_suggested("separation") else {}


def _a_radius(session: Session) -> Rules:
    if "cover_radius" in session.rules:
        return {}
    people = columns.named_like(session.rules.get("cover_places", session.sites), columns.PEOPLE)
    return {"cover_radius": _length(session), "cover_weight": session.rules.get("cover_weight", people)}


def _a_share(session: Session) -> Rules:
    """Where other rules may stand in the way, no more than the selection on show is known to cover."""
    share = _USUAL_SHARE
    hindered = session.rules.keys() - {*_COUNTS, "cover_radius", "cover_weight", *_no_suggested_separation(session)}
    if hindered and session.result and (covered := _covered(session, session.result)) is not None:
        share = max(min(share, math.floor(100 * covered)), 1)
    return {"min_covered": f"{share}%"}


def _covered(session: Session, result: Result) -> float | None:
    problem = _problem(session, **_a_radius(session))
    return Result(problem, "unknown", "", "", 0.0, selected=result.selected).covered_share


def _a_column(session: Session, keyword: str, likely: tuple[str, ...], meaning: str) -> str:
    offered = columns.amounts(session.sites, signed=keyword == "score")
    if column := session.rules.get(keyword) or columns.named_like(session.sites, likely) or next(iter(offered), None):
        return str(column)
    raise InputError(f"That question needs a column of numbers for {meaning}. Add one to your file.")


WISHES = (
    Wish(
        "Spread out",
        "The largest total distance between the sites.",
        {},
        ("separation", "count", "cover_radius"),
        _spread,
    ),
    Wish(
        "Fit as many as possible",
        "The most sites that keep their distance.",
        {"count": "max"},
        ("separation",),
        _fit,
    ),
    Wish(
        "As few as are enough",
        "The fewest sites that cover enough.",
        {"count": "min"},
        ("min_covered", "cover_radius", "cover_weight"),
        _fewest,
    ),
    Wish(
        "As far apart as possible",
        "The largest distance between the two closest sites.",
        {"separation": "max"},
        ("count",),
        _apart,
    ),
    Wish(
        "Reach the most people",
        "The most people, or places, within reach of a site.",
        {"min_covered": "max"},
        ("count", "cover_radius", "cover_weight"),
        _reach,
    ),
    Wish(
        "As near as possible",
        "The shortest way to the nearest site, for the place that is worst off.",
        {"cover_radius": "min"},
        ("count", "min_covered"),
        _near,
    ),
    Wish(
        "The most valuable",
        "The highest total of a column.",
        {"min_score": "max"},
        ("score", "count", "separation"),
        _valuable,
    ),
    Wish(
        "The cheapest",
        "The lowest total cost that does the job.",
        {"budget": "min"},
        ("cost", "min_covered", "cover_radius", "count"),
        _cheapest,
    ),
)
