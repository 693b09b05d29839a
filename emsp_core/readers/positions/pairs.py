"""Both coordinates in one cell: bare, in brackets, under labels, or at the end of an address."""

import math
import re
from typing import Any, Literal

from emsp_core.common.numerals import LONGEST
from emsp_core.readers.headings import LATITUDE, LONGITUDE, words
from emsp_core.readers.positions.compass import compasses_for, in_english, terms_in
from emsp_core.readers.positions.degrees import AXES, Axis, parse_angle, tidy

_LONGEST_ADDRESS = 1_000
_DECIMAL = r"""["']?([-+−]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)["']?"""
_FRACTION = r"([-+−]?\d{1,3}\.\d+)"
_LABELLED = [re.compile(rf"""(?i)(?<![a-z]){axis}["']?\s?[:=]\s?{_DECIMAL}""") for axis in (LONGITUDE, LATITUDE)]
_XY = [re.compile(rf"""\b{axis}["']?\s?[:=]\s?{_DECIMAL}""") for axis in "xy"]
_POINT = re.compile(rf"\bPOINT ?\( ?{_DECIMAL} {_DECIMAL} ?\)")
_LISTED = re.compile(rf"(?:\[|c\()\s*{_DECIMAL}\s*[,\s]\s*{_DECIMAL}(?:\s*[,\s]\s*{_DECIMAL})?\s*[\])]")
_EMBEDDED = re.compile(
    rf"\( ?{_FRACTION}°?, ?{_FRACTION}°? ?\)\s*$|(?:geo:|/@|[?&](?:q|ll|query)=){_FRACTION},{_FRACTION}"
)

Pair = tuple[float, float]
Form = Literal["told", "list", "plain"]
"""Whether a cell says which number is which, is a list as GeoJSON has them, or is neither."""


def parse_pair(cell: Any, lon_first: bool = False) -> Pair:
    """The longitude and latitude in one cell, or NaNs. Compass letters and labels overrule the order."""
    (a, b), form = split_pair(cell)
    return (a, b) if lon_first or form == "told" else (b, a)


def split_pair(cell: Any) -> tuple[Pair, Form]:
    """The two numbers as written, or the longitude and then the latitude where the cell tells which is which."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_ADDRESS:
        return (math.nan, math.nan), "plain"
    if listed := _LISTED.fullmatch(cell):
        return _floats(listed[1], listed[2]), "list"
    if len(cell) <= 2 * LONGEST and (found := _two_angles(tidy(cell.strip("()[]{} ")))):
        return found
    for lon_label, lat_label in (_LABELLED, _XY):
        if len(lon := lon_label.findall(cell)) == 1 == len(lat := lat_label.findall(cell)):
            return _floats(lon[0], lat[0]), "told"
    if point := _POINT.search(cell):
        return _floats(point[1], point[2]), "told"
    if embedded := _EMBEDDED.search(cell):
        return _floats(*filter(None, embedded.groups())), "plain"
    return (math.nan, math.nan), "plain"


def could_be_pair(cell: Any) -> bool:
    """Whether the cell holds two coordinates, in some language."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_ADDRESS or not re.search(r"\d\D+\d", cell):
        return False
    spellings = {cell}
    if re.search(r"\d[°º度도]|\d[.,]\d", cell):
        spellings |= {in_english(cell, compass) for compass in compasses_for(terms_in(cell))}
    return any(not math.isnan(split_pair(text)[0][0]) for text in spellings)


def first_axis(heading: str) -> Axis | None:
    """The axis that a heading such as "lon_lat" puts first."""
    text = words(heading)
    if re.search(rf"{LONGITUDE}.*{LATITUDE}|\bx ?y\b", text):
        return "lon"
    return "lat" if re.search(rf"{LATITUDE}.*{LONGITUDE}|\by ?x\b", text) else None


def _two_angles(text: str) -> tuple[Pair, Form] | None:
    # The first kind of gap that splits the text in exactly one readable way decides.
    for gap in (r"[;/|]", r", ", r",", r"(?<=[NSEW]) ?" if text[-1:] in AXES else r" ?(?=[NSEW])", r" "):
        found: list[tuple[Pair, Form]] = []
        for split in re.finditer(gap, text):
            (a, first), (b, second) = parse_angle(text[: split.start()]), parse_angle(text[split.end() :])
            if math.isnan(a + b) or (first is not None and first == second):
                continue
            if first or second:
                found.append(((a, b) if first == "lon" or second == "lat" else (b, a), "told"))
            else:
                found.append(((a, b), "plain"))
        if len(found) == 1:
            return found[0]
    return None


def _floats(first: str, second: str) -> Pair:
    return float(first.replace("−", "-")), float(second.replace("−", "-"))
