"""The one home of session state. It survives page changes, and no session sees another's.

    session = state.current()
    problem = session.problem()                      # raises InputError if the rules contradict each other
    solve(problem, **session.options.keywords())
    session.use_sites(uploaded)                      # then st.switch_page("pages/explore.py")
    session.change(separation=150.0)
    session.keep_sweep(results)                      # Explore puts it in the report

A page keeps state of its own in a dataclass whose fields have defaults: `state.page_state(ComparePage)`.
That state comes back after a reload, unless the name of its class starts with an underscore.
"""

import itertools
import threading
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from emsp_core import InputError, Problem, Result, Sites, load_sites
from emsp_core.scenario import Scenario
from emsp_ui.session import carrying
from emsp_ui.session.settings import (
    FIRST_RULES,
    FIRST_SET,
    LENGTHS,
    LengthUnit,
    Options,
    Rules,
    room,
    starting_rules,
    usual_length,
)

T = TypeVar("T")
MOST_SWEEPS = 20
_SMALL_AREA = 0.1  # degrees across, or about 10 km


@cache
def bundled(name: str) -> Sites:
    """A bundled set, loaded once for all sessions."""
    return load_sites(name)


@dataclass
class Session:
    sites: Sites = field(default_factory=lambda: bundled(FIRST_SET))
    rules: Rules = field(default_factory=lambda: dict(FIRST_RULES))
    options: Options = field(default_factory=Options)
    result: Result | None = None
    """The last result that Explore showed for these sites."""
    sweep: tuple[Result, ...] = ()
    """The sweep on show."""
    sweeps: list[tuple[Result, ...]] = field(default_factory=list)
    """The latest sweeps, over any sites, oldest first."""
    plans: dict[str, Result] = field(default_factory=dict)
    """The results that the user has kept, by name."""
    suggested: Rules | None = field(default_factory=lambda: dict(FIRST_RULES))
    """The rules that the app began these sites with. While they stand, the user has set none."""
    own_plan: tuple[str, ...] | None = None
    """The sites of the user's own plan, while Explore judges one."""
    notice: tuple[str, ...] = ()
    """A sentence and its details, such as the rules that were dropped. Every page shows it until the next change."""
    own_sites: Sites | None = None
    """The last sites that were not a bundled set, so that a look at one does not lose an upload."""
    start: tuple[str, ...] = ()
    """An opened scenario's selection, to begin from until a rule changes."""
    tiles: bool = False
    """Whether maps show street tiles, which come from the internet."""
    length_unit: LengthUnit = "km"
    """How lengths on the ground are shown. Rules and results stay in km."""
    _problem: tuple[Sites, Rules, Problem] | None = None

    def problem(self) -> Problem:
        """The current sites and rules."""
        sites, rules = self.sites, self.rules
        if self._problem is None or self._problem[0] is not sites or self._problem[1] != rules:
            self._problem = (sites, dict(rules), Problem(sites, **rules))
        return self._problem[2]

    def change(self, **rules: Any) -> None:
        """Sets some rules and keeps the rest. None takes a rule away."""
        self.rules = {name: value for name, value in (self.rules | rules).items() if _in_use(value)}
        self.start, self.notice = (), ()

    def use_sites(self, sites: Sites, rules: Rules | None = None, *, keep: bool = True) -> None:
        """Switches to these sites, with the given rules, else those in force that still apply. `notice` names the rest.

        Unless `keep` is off, sites that are not a bundled set become `own_sites`.
        """
        losses: list[str] = []
        fitted = rules is None and not self._is_filter(sites)
        if rules is None:
            rules, losses = self._rules_for(sites)
            if self.own_plan is not None and "count" not in self.rules:
                rules = rules | {"count": None}  # the plan's size stands in
        if sites is not self.sites:
            self.result, self.sweep = None, ()
            if self.own_plan:
                plan, self.own_plan = self.own_plan, carrying.still_there(self.own_plan, self.sites, sites)
                if gone := len(plan) - len(self.own_plan):
                    losses.append(f"Your own plan: {gone:,} of its sites. Not among these sites.")
            if self.length_unit != "mi" and (small := _is_small(sites)) != _is_small(self.sites):
                self.length_unit = "m" if small else "km"
        if sites.dataset is None and keep:
            self.own_sites = sites
        self.sites, self.rules = sites, {}
        self.change(**rules)
        if fitted and self.rules != self.suggested:
            self.leave_room()
        if losses:
            self.notice = ("These rules were dropped, and the others kept. Undo brings them back.", *losses)

    def _rules_for(self, sites: Sites) -> tuple[Rules, list[str]]:
        usual, untouched = starting_rules(sites), self.rules == self.suggested
        filtered = self._is_filter(sites)
        if not filtered and (untouched or sites.rules):
            self.suggested = {name: value for name, value in usual.items() if _in_use(value)}
            return usual, [] if untouched else carrying.replaced(self.rules, usual)
        # What the app suggested suits only the sites that it was suggested for.
        stale = [] if filtered else [name for name in ("count", *LENGTHS) if self.is_suggested(name)]
        fresh = {name: usual[name] for name in stale if name in usual}
        if "cover_radius" in stale and self.rules.keys() & {"min_covered", "cover_weight"}:
            fresh["cover_radius"] = usual.get("cover_radius") or usual.get("separation", 0.0)
        own = {name: value for name, value in self.rules.items() if name not in stale}
        rules, losses = carrying.carried(own, self.sites, sites, usual, fresh)
        self.suggested = dict(rules) if untouched else fresh
        return rules, losses

    def _is_filter(self, sites: Sites) -> bool:
        return (sites.label, sites.geographic) == (self.sites.label, self.sites.geographic)

    def is_suggested(self, name: str) -> bool:
        """Whether this rule is in force only because the app proposed it."""
        return name in self.rules and self.rules[name] == (self.suggested or {}).get(name)

    def suggest(self, **rules: Any) -> None:
        """As `change`, for values that the app picks."""
        self.change(**rules)
        self.suggested = {name: value for name, value in ((self.suggested or {}) | rules).items() if _in_use(value)}

    def leave_room(self) -> None:
        """Narrows a suggested separation that has grown too wide, for more sites or beside existing ones."""
        with suppress(InputError):  # the page reports it
            if self.is_suggested("separation") and self.rules["separation"] > room(problem := self.problem()):
                self.suggest(separation=usual_length(problem))

    def keep_sweep(self, results: Sequence[Result]) -> None:
        """Puts a sweep on show, and beside the earlier ones."""
        self.sweep = tuple(results)
        if self.sweep and self.sweep not in self.sweeps:
            self.sweeps = [*self.sweeps, self.sweep][-MOST_SWEEPS:]

    def add_plans(self, plans: Mapping[str, Result]) -> None:
        """Takes plans in beside those that are kept. One whose name is in use gets a number, unless it is the same."""
        for name, plan in plans.items():
            for unused in (name if n == 1 else f"{name} ({n})" for n in itertools.count(1)):
                there = self.plans.setdefault(unused, plan)
                if (there.selected, there.objective, there.seconds) == (plan.selected, plan.objective, plan.seconds):
                    break

    def use_problem(self, problem: Problem) -> None:
        """Switches to a problem's sites and rules."""
        self.own_plan = None
        self.use_sites(problem.sites, problem.given)

    def open_scenario(self, scenario: Scenario) -> None:
        """Takes a scenario's sites, rules and options. Its selection is solved from, and its proof is made afresh."""
        self.use_problem(scenario.problem)
        self.options = Options.within_limits(scenario.options)
        self.keep_sweep(scenario.sweep)
        self.add_plans(scenario.plans)
        self.start = scenario.result.selected if scenario.result else ()


def current() -> Session:
    """This browser tab's sites, rules and options."""
    return page_state(Session)


def page_state(kind: type[T]) -> T:
    """This session's one instance of a class, made with no arguments when it is first asked for."""
    key = f"{kind.__module__}.{kind.__qualname__}"
    if key not in st.session_state:
        st.session_state[key] = kind()
    value: T = st.session_state[key]
    return value


def lasting() -> dict[str, Any]:
    """The state that makes up the workspace, by the full name of its class."""
    keys = (key for key in map(str, st.session_state) if key.startswith("emsp_ui.") and "._" not in key)
    return {key: st.session_state[key] for key in keys}


def put_back(pages: Mapping[str, Any], instead_of: tuple[str, ...] = ()) -> None:
    """Takes up state from `lasting`. Other state whose name starts with one of `instead_of` begins afresh."""
    for key in lasting().keys() - pages.keys():
        if key.startswith(instead_of):
            del st.session_state[key]
    st.session_state.update(pages)


class _Turn:
    def __init__(self) -> None:
        self.lock = threading.RLock()


def turn() -> AbstractContextManager[Any]:
    """Held during a change. Streamlit starts a run without waiting for the last, which may still be loading a set."""
    return page_state(_Turn).lock


def _in_use(value: Any) -> bool:
    return value is not None and not (isinstance(value, tuple | list | dict) and not value)


def _is_small(sites: Sites) -> bool:
    return sites.geographic and sites.coordinates is not None and np.ptp(sites.coordinates, axis=0).max() < _SMALL_AREA
