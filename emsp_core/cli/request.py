"""Turns a command line into a problem, options and files to write, refusing what it can before any solving."""

import os
from argparse import ArgumentTypeError, Namespace
from dataclasses import dataclass, fields
from inspect import signature
from pathlib import Path
from typing import Any

from emsp_core import exports
from emsp_core.cli import terminal, values
from emsp_core.cli.options import SOLVE_OPTIONS, flag
from emsp_core.errors import InputError
from emsp_core.readers import load_sites
from emsp_core.readers.travel import TravelOptions, add_travel
from emsp_core.rules import KEYWORDS, Problem
from emsp_core.scenario import Scenario
from emsp_core.scenario.loading import is_scenario_source, open_source
from emsp_core.sites import Sites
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
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    for file in files:
        if any(_same_file(file, read) for read in _inputs(given)):
            raise InputError(f"--out {file} would overwrite a file that is read. Choose another name.")
    keywords = {name: given[name] for name in signature(load_sites).parameters if name in given and name != "source"}
    keywords |= {name: _rule(name, given[name]) for name in KEYWORDS if name in given}
    opened = open_source(arguments.source, _load, **keywords | extra_rules)
    for file in files:
        exports.check_format(file.suffix, opened.problem.sites)
    for warning in (*opened.problem.warnings, *opened.warnings):
        terminal.tell(f"warning: {warning}")
    options = _options({name: given[name] for name in SOLVE_OPTIONS if name in given}, opened)
    return Request(opened.problem, options, () if opened.result is None else opened.result.selected, files)


def require_a_limit(problem: Problem) -> None:
    """Every further site adds distance, so with no limit the answer is all of them, which nobody means to ask."""
    if problem.aim is not None and problem.aim.favours_few:  # here the opposite goes wrong
        if not any(rule.needs_sites for rule in problem.rules):
            count = "" if "count" in problem.aim.keywords else "--count, "
            raise InputError(
                f"The {problem.aim.title} depends on what the sites must achieve. Give a rule that needs some, "
                f"such as {count}--min-covered, --min-score or --min-capacity."
            )
    elif not any(rule.caps_count for rule in problem.rules):
        raise InputError(
            f"Nothing limits how many of the {len(problem.sites):,} sites are chosen. Say how many with --count, "
            "or give --max-count, --separation, --max-capacity or --budget."
        )


def _load(source: str, **options: Any) -> Sites:
    """`load_sites`, under a progress line if there are roads to route on."""
    if "roads" not in options:
        return load_sites(source, **options)
    travel = TravelOptions(**{item.name: options.pop(item.name, None) for item in fields(TravelOptions)})
    sites = load_sites(source, **options)
    with terminal.ProgressLine(lambda: False, "Reading the roads", "Ctrl-C stops") as line:

        def show(doing: str, share: float) -> None:
            line.text = f"{doing}: {share:.0%}"

        return add_travel(sites, travel, on_progress=show)


def _rule(keyword: str, arguments: list[str]) -> Any:
    try:
        return values.of_kind(KEYWORDS[keyword].kind, arguments)
    except ArgumentTypeError as error:
        raise InputError(f"argument {flag(keyword)}: {error}.") from None


def _inputs(given: dict[str, Any]) -> list[str]:
    """Every text that might name a file which is read. A scenario may be saved over itself."""
    skipped = ("out", "source") if is_scenario_source(given["source"]) else ("out",)
    texts = (value if isinstance(value, list) else [value] for name, value in given.items() if name not in skipped)
    return [text for some in texts for text in some if isinstance(text, str)]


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
