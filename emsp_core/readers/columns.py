"""Which columns hold the position, judged by their headings and a sample of their cells."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.numerals import readings
from emsp_core.readers.contents import cell_text
from emsp_core.readers.headings import EASTING, LATITUDE, LONGITUDE, NORTHING, any_of, word_of, words
from emsp_core.readers.positions.degrees import could_be_angle, read_angles
from emsp_core.readers.positions.land import fits_land_better_swapped
from emsp_core.readers.positions.located import Position
from emsp_core.readers.positions.pairs import could_be_pair, first_axis
from emsp_core.readers.positions.shapes import looks_like_shape
from emsp_core.readers.positions.split_angles import Samples, is_fraction, unheaded_angles, with_angles

_PLACE = re.compile(
    any_of(
        "coord, koord, position, posición, location, localisation, ubicación, geo, gps, point, коорд, 坐标, 座標, 좌표"
    )
)
_ALSO_A_SIZE = re.compile(any_of("breite, länge, laenge, szerokość, długość, šířka, délka, ширина, πλάτος, μήκος"))
_NOT_THE_PLACE = word_of(
    "min, max, bbox, bounds, viewport, northeast, southwest, err, error, std, sd, sigma, accuracy, uncertainty, "
    "precision, delta, offset"
)
_SAMPLE = 50


def named_positions(headings: Sequence[str]) -> list[Position]:
    """The pairs of columns whose headings promise a position, likeliest first."""
    spelled = {heading: words(heading) for heading in headings if heading}
    found = [Position("degrees", pair) for pair in _pairs(spelled, LONGITUDE, LATITUDE, glued=True)]
    found.sort(key=lambda position: bool(_ALSO_A_SIZE.fullmatch(spelled[position.columns[1]])))
    for pair in _pairs(spelled, EASTING, NORTHING, glued=False):
        if not any(set(pair) & set(position.columns) for position in found):
            depth = [heading for heading, text in spelled.items() if text == "z" and spelled[pair[0]] == "x"]
            found.append(Position("planar", (*pair, *depth[:1])))
    for stem in ("x", "dim", "coord", "pc"):
        axes = tuple(heading for heading, text in spelled.items() if re.fullmatch(rf"{stem} \d+", text))
        if len(axes) > 1 and not found:
            found.append(Position("planar", axes))
    return found


def find_positions(table: pd.DataFrame) -> list[Position]:
    """Every way in which the table gives positions, likeliest first."""
    cells = samples(table)
    numeric = [heading for heading in cells if any(map(looks_numeric, cells[heading]))]
    named = named_positions(numeric)
    if named and all(map(is_fraction, named[0].columns)):  # the headings of the degrees may be less alike than these
        whole = named_positions([heading for heading in numeric if not is_fraction(heading)])
        named = [position for position in whole if position.kind == "degrees" and position not in named] + named
    named = [with_angles(position, cells) if position.kind == "degrees" else position for position in named]
    parts = {name for position in named for name in position.used - set(position.columns)}
    named = [position for position in named if not parts & set(position.columns)]
    single = [position for heading in cells if (position := single_column(heading, cells[heading]))]
    return sorted([*named, *single], key=lambda position: (position.kind == "planar", _is_edge_or_error(position)))


def _is_edge_or_error(position: Position) -> bool:
    return all(_NOT_THE_PLACE.search(words(heading)) for heading in position.columns)


def single_column(heading: str, cells: Sequence[Any], named: bool = False) -> Position | None:
    """The position in this one column, as a shape or as "lat, lon". `named` says that the user pointed to it."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    if _share(map(looks_like_shape, texts), len(cells)) > 1 / 2:
        return Position("wkt", (heading,))
    # "12,5" is a number far more often than a place.
    trusted = named or _PLACE.search(words(heading)) or first_axis(heading)
    decimal = [text for text in texts if len(re.findall(r"\.\d\d|[°º度도]", text[:1000])) > 1]
    # Many of the addresses in a list may have been given no point.
    if _share(map(could_be_pair, decimal), len(cells)) > (1 / 10 if trusted else 1 / 2):
        return Position("pair", (heading,))
    pairs = [text for text in texts if trusted and not (readings(text) if named else looks_numeric(text))]
    return Position("pair", (heading,)) if _share(map(could_be_pair, pairs), len(cells)) > 1 / 2 else None


def unheaded_position(table: pd.DataFrame) -> Position | None:
    """With no header: the two columns of fractions."""
    cells = samples(table)
    if split := unheaded_angles(cells):
        return split
    numeric = [name for name in cells if _share(map(looks_numeric, cells[name]), len(cells[name])) > 1 / 2]
    fractional = [name for name in numeric if not all(_is_whole_or_code(cell) for cell in cells[name])]
    if len(numeric) == 2 != len(fractional) or 2 < len(fractional) == table.shape[1]:
        return Position("planar", tuple(numeric))
    if len(fractional) == 2:  # with other numbers between them, they may be the minutes of two angles
        apart = abs(numeric.index(fractional[0]) - numeric.index(fractional[1])) > 1
        return None if apart else _degrees(table, *fractional)
    # Among heights and other measures, degrees stand side by side and have the most decimals.
    decimals = {
        name: sum(len(re.sub(r".*[.,]|.*", "", cell_text(c), count=1)) for c in cells[name]) for name in fractional
    }
    finest = sorted(fractional, key=decimals.__getitem__)[-2:]
    places = sorted(map(list(cells).index, finest))
    if len(places) == 2 and places[1] - places[0] == 1:
        return _degrees(table, *table.columns[places])
    return None


def _degrees(table: pd.DataFrame, first: str, second: str) -> Position:
    """Latitude first, unless only the other order puts the sites on land."""
    some = table.iloc[:: len(table) // _SAMPLE + 1]
    points = np.column_stack([read_angles(some[second], "lon")[0], read_angles(some[first], "lat")[0]])
    return Position("degrees", (first, second) if fits_land_better_swapped(points) else (second, first))


def looks_numeric(cell: Any) -> bool:
    return bool(readings(cell)) or could_be_angle(cell)


def looks_like_data(cell: Any) -> bool:
    if isinstance(cell, str) and not re.search(r"\d", cell[:300]):
        return False
    return looks_numeric(cell) or could_be_pair(cell) or looks_like_shape(cell)


def sample(column: pd.Series) -> list[Any]:
    """Some filled cells from all along a column."""
    filled = column.dropna()
    if isinstance(filled.dtype, pd.StringDtype):
        filled = filled[filled != ""]
    return [cell for cell in filled.iloc[:: max(1, len(filled) // _SAMPLE)] if cell_text(cell)]


def samples(table: pd.DataFrame) -> Samples:
    return {heading: sample(table[heading]) for heading in table.columns}


def _pairs(spelled: dict[str, str], first: str, second: str, glued: bool) -> list[tuple[str, str]]:
    """Headings that differ only in the axis word; failing that, the plainest heading for each axis."""
    a, b = _remainders(spelled, rf"\b{first}\b"), _remainders(spelled, rf"\b{second}\b")
    a, b = ({heading: rest for heading, rest in x.items() if heading not in y} for x, y in ((a, b), (b, a)))
    matched = _matched(a, b, list(spelled))
    if not matched and a and b:
        matched = [(min(a, key=lambda heading: len(a[heading])), min(b, key=lambda heading: len(b[heading])))]
    if not matched and glued:
        a, b = (_remainders(spelled, rf"\b{axis}|{axis}\b") for axis in (first, second))
        matched = _matched(a, b, list(spelled))
    return matched


def _matched(a: dict[str, str], b: dict[str, str], order: list[str]) -> list[tuple[str, str]]:
    """Where two headings would do, as "lon" and the Spanish for length, the nearer one is the partner."""
    matched, free = [], dict(a)
    for second in sorted(b, key=lambda heading: len(b[heading])):
        if partners := [first for first, rest in free.items() if rest == b[second] and first != second]:
            first = min(
                partners, key=lambda name: (_unlike(name, second), abs(order.index(name) - order.index(second)))
            )
            matched.append((first, second))
            del free[first]
    return matched


def _unlike(first: str, second: str) -> bool:
    """Whether one heading is cut short and the other is not."""
    return abs(len(words(first)) - len(words(second))) > 2


def _remainders(spelled: dict[str, str], axis: str) -> dict[str, str]:
    """The other words of each heading that names the axis."""
    pattern = re.compile(axis)
    return {h: " ".join(pattern.sub(" ", text, count=1).split()) for h, text in spelled.items() if pattern.search(text)}


def _is_whole_or_code(cell: Any) -> bool:
    return re.fullmatch(r"-?\d+|[A-Z]\d+", cell_text(cell)) is not None


def _share(tests: Iterable[Any], total: int) -> float:
    return sum(map(bool, tests)) / max(total, 1)
