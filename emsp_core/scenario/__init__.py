"""Scenario files: sites, rules, options and results as one JSON document. docs/compatibility.md has the format.

Nothing in a file is ever used as a path or an address.
"""

import hashlib
import json
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from emsp_core.common.caps import check_unpacked_size
from emsp_core.common.json_field import Field
from emsp_core.errors import InputError
from emsp_core.rules import Problem
from emsp_core.scenario import stored_plans, stored_results, stored_rules, stored_sites
from emsp_core.search import Result
from emsp_core.sites import Sites

FORMAT = 1
_MARK = "emsp_scenario"
_OPTIONS: dict[str, Callable[[Field], Any]] = {
    **dict.fromkeys(("algorithm", "solver", "lp_tangents"), Field.text),
    **dict.fromkeys(("gap", "time_limit"), Field.size),
    **dict.fromkeys(("alternatives", "differ"), Field.whole),
}


@dataclass(frozen=True)
class Scenario:
    """A problem, with its result and the options for `solve` if they were saved."""

    problem: Problem
    result: Result | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    sweep: Sequence[Result] = ()
    warnings: tuple[str, ...] = ()
    """Why stored results were set aside on opening."""
    plans: Mapping[str, Result] = field(default_factory=dict)
    """Results kept under a name. Each has its own rules, and may have its own candidates."""

    @classmethod
    def of(
        cls,
        result: Result,
        options: Mapping[str, Any] | None = None,
        sweep: Sequence[Result] = (),
        plans: Mapping[str, Result] | None = None,
    ) -> "Scenario":
        """The scenario that asks what this result answers."""
        return cls(result.question, result, options or {}, sweep, plans=plans or {})


def is_scenario(data: bytes) -> bool:
    return re.search(rb'"%b"\s*:' % _MARK.encode(), data) is not None


def dumps(scenario: Scenario) -> bytes:
    problem, result = scenario.problem, scenario.result
    # A result for other sites or rules would reopen as a proof about these. A sweep may be left from earlier rules.
    answers = [other for other in scenario.sweep if _same_but_swept(other.problem, problem)]
    if result is not None and not _answers(result, problem):
        raise InputError("The result is not for this scenario's sites and rules. Solve it again, or leave it out.")
    document: dict[str, Any] = {
        _MARK: FORMAT,
        "rules": stored_rules.write(problem.given, problem.sites),
        "options": {name: scenario.options[name] for name in _OPTIONS if _given(scenario.options.get(name))},
        "result": None if result is None else stored_results.write(result, problem),
        "sweep": [stored_results.write(other, problem) for other in answers],
        "sites": stored_sites.write(problem.sites, problem.other_sites),
    }
    document["checksum"] = _checksum(document)
    if scenario.plans:
        document["plans"] = stored_plans.write(scenario.plans, document["sites"])
        document["plans"]["checksum"] = _plans_checksum(Field(document))
    return (_lay_out(document) + "\n").encode()


def loads(data: bytes) -> Scenario:
    """Raises `InputError` for anything that is not a whole scenario."""
    check_unpacked_size(len(data))
    document, intact = _parse(data)
    problem = Problem(stored_sites.read(document["sites"]), **stored_rules.read(document["rules"]))
    given = {name: document["options"][name] for name, _ in document["options"].items() if name in _OPTIONS}
    options = {name: _OPTIONS[name](value) for name, value in given.items() if value.value is not None}
    warnings = []

    def reopen(stored: Field, may_change: Collection[str]) -> Result | None:
        try:
            return stored_results.read(stored, problem, intact, may_change)
        except stored_results.Stale as reason:
            warnings.append(f"A result saved in the scenario was set aside, because {reason}.")
            return None

    result = document["result"].optional(lambda stored: reopen(stored, ()))
    sweep = [reopen(stored, stored_results.SWEPT) for stored in document["sweep"].each()]
    plans: dict[str, Result] = {}
    if (kept := document["plans"]).value is not None:
        plans, refusals = stored_plans.read(kept, problem.sites, kept["checksum"].value == _plans_checksum(document))
        warnings += refusals
    return Scenario(problem, result, options, tuple(filter(None, sweep)), tuple(dict.fromkeys(warnings)), plans)


def _parse(data: bytes) -> tuple[Field, bool]:
    try:
        content = json.loads(data)
        # Writing it out again also refuses NaN, infinities and half characters, wherever they are.
        checksum = _checksum(content) if isinstance(content, dict) else None
        if checksum is not None:
            _digest(content.get("plans"))
    except json.JSONDecodeError as error:
        raise InputError(f"The scenario is cut short or damaged at line {error.lineno}. Save it again.") from None
    except (ValueError, RecursionError):
        raise InputError("The scenario holds something that is not plain JSON. Save it again.") from None
    if checksum is None or _MARK not in content:
        raise InputError("This is not a scenario file. Save one as .json from the app or with `emsp solve --out`.")
    document = Field(content)
    if (version := document[_MARK].whole()) != FORMAT:
        raise InputError(f"The scenario has format {version}, and this release reads format {FORMAT}. Upgrade EMSP.")
    return document, content.get("checksum") == checksum


def _checksum(document: Mapping[str, Any]) -> str:
    """Shows an edit, such as a loosened rule under a stored proof. It is no signature: anyone can work it out."""
    return _digest({key: document.get(key) for key in ("sites", "rules", "result", "sweep")})


def _plans_checksum(document: Field) -> str:
    """Apart from the scenario's own, so that a file with no plans, or a release that ignores them, keeps its proofs."""
    return _digest([document["sites"].value, document["plans"]["sites"].value, document["plans"]["kept"].value])


def _digest(covered: Any) -> str:
    return hashlib.sha256(_compact(covered, sort_keys=True).encode()).hexdigest()


def _compact(value: Any, sort_keys: bool = False) -> str:
    return json.dumps(
        value, ensure_ascii=False, allow_nan=False, separators=(",", ":"), sort_keys=sort_keys, default=np.generic.item
    )


def _lay_out(value: Any, depth: int = 0) -> str:
    """One line per rule and per figure, so that a person can read the file; the long lists stay compact."""
    if depth == 2 or not isinstance(value, dict) or not value:
        return _compact(value)
    lines = (f"{'  ' * (depth + 1)}{_compact(key)}: {_lay_out(item, depth + 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{'  ' * depth}}}"


def _given(option: Any) -> bool:
    return option is not None and option != np.inf


def _answers(result: Result, problem: Problem) -> bool:
    swept = [name for name in stored_results.SWEPT if getattr(result.problem, name) != getattr(problem, name)]
    pushed = problem.aim.keywords if problem.aim is not None and result.goal is not None else []
    same_goal = not swept or result.question.goal_words == problem.goal_words
    return _same_but_swept(result.problem, problem) and set(swept) <= set(pushed) and same_goal


def _same_but_swept(one: Problem, other: Problem) -> bool:
    def fixed(problem: Problem) -> tuple[dict[str, Any], dict[str, str]]:
        rules = {name: value for name, value in problem.given.items() if name not in stored_results.SWEPT}
        files = {name: rules.pop(name).fingerprint for name in list(rules) if isinstance(rules[name], Sites)}
        return stored_rules.write(rules, problem.sites), files

    same_sites = one.sites is other.sites or one.sites.fingerprint == other.sites.fingerprint
    return same_sites and fixed(one) == fixed(other)
