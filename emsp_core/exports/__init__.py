"""A result as a file to hand on. The file's extension picks the format."""

import os
import secrets
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from emsp_core import scenario
from emsp_core.errors import EmspError, InputError
from emsp_core.exports import geodata, sweeps, tables, wording
from emsp_core.exports.tables import Tell, site_table
from emsp_core.rules import Problem
from emsp_core.scenario import Scenario, stored_plans
from emsp_core.search import Result
from emsp_core.sites import Sites

__all__ = ["FORMATS", "check_destination", "formats_for", "render", "render_sweep", "save", "site_table", "write"]

FORMATS = {
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".geojson": "application/geo+json",
    ".gpkg": "application/geopackage+sqlite3",
    ".json": "application/json",
    ".html": "text/html",
}
"""Extensions and their media types."""
_GEODATA = (".geojson", ".gpkg")


def save(
    result: Result | Sequence[Result] | Problem,
    path: "str | os.PathLike[str]",
    *,
    sweep: Sequence[Result] = (),
    options: Mapping[str, Any] | None = None,
    plans: Mapping[str, Result] | None = None,
) -> None:
    """Writes a result, or a sweep's results, as .csv, .xlsx, .geojson, .gpkg, .html (report) or .json (scenario).

    A report or scenario also takes a `sweep` beside its result, and `plans`, a mapping from names to other results.
    A scenario takes the `options` given to `solve`, and may be of a problem that is not solved yet.
    What a format has to hold in another way than it was given is told by a `UserWarning`, after the writing.
    """
    target, notes = check_destination(path), list[str]()
    if isinstance(result, Result):
        data = render(result, target.suffix, sweep=sweep, options=options, plans=plans, tell=notes.append)
    elif isinstance(result, Problem) and target.suffix.lower() == ".json":
        with _making(target.suffix):
            data = scenario.dumps(Scenario(result, None, options or {}, sweep, plans=plans or {}))
    elif isinstance(result, Sequence) and result and all(isinstance(item, Result) for item in result):
        data = render_sweep(result, target.suffix, options=options, plans=plans, tell=notes.append)
    else:
        raise InputError("There is no result to save. Give what `solve` or `sweep` returned, or a problem as .json.")
    write(data, target)
    for note in notes:
        warnings.warn(f"{target.name}: {note}", stacklevel=2)


def render(
    result: Result,
    extension: str,
    *,
    sweep: Sequence[Result] = (),
    options: Mapping[str, Any] | None = None,
    plans: Mapping[str, Result] | None = None,
    tell: Tell = lambda note: None,
) -> bytes:
    """A file's content. `sweep` goes into a workbook, a report and a scenario; `options` only into a scenario.

    `plans` go into a report and a scenario. The other formats hold the one result.

    `tell` hears of what the format has to hold in another way than it was given. Every failure is an `EmspError`.
    """
    extension = check_format(extension, result.problem.sites)
    stored_plans.check(plans or {})
    with _making(extension):
        if extension in _GEODATA:
            return geodata.to_file(result.to_geodataframe(), extension, tell)
        if extension == ".csv":
            return tables.to_csv(site_table(result))
        if extension == ".json":
            return scenario.dumps(Scenario.of(result, options, sweep, plans))
        if extension == ".html":
            from emsp_core.exports.report import report  # brings in Jinja and Shapely

            return report(result, sweep, plans).encode()
        sheets = {"Sites": site_table(result), "Summary": _summary(result)}
        if sweep:
            sheets["Sweep"] = sweeps.sweep_table(sweep, sweeps.swept_rule(sweep))
        return tables.to_excel(sheets, tell)


def render_sweep(
    results: Sequence[Result],
    extension: str,
    *,
    rule: str | None = None,
    options: Mapping[str, Any] | None = None,
    plans: Mapping[str, Result] | None = None,
    tell: Tell = lambda note: None,
) -> bytes:
    """A file about a whole sweep. A report or a scenario leads with the first result that has a selection."""
    extension = check_format(extension, results[0].problem.sites)
    with _making(extension):
        rule = rule or sweeps.swept_rule(results)
        if extension in _GEODATA:
            frames = [result.to_geodataframe() for result in results]
            return geodata.to_file(sweeps.stack(frames, results, rule), extension, tell)
        if extension == ".csv":
            return tables.to_csv(sweeps.sweep_table(results, rule))
        if extension == ".xlsx":
            sheets = {"Sweep": sweeps.sweep_table(results, rule), "Sites": sweeps.sweep_sites(results, rule)}
            return tables.to_excel(sheets, tell)
    first = next((result for result in results if result.selected), results[0])
    return render(first, extension, sweep=results, options=options, plans=plans, tell=tell)


@contextmanager
def _making(extension: str) -> Iterator[None]:
    """Whatever a library raises over one file must not cost the user the others."""
    try:
        yield
    except EmspError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"[:200]
        raise EmspError(f"Could not make the {extension} file ({cause}). Try another format.") from error


def formats_for(sites: Sites) -> list[str]:
    """The extensions that can hold these sites."""
    return [extension for extension in FORMATS if sites.coordinates is not None or extension not in _GEODATA]


def check_format(extension: str, sites: Sites | None = None) -> str:
    extension = extension.lower()
    if extension not in FORMATS:
        given = f"a {extension} file" if extension else "a file with no extension"
        raise InputError(f"Cannot write {given}. End its name with one of {', '.join(FORMATS)}.")
    if sites is not None and extension not in formats_for(sites):
        raise InputError(f"These sites have distances but no positions for a {extension} file. Use .csv or .xlsx.")
    return extension


def check_destination(path: "str | os.PathLike[str]") -> Path:
    """Refuses a file that could not be written, so that no solve is wasted on it."""
    target = Path(os.path.expanduser(path))
    check_format(target.suffix)
    try:
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give a file's name.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {target}: there is no folder {target.parent}. Make it, or choose another.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"Cannot write {target}: it is read-only. Choose another name.")
        draft = _draft(target)
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise _unwritable(target, error) from None
    return target


def write(data: bytes, target: Path) -> None:
    """Replaces the file in one step, so that a failure leaves an earlier one whole."""
    draft = _draft(target)
    try:
        draft.write_bytes(data)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(os.path.realpath(target))
    except OSError as error:
        raise _unwritable(target, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft(target: Path) -> Path:
    return Path(os.path.realpath(target)).with_name(f".emsp-{secrets.token_hex(4)}.part")


def _unwritable(target: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write {target}: {error.strerror}. Close it if it is open, or choose another place.")


def _summary(result: Result) -> pd.DataFrame:
    sites = result.problem.sites
    rows = [("Result", wording.verdict(result)), *wording.figures(result)]
    rows += [("Rule", rule) for rule in wording.rules_of_result(result)]
    notes = [wording.goal(result), result.explanation, *wording.usage(result), *result.warnings]
    rows += [("Note", note) for note in notes if note]
    rows.append(("Data", f"{sites.label}: {sites.credit}" if sites.credit else sites.label))
    return pd.DataFrame(rows, columns=["Item", "Value"])
