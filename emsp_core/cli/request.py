"""Turns a command line into a problem, options and files to write, refusing what it can before any solving."""

import math
import os
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from emsp_core import exports
from emsp_core.cli import terminal
from emsp_core.cli.options import READER_OPTIONS, SOLVE_OPTIONS
from emsp_core.errors import InputError
from emsp_core.rules import Problem
from emsp_core.scenario import Scenario
from emsp_core.scenario.loading import is_scenario_source, open_source
from emsp_core.scenario.stored_rules import RULES
from emsp_core.solvers import installed_solvers


@dataclass(frozen=True)
class Request:
    problem: Problem
    options: dict[str, Any]
    """Keywords for `solve`."""
    start: tuple[str, ...]
    """A scenario's saved selection. Its bound is left behind: a new solve proves everything itself."""
    files: list[Path]


def prepare(arguments: Namespace, **extra_rules: Any) -> Request:
    files = [exports.check_destination(path) for path in arguments.out]
    for file in files:
        if _same_file(file, arguments.source) and not is_scenario_source(arguments.source):
            raise InputError(f"--out {file} would overwrite the sites that were read. Choose another name.")
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    keywords = {name: given[name] for name in (*READER_OPTIONS, *RULES) if name in given} | extra_rules
    if "quota" in given:
        keywords["quotas"] = dict(given["quota"])
        if len(keywords["quotas"]) < len(given["quota"]):
            raise InputError("A group has two quotas. Give it one, as VALUE=MIN..MAX.")
    opened = open_source(arguments.source, **keywords)
    for file in files:
        exports.check_format(file.suffix, opened.problem.sites)
    for warning in (*opened.problem.sites.warnings, *opened.warnings):
        terminal.tell(f"warning: {warning}")
    options = _options({name: given[name] for name in SOLVE_OPTIONS if name in given}, opened)
    return Request(opened.problem, options, () if opened.result is None else opened.result.selected, files)


def require_a_limit(problem: Problem) -> None:
    """Every further site adds distance, so with no limit the answer is all of them, which nobody means to ask."""
    if problem.separation == "max":  # here the opposite goes wrong: the fewer sites, the wider apart
        needs = problem.min_capacity is not None or any(least for _, least, _ in problem.group_limits.values())
        if not (problem.count or problem.max_count or problem.min_count or needs or problem.constraints):
            raise InputError("The largest separation depends on how many sites there are. Give --count.")
        return
    limits = (problem.count, problem.max_count, problem.max_capacity, problem.budget)
    quota = any(most < math.inf for _, _, most in problem.group_limits.values())
    if all(limit is None for limit in limits) and not (problem.separation or quota or problem.constraints):
        raise InputError(
            f"Nothing limits how many of the {len(problem.sites):,} sites are chosen. Say how many with --count, "
            "or give --max-count, --separation, --max-capacity or --budget."
        )


def _options(given: dict[str, Any], opened: Scenario) -> dict[str, Any]:
    stored = dict(opened.options)
    stored.pop("time_limit", None)  # the command line has none unless it is asked for
    if "algorithm" in given:
        stored.pop("lp_tangents", None)
    if "solver" in stored and "solver" not in given and stored["solver"] not in installed_solvers():
        terminal.tell(f"warning: The scenario's solver, {stored.pop('solver')}, is not installed. Using the default.")
    options = stored | given
    if "differ" in given and "alternatives" not in options:
        raise InputError("--differ says how much alternatives must differ. Ask for some with --alternatives N.")
    return options


def _same_file(one: Path, other: str) -> bool:
    try:
        return one.samefile(os.path.expanduser(other))
    except (OSError, ValueError):
        return False
