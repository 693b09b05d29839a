"""Problems from sources that may bring rules of their own: benchmark instances and scenarios."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from emsp_core import scenario
from emsp_core.common.caps import check_unpacked_size
from emsp_core.errors import InputError
from emsp_core.readers import load_sites
from emsp_core.readers.datasets import DATASETS
from emsp_core.rules import KEYWORDS, Problem
from emsp_core.rules.keywords import Column
from emsp_core.rules.naming import OtherSites
from emsp_core.scenario import Scenario
from emsp_core.sites import Sites

_HEAD = 4096


def load_problem(source: Any, **options: Any) -> Problem:
    """The sites of `source`, with the rules that it brings.

    `options` are keywords of `load_sites` and of `Problem`. A rule given here replaces the source's; None removes it.
    """
    return open_source(source, **options).problem


def load_scenario(source: "str | os.PathLike[str] | bytes | IO[bytes]") -> Scenario:
    """A saved scenario, from a path, bytes or an open binary file. Its result is checked against its rules again."""
    return scenario.loads(_content(source))


def open_source(source: Any, load: Callable[..., Sites] = load_sites, /, **options: Any) -> Scenario:
    """`load_problem`, keeping a scenario's options and its result, which is for the rules as they were saved."""
    rules = {name: options.pop(name) for name in KEYWORDS if name in options}
    if not is_scenario_source(source):
        sites = load(source, **options)
        for name, value in rules.items():
            if isinstance(KEYWORDS[name].kind, OtherSites) and value is not None:
                rules[name] = _like(sites, KEYWORDS[name].kind.tidy(name.replace("_", " "), value), options)
        return Scenario(Problem(sites, **override(sites.rules, rules)))
    if given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"A scenario holds its sites already read, so {given[0]!r} does not apply. Leave it out.")
    saved = load_scenario(source)
    problem = Problem(saved.problem.sites, **override(saved.problem.given, rules))
    return replace(saved, problem=problem)


def override(stored: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The stored rules under the given ones, less those that the given ones make meaningless."""
    rules = dict(stored)
    for name, value in given.items():
        # What belongs to a column goes when the column does; other keywords give way to any value.
        if value != stored.get(name) if isinstance(KEYWORDS[name].kind, Column) else value is not None:
            rules |= dict.fromkeys(KEYWORDS[name].replaces)
    rules |= {name: KEYWORDS[name].kind.merge(rules.get(name), value) for name, value in given.items()}
    return {name: value for name, value in rules.items() if value is not None}


def _like(sites: Sites, others: Sites, options: Mapping[str, Any]) -> Sites:
    """A second file with plain coordinates is in the CRS that was named for the first."""
    if options.get("crs") is None or not sites.geographic or others.geographic or others.coordinates is None:
        return others
    placed = load_sites(others.coordinates, crs=options["crs"])
    return replace(others, coordinates=placed.coordinates, geographic=True) if len(placed) == len(others) else others


def is_scenario_source(source: Any) -> bool:
    if isinstance(source, str | os.PathLike):
        # A pipe can be read only once, so it is left to the readers.
        if source in DATASETS or not os.path.isfile(os.path.expanduser(source)):
            return False
    elif not isinstance(source, bytes) and not (hasattr(source, "seekable") and source.seekable()):
        return False
    head = _content(source, _HEAD)
    return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and scenario.is_scenario(head)


def _content(source: Any, size: int | None = None) -> bytes:
    if isinstance(source, bytes):
        return source[:size]
    if hasattr(source, "read"):
        if source.seekable():
            source.seek(0)
        data = source.read(size)
        if source.seekable():
            source.seek(0)
        return data.encode(errors="replace") if isinstance(data, str) else data
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A scenario comes from a path, bytes or an open file, not from {type(source).__name__}.")
    try:
        with Path(source).expanduser().open("rb") as file:
            check_unpacked_size(size or os.fstat(file.fileno()).st_size)
            return file.read(size)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {source}: {getattr(error, 'strerror', error)}. Check the path.") from None
