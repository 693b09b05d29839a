"""The one home of session state. It survives page changes, and no session sees another's.

    session = state.current()
    problem = session.problem()                      # raises InputError if the rules contradict each other
    solve(problem, **session.options.keywords())
    session.use_sites(uploaded)                      # then st.switch_page("pages/explore.py")
    session.change(separation=150.0)
    session.sweep = tuple(results)                   # Explore puts it in the report

A page keeps state of its own in a dataclass whose fields have defaults: `state.page_state(ComparePage)`.
"""

from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, Literal, TypeVar

import streamlit as st

from emsp_core import Problem, Result, Sites, load_sites
from emsp_core.scenario import Scenario
from emsp_ui.session.settings import FIRST_RULES, FIRST_SET, Options, Rules, starting_rules

T = TypeVar("T")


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
    """The last sweep over these sites."""
    own_sites: Sites | None = None
    """The last sites that were not a bundled set, so that a look at one does not lose an upload."""
    start: tuple[str, ...] = ()
    """An opened scenario's selection, to begin from until a rule changes."""
    tiles: bool = False
    """Whether maps show street tiles, which come from the internet."""
    length_unit: Literal["km", "m", "mi"] = "km"
    """How lengths on the ground are shown. Rules and results stay in km."""
    _problem: tuple[Sites, Rules, Problem] | None = None

    def problem(self) -> Problem:
        """The current sites and rules. Its separation may be "max"."""
        sites, rules = self.sites, self.rules
        if self._problem is None or self._problem[0] is not sites or self._problem[1] != rules:
            self._problem = (sites, dict(rules), Problem(sites, **rules))
        return self._problem[2]

    def change(self, **rules: Any) -> None:
        """Sets some rules and keeps the rest. None takes a rule away."""
        self.rules = {name: value for name, value in (self.rules | rules).items() if _in_use(value)}
        self.start = ()

    def use_sites(self, sites: Sites, rules: Rules | None = None, *, keep: bool = True) -> None:
        """Switches to these sites, with the given rules, else their own, else a count that suits them.

        Unless `keep` is off, sites that are not a bundled set become `own_sites`.
        """
        if sites is not self.sites:
            self.result, self.sweep = None, ()
        if sites.dataset is None and keep:
            self.own_sites = sites
        self.sites, self.rules = sites, {}
        self.change(**(starting_rules(sites) if rules is None else rules))

    def use_problem(self, problem: Problem) -> None:
        """Switches to a problem's sites and rules."""
        given = [
            item for item in fields(problem) if item.name != "sites" and getattr(problem, item.name) != item.default
        ]
        self.use_sites(problem.sites, {item.name: getattr(problem, item.name) for item in given})

    def open_scenario(self, scenario: Scenario) -> None:
        """Takes a scenario's sites, rules and options. Its selection is solved from, and its proof is made afresh."""
        self.use_problem(scenario.problem)
        self.options, self.sweep = Options.within_limits(scenario.options), tuple(scenario.sweep)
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


def _in_use(value: Any) -> bool:
    return value is not None and not (isinstance(value, tuple | list | dict) and not value)
