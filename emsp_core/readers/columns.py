"""Which columns hold the position, the id and the name, judged by their headings and a sample of their cells."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from emsp_core.common.numerals import readings
from emsp_core.readers.contents import cell_text
from emsp_core.readers.degrees import parse_angle, parse_pair

_LAT = "latitude|latitudine|latitud|lattitude|breitengrad|breite|breedtegraad|szerokosc|enlem|широта|纬度|緯度|lati|lat"
_LON = (
    "longitude|longitudine|longitud|longtitude|langengrad|laengengrad|laenge|lange|lengtegraad|długosc|dlugosc|boylam|"
    "долгота|经度|経度|經度|longi|long|lon|lng"
)
_X, _Y = (
    "eastings|easting|east|rechtswert|xcoord|xcoordinate|x",
    "northings|northing|north|hochwert|ycoord|ycoordinate|y",
)
_PAIR = re.compile(r"coord|koord|position|location|geo|gps|point|lat.*(lon|lng)|(lon|lng).*lat")
_WKT = re.compile(r"\s*(SRID=\d+;\s*)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)[ ZM]*\(", re.IGNORECASE)
_SUBJECT = "site|location|store|facility|place|station|point|depot|candidate|town"
_SURE_ID = re.compile(rf"(({_SUBJECT}|unique) ?)?id|identifier")
_LIKELY_ID = re.compile(
    r".* id|id .*|(.* )?(code|key|ref|no|nr|number)|[fgu]id|uuid|objectid|postcode|zip|zipcode|iata"
)
_NAMES = (
    rf"(({_SUBJECT}) ?)?name|nom|nombre|nome|naam|label|title",
    rf"locality|suburb|city|{_SUBJECT}|ort|stadt|ville",
    r".* name|name .*",
)
_SAMPLE = 50


@dataclass(frozen=True)
class Position:
    """Where a table keeps its positions."""

    kind: Literal["degrees", "pair", "wkt", "planar", "shapes"]
    columns: tuple[str, ...] = ()
    """For "degrees", longitude then latitude; for "planar", x first."""

    def __str__(self) -> str:
        names = self.columns[::-1] if self.kind == "degrees" else self.columns
        return " and ".join(map(repr, names)) if names else "the file's shapes"


def words(heading: str) -> str:
    """A heading as lower-case words without accents: "siteLat_(°N)" gives "site lat n"."""
    text = "".join(c for c in unicodedata.normalize("NFKD", heading[:100]) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()))


def named_positions(headings: Sequence[str]) -> list[Position]:
    """The pairs of columns whose headings promise a position, likeliest first."""
    spelled = {heading: words(heading) for heading in headings if heading}
    found = [Position("degrees", pair) for pair in _pairs(spelled, _LON, _LAT, glued=True)]
    for pair in _pairs(spelled, _X, _Y, glued=False):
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
    samples = {heading: sample(table[heading]) for heading in table.columns}
    named = [
        position
        for position in named_positions(list(table.columns))
        if all(any(map(looks_numeric, samples[column])) for column in position.columns)
    ]
    single = [position for heading in samples if (position := single_column(heading, samples[heading]))]
    return sorted([*named, *single], key=lambda position: position.kind == "planar")


def single_column(heading: str, cells: Sequence[Any], named: bool = False) -> Position | None:
    """The position in this one column, as WKT or as "lat, lon". `named` says that the user pointed to it."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    if _most(map(_WKT.match, texts), len(cells)):
        return Position("wkt", (heading,))
    # "12,5" is a number far more often than a place.
    trusted = named or _PAIR.search(words(heading))
    pairs = [text for text in texts if not readings(text) and (trusted or len(re.findall(r"\.\d\d|°", text)) > 1)]
    return Position("pair", (heading,)) if _most(map(_is_pair, pairs), len(cells)) else None


def says_lon_first(heading: str) -> bool:
    return bool(re.search(r"(lon|lng).*lat|\bx ?y\b", words(heading)))


def looks_numeric(cell: Any) -> bool:
    return bool(readings(cell)) or not math.isnan(parse_angle(cell)[0])


def looks_like_data(cell: Any) -> bool:
    return looks_numeric(cell) or _is_pair(cell) or (isinstance(cell, str) and bool(_WKT.match(cell)))


def id_columns(headings: Iterable[str]) -> tuple[list[str], list[str]]:
    """Columns that call themselves the id, and columns that may serve as one."""
    spelled = {heading: words(heading) for heading in headings}
    sure = sorted((h for h, text in spelled.items() if _SURE_ID.fullmatch(text)), key=lambda h: spelled[h] != "id")
    return sure, [heading for heading, text in spelled.items() if _LIKELY_ID.fullmatch(text)]


def name_column(headings: Iterable[str]) -> str | None:
    spelled = {heading: words(heading) for heading in headings}
    return next((heading for name in _NAMES for heading, text in spelled.items() if re.fullmatch(name, text)), None)


def sample(column: pd.Series) -> list[Any]:
    """Some filled cells from all along a column."""
    filled = column.dropna()
    if isinstance(filled.dtype, pd.StringDtype):
        filled = filled[filled != ""]
    return [cell for cell in filled.iloc[:: max(1, len(filled) // _SAMPLE)] if cell_text(cell)]


def _pairs(spelled: dict[str, str], first: str, second: str, glued: bool) -> list[tuple[str, str]]:
    """Headings that differ only in the axis word; failing that, the plainest heading for each axis."""
    a, b = _remainders(spelled, rf"\b({first})\b"), _remainders(spelled, rf"\b({second})\b")
    a, b = ({rest: heading for rest, heading in x.items() if heading not in y.values()} for x, y in ((a, b), (b, a)))
    matched = [(a[rest], b[rest]) for rest in sorted(a, key=len) if rest in b]
    if not matched and a and b:
        matched = [(a[min(a, key=len)], b[min(b, key=len)])]
    if not matched and glued:
        a, b = (_remainders(spelled, rf"\b({axis})|({axis})\b") for axis in (first, second))
        matched = [(a[rest], b[rest]) for rest in a if rest in b and a[rest] != b[rest]]
    return matched


def _remainders(spelled: dict[str, str], axis: str) -> dict[str, str]:
    pattern, found = re.compile(axis), dict[str, str]()
    for heading, text in spelled.items():
        if pattern.search(text):
            found.setdefault(" ".join(pattern.sub(" ", text, count=1).split()), heading)
    return found


def _is_pair(cell: Any) -> bool:
    return not math.isnan(parse_pair(cell)[0])


def _most(tests: Iterable[Any], total: int) -> bool:
    return sum(map(bool, tests)) > total / 2
