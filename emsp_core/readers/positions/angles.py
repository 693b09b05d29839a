"""Reading latitudes and longitudes from their columns, in whichever language their compass points are."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.numerals import plain_numbers
from emsp_core.common.words import name_list, row_list
from emsp_core.errors import InputError
from emsp_core.readers.contents import column_text
from emsp_core.readers.headings import words
from emsp_core.readers.positions.compass import (
    ENGLISH,
    Compass,
    by_headings,
    compasses_for,
    in_english,
    only_compass_points,
    terms_in,
)
from emsp_core.readers.positions.degrees import Axis, read_angles
from emsp_core.readers.positions.land import best_on_land
from emsp_core.readers.positions.located import Angle, Located, Position
from emsp_core.readers.positions.split_angles import MARKS

_AXES: tuple[Axis, Axis] = ("lon", "lat")
_LETTERS = {"lon": "EW", "lat": "NS"}
_POINTS = {"N": "north", "S": "south", "E": "east", "W": "west"}
_ENOUGH = 2_000  # cells, to learn a file's compass points from
_LETTER = "[A-Za-zÀ-ῼ一-힣]"
# "West longitude" beside "East longitude" is the side of a box, not a hemisphere.
_BOX_SIDE = re.compile(r"(north|east).*(lat|lon)|(lat|lon).*(north|east)")


def from_angles(table: pd.DataFrame, position: Position) -> Located:
    angles = position.angles or tuple(Angle((name,)) for name in position.columns)
    told = _told_by_headings(position.columns, list(table.columns))
    terms = [term for angle in angles for name in angle.columns for term in column_terms(table[name])]
    located = in_best_compass(partial(_read, table, position, angles, told), [*terms, *filter(None, told)], table)
    for angle in angles[::-1]:
        if len(angle.numbers) > 1:
            units = "degrees and minutes" if len(angle.numbers) == 2 else "degrees, minutes and seconds"
            located.notices.append(f"Columns {name_list(angle.numbers)} are read together, as {units}.")
    return located


def column_terms(column: pd.Series) -> set[str]:
    """The compass points that a column uses."""
    if column.dtype.kind in "biufM":
        return set()
    texts = column.astype("str").fillna("")
    lettered = texts[texts.str.contains(_LETTER).to_numpy()].drop_duplicates()
    cells = lettered.iloc[:: len(lettered) // _ENOUGH + 1]
    return {term for cell in cells if only_compass_points(cell) for term in terms_in(cell)}


def translated(column: pd.Series, compass: Compass) -> pd.Series:
    if compass is ENGLISH or column.dtype.kind in "biufM":
        return column
    return column_text(column).map(partial(in_english, compass=compass)).astype("str")


def in_best_compass(read: Callable[[Compass], Located], terms: Sequence[str], table: pd.DataFrame) -> Located:
    """Where a letter has two meanings, the language of the headings decides, and failing that, where the land is."""
    compasses = compasses_for(terms)
    readings = [read(compass) for compass in compasses]
    usable = [int((np.isfinite(r.points).all(axis=1) & ~np.any([*r.faults.values()], axis=0)).sum()) for r in readings]
    places = [place for place, count in enumerate(usable) if count == max(usable)]
    foreign, why = sorted(set(terms) - set(ENGLISH)), ""
    differ = any(not np.array_equal(readings[i].points, readings[places[0]].points, equal_nan=True) for i in places)
    if differ and max(usable):
        worded = by_headings([compasses[place] for place in places], terms, table.columns)
        landed = best_on_land([readings[place].points for place in places])
        if worded is not None:
            places, why = [compasses.index(worded)], ", as in the language of the headings"
        elif landed is not None:
            places, why = [places[landed]], ", which puts the sites on land"
        else:
            raise InputError(
                f"The compass point {name_list([term.upper() for term in foreign])} means east in some languages and "
                "west in others, and nothing here shows which. Replace it with E or W."
            )
    compass, located = compasses[places[0]], readings[places[0]]
    changed = [term for term in sorted(set(terms)) if compass.get(term, ENGLISH.get(term)) != ENGLISH.get(term)]
    if meanings := ", ".join(f"{term.upper()!r} as {_POINTS[compass[term]]}" for term in changed):
        (located.doubt if why else located.notices.append)(f"Read {meanings}{why}.")
    return located


def _read(
    table: pd.DataFrame, position: Position, angles: Sequence[Angle], told: Sequence[str], compass: Compass
) -> Located:
    located, crossed = Located(np.empty((len(table), 2))), []
    for place, (angle, axis) in enumerate(zip(angles, _AXES, strict=True)):
        cells = [translated(table[name], compass) for name in angle.numbers]
        values, wrong_letter = read_angles(cells[0], axis) if len(cells) == 1 else _joined(cells, axis)
        far = _LETTERS[axis][1]
        said = f"Values of {angle.numbers[0]!r} count as {_POINTS[far]}"
        if angle.hemisphere is not None:
            letters = _letters(table[angle.hemisphere], compass)
            if (abs(values) > 360).any() and len(cells) == 1:  # degrees and minutes run together
                values = abs(read_angles(column_text(cells[0]) + letters, axis)[0])
            if _apply_sides(located, values, letters.to_numpy(), axis, angle.hemisphere):
                located.notices.append(f"{said} where {angle.hemisphere!r} says so.")
        elif {**ENGLISH, **compass}.get(told[place]) == far and not (values < 0).any():
            values[~column_text(cells[0]).str.contains("^[NE]|[NE]$").to_numpy()] *= -1
            located.notices.append(f"{said} because its heading says so.")
        located.points[:, place] = values
        crossed.append(wrong_letter)
    both = crossed[0] & crossed[1]
    if both.any():
        located.points[both] = located.points[both, ::-1]
        located.notices.append(
            f"Columns {position} are swapped in {row_list(table.index[both])}, and were read by their N, S, E and W."
        )
    located.faults["N, S, E or W is in the wrong column"] = crossed[0] ^ crossed[1]
    return located


def _joined(cells: Sequence[pd.Series], axis: Axis) -> tuple[Floats, Mask]:
    """Degrees, minutes and perhaps seconds as one angle. A minus on any of them is the whole angle's."""
    texts = [column_text(column).str.replace(f"[{MARKS}]", "", regex=True).str.replace("−", "-") for column in cells]
    if len(texts) == 3:
        texts[2] = texts[2].mask(texts[2] == "", "0")
    parts = np.array([plain_numbers(text.str.replace(",", ".")) for text in texts])
    sizes = abs(parts)
    values = np.where(np.signbit(parts).any(axis=0), -1, 1) * (60.0 ** -np.arange(len(parts)) @ sizes)
    fraction_too_soon = ((sizes[:-1] != np.floor(sizes[:-1])) & (sizes[1:] > 0)).any(axis=0)
    values[fraction_too_soon | (sizes[1:] > 60).any(axis=0)] = np.nan
    crossed = np.zeros(len(values), bool)
    if (lettered := np.isnan(parts).any(axis=0) & (texts[0] != "").to_numpy() & (texts[1] != "").to_numpy()).any():
        rows = [" ".join(row) for row in zip(*(text[lettered] for text in texts), strict=True)]
        moved = [re.sub(r"(?i)^(.*\d)([NSEW])( .*)", r"\1\3\2", row) for row in rows]
        values[lettered], crossed[lettered] = read_angles(pd.Series(moved, dtype="str"), axis)
    return values, crossed


def _letters(column: pd.Series, compass: Compass) -> pd.Series:
    texts, meanings = column_text(column), {**ENGLISH, **compass}
    found = {text: terms_in(text) for text in texts.unique()}
    return texts.map({text: meanings.get(terms[0], "") if len(terms) == 1 else "" for text, terms in found.items()})


def _apply_sides(located: Located, values: Floats, letters: np.ndarray, axis: Axis, heading: str) -> bool:
    """Gives the values their signs, in place. Whether any changed."""
    near, far = (letters == letter for letter in _LETTERS[axis])
    if (near & (values < 0)).sum() > (far & (values < 0)).sum():  # the numbers are signed, and the letters mean else
        return False
    turned = far & (values > 0)
    unknown = ~near & ~far & (values > 0) & turned.any()
    located.faults[f"{heading!r} gives no hemisphere, or not the one that the sign does"] = unknown | near & (
        values < 0
    )
    values[turned] *= -1
    return bool(turned.any())


def _told_by_headings(columns: Sequence[str], headings: Sequence[str]) -> list[str]:
    """The compass point in each heading, as in "Lat (°S)" or "Longitud Oeste", or "" where there is none."""
    lon, lat = map(_heading_term, columns)
    both_lettered = lon in ("e", "w", "o") and lat in ("n", "s")
    boxed = any(_BOX_SIDE.search(words(name)) for name in headings if name not in columns)
    told = []
    for name, term in zip(columns, (lon, lat), strict=True):
        bracketed = term in (*ENGLISH, "o") and re.search(rf"(?i)[(\[°º]\s*(deg\w*\s*)?{term}\b", name)
        spelled_out = (len(term) > 2 or (len(term) == 2 and not term.isascii())) and not boxed
        told.append(term if bracketed or spelled_out or both_lettered else "")
    return told


def _heading_term(heading: str) -> str:
    terms = terms_in(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    return terms[0] if len(terms) == 1 and not re.search(r"(?i)negative|positive|[+±]", heading) else ""
