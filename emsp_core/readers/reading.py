"""From a file's contents to sites: decide what each column means, and say what was decided and left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.numerals import read_numbers
from emsp_core.common.words import name_list, row_list
from emsp_core.errors import InputError
from emsp_core.readers import columns, identity
from emsp_core.readers.cells import file_decimal_mark, typed
from emsp_core.readers.contents import Contents, cell_text, choose
from emsp_core.readers.crs import parse_crs
from emsp_core.readers.frames import is_distance_matrix
from emsp_core.readers.matrices import checked_matrix
from emsp_core.readers.positions.located import Located, Offer, Position
from emsp_core.readers.positions.locating import locate
from emsp_core.readers.positions.split_angles import loose_ends, with_angles
from emsp_core.sites import Sites, row_ids


@dataclass(frozen=True)
class Choices:
    """What the user says about a file; see `load_sites`. None leaves a thing to be detected."""

    lat: str | None = None
    lon: str | None = None
    coordinates: Sequence[str] | None = None
    id: str | None = None
    name: str | None = None
    crs: Any = None
    geographic: bool | None = None


@dataclass(frozen=True, eq=False)
class Reading:
    """Sites, and how they were got from the file."""

    sites: Sites
    position: Position | None
    id: str | None
    name: str | None
    crs: str | None
    left_out: pd.Series
    """The reason for each row that was left out, by row number."""
    unsure: bool = False
    """Whether the position was guessed from so little that the user should look."""
    offers: tuple[Offer, ...] = ()


def interpret(contents: Contents, choices: Choices) -> Reading:
    table, notices = contents.table, list(contents.notices)
    if len(table) == 0:
        raise InputError("The table has no rows. It needs one for each site.")
    if (bare := _bare_matrix(contents, choices)) is not None:
        return bare
    named = _named_position(table, choices)
    position = named or _detected_position(contents, choices, notices)
    mark = file_decimal_mark(contents, position)
    located = None
    if position is not None:
        located = locate(
            contents, position, crs=choices.crs, geographic=choices.geographic, named=bool(named), mark=mark
        )
        _question(located, contents, position, named is not None)
        notices += located.notices
    left_out = _left_out(contents, located)
    summaries = [f"{row_list(rows, 200)}: {reason}" for reason, rows in left_out.groupby(left_out).groups.items()]
    if contents.matrix is not None and len(left_out):
        notices.append(f"The coordinates are not drawn, and every site is kept. In {'; in '.join(summaries)}.")
        located, position, left_out = None, None, left_out[:0]
    elif len(left_out) == len(table):
        cells = [table[name].iloc[0] for name in position.columns] if position else []
        example = f" ({name_list([cell_text(cell) for cell in cells])})" if cells else ""
        raise InputError(
            f"No row has a usable position in {position}. In row 1{example}: {left_out.iloc[0]}. "
            "Correct the file, or name other columns or another CRS."
        )
    else:
        notices += [f"Left out {summary}." for summary in summaries]

    kept = ~table.index.isin(left_out.index)
    table = table[kept]
    free = [name for name in table.columns if position is None or name not in position.used]
    name = identity.name_column(table, free, choices.name, contents.headed)
    id_column = identity.id_column(table, free, contents.id if choices.id is None else choices.id, name, notices)
    table, assumed = typed(table, mark, keep=(id_column, name))
    degrees = position.used if position and position.kind == "degrees" else ()
    notices += [notice for column, notice in assumed.items() if column not in degrees]
    sites = Sites(
        ids=row_ids(table.index) if id_column is None else table[id_column].to_numpy(object),
        table=table,
        coordinates=None if located is None else located.points[kept],
        geographic=located is not None and located.crs is not None,
        matrix=contents.matrix,
        names=None if name is None else table[name].to_numpy(object),
        label=contents.label,
        rules=contents.rules,
        warnings=tuple(notices),
    )
    if located is None:
        return Reading(sites, position, id_column, name, None, left_out)
    unsure = located.unsure or 2 * len(left_out) > len(contents.table)
    return Reading(sites, position, id_column, name, located.crs, left_out, unsure, tuple(located.offers))


def _question(located: Located, contents: Contents, position: Position, named: bool) -> None:
    """Notes what the choice of columns leaves in doubt."""
    located.unsure |= not contents.headed and not named and contents.matrix is None
    if position.kind == "degrees" and (doubt := loose_ends(position, columns.samples(contents.table.head(1_000)))):
        located.doubt(doubt)


def _bare_matrix(contents: Contents, choices: Choices) -> Reading | None:
    table = contents.table
    if contents.headed or choices.lat or choices.coordinates or len(table) < 3 or len(table) != table.shape[1]:
        return None
    mark = file_decimal_mark(contents, None)
    numbers = np.column_stack([read_numbers(table[name], mark).values for name in table.columns])
    if not is_distance_matrix(numbers):
        return None
    notice = "The file is a square of numbers with a zero diagonal, and is read as a distance matrix."
    sites = Sites(
        row_ids(table.index), table[[]], matrix=checked_matrix(numbers), label=contents.label, warnings=(notice,)
    )
    return Reading(sites, None, None, None, None, pd.Series(dtype="str"))


def _named_position(table: pd.DataFrame, choices: Choices) -> Position | None:
    headings, given = list(table.columns), choices.coordinates
    if given and (choices.lat or choices.lon):
        raise InputError("Name either the latitude and longitude columns or the coordinate columns, not both.")
    if given:
        given = ([given] if given in headings else given.split(",")) if isinstance(given, str) else given
        names = tuple(choose(name, headings, "column") for name in given)
        if len(set(names)) < len(names):
            raise InputError("The same column is named for two coordinates. Name each once.")
        single = columns.single_column(names[0], columns.sample(table[names[0]]), True) if len(names) == 1 else None
        return single or Position("planar", names)
    if not choices.lat and not choices.lon:
        return None
    if not (choices.lat and choices.lon):
        only = choose(choices.lat or choices.lon, headings, "column")
        cells = columns.sample(table[only])
        if not any(map(columns.looks_numeric, cells)) and (single := columns.single_column(only, cells, True)):
            return replace(single, first="lat" if choices.lat else "lon")
    detected = next((p.columns for p in _promised(table) if p.kind == "degrees"), (None, None))
    lon, lat = choices.lon or detected[0], choices.lat or detected[1]
    if lon is None or lat is None:
        raise InputError(
            f"Name the {'latitude' if lon else 'longitude'} column too. The columns are: {name_list(headings)}."
        )
    lon, lat = choose(lon, headings, "column"), choose(lat, headings, "column")
    if lon != lat:
        return with_angles(Position("degrees", (lon, lat)), columns.samples(table))
    if single := columns.single_column(lon, columns.sample(table[lon]), True):
        return single
    raise InputError(f"Column {lon!r} cannot be both the latitude and the longitude. Name two columns.")


def _promised(table: pd.DataFrame) -> Iterator[Position]:
    yield from columns.find_positions(table)
    yield from columns.named_positions(list(table.columns))


def _detected_position(contents: Contents, choices: Choices, notices: list[str]) -> Position | None:
    table = contents.table
    if contents.planar:
        return Position("planar", contents.planar)
    if contents.shapes is not None and any(shape is not None for shape in contents.shapes):
        return Position("shapes")
    found = columns.find_positions(table)
    if choices.crs is not None:
        found = [replace(p, columns=p.columns[:2]) for p in found]
        if parse_crs(choices.crs).is_projected:
            found.sort(key=lambda position: position.kind in ("degrees", "pair"))
    if len(found) > 1:
        others = ", or ".join(map(str, found[1:4]))
        notices.append(f"There is more than one position for each row. Using {found[0]}; to use {others}, name them.")
    if found or contents.matrix is not None:
        return next(iter(found), None)
    if not contents.headed and (guess := columns.unheaded_position(table)):
        role = "latitude and longitude" if guess.kind == "degrees" else "the coordinates"
        notices.append(f"The file has no header, so {guess} are taken as {role}. If that is wrong, name the columns.")
        return guess
    if promised := columns.named_positions(list(table.columns)):
        return promised[0]  # so that the message says what is wrong with their cells
    if contents.shapes is not None:
        raise InputError("No feature has a shape that can be read, and no columns hold a position. Export it again.")
    raise InputError(
        f"No latitude and longitude were found among the columns {name_list(table.columns)}. Name the columns that "
        "hold the position, or head them 'lat' and 'lon', or 'x' and 'y'. Addresses are not looked up."
    )


def _left_out(contents: Contents, located: Located | None) -> pd.Series:
    reasons = dict(contents.faults)
    for reason, rows in located.faults.items() if located else ():
        for row in contents.table.index[rows]:
            reasons.setdefault(row, reason)
    return pd.Series(reasons, dtype="str").sort_index()
