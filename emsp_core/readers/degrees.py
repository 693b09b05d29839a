"""Coordinates as people write them: -33.86, 33,86 S, 33°51'36"S, or two of these in one cell."""

import math
import re
from typing import Any, Literal

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.numerals import LONGEST, is_number, plain_numbers, plain_text

Axis = Literal["lat", "lon"]

_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+]?) ?{_NUMBER}"
    rf"(?:(?: ?[°:d] ?| ){_NUMBER}(?:(?: ?[':m] ?| ){_NUMBER} ?\"?| ?['m])?| ?°)? ?([NSEW]?)",
    re.ASCII,
)
_EXPONENT = re.compile(r"[-+]?\d+(?:[.,]\d*)?E[-+]?\d{1,3}", re.ASCII)
_LEDGER_MINUS = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_MARKS = str.maketrans({"º": "°", "˚": "°", "″": '"', "”": '"', "“": '"'})
_WORDS = re.compile(r"NORTH|SOUTH|EAST|WEST")
_AXES: dict[str, Axis] = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}


def parse_angle(cell: Any) -> tuple[float, Axis | None]:
    """Signed degrees, NaN if unreadable, and the axis if a compass letter shows it."""
    if is_number(cell):
        return float(cell) if abs(cell) < 1e308 else math.inf, None
    if not isinstance(cell, str) or len(cell) > LONGEST:
        return math.nan, None
    text = _tidy(cell)
    if ledger := _LEDGER_MINUS.fullmatch(text):
        text = "-" + (ledger[1] or ledger[2])
    if _EXPONENT.fullmatch(text):
        return float(text.replace(",", ".")), None
    if not (match := _ANGLE.fullmatch(text)):
        return math.nan, None
    before, sign, *written, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    letter = before + after
    contradicts = len(letter) > 1 or (sign == "-" and letter in ("N", "E")) or (sign == "+" and letter in ("S", "W"))
    if contradicts or any(part % 1 for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        return math.nan, None
    value = sum(part / 60**place for place, part in enumerate(parts))
    return -value if sign == "-" or letter in ("S", "W") else value, _AXES.get(letter)


def parse_pair(cell: Any, lon_first: bool = False) -> tuple[float, float]:
    """The longitude and latitude in one cell, or NaNs. Compass letters overrule the order."""
    if not isinstance(cell, str) or len(cell) > 2 * LONGEST:
        return math.nan, math.nan
    text = _tidy(cell.strip("()[] "))
    # The first kind of gap that splits the text in exactly one readable way decides.
    for gap in (r"[;/|]", r", ", r",", r"(?<=[NSEW]) ?" if text[-1:] in _AXES else r" (?=[NSEW])", r" "):
        found = []
        for split in re.finditer(gap, text):
            (a, first), (b, second) = parse_angle(text[: split.start()]), parse_angle(text[split.end() :])
            if not math.isnan(a + b) and (first is None or first != second):
                turned = first == "lon" or second == "lat" if first or second else lon_first
                found.append((a, b) if turned else (b, a))
        if len(found) == 1:
            return found[0]
    return math.nan, math.nan


def read_angles(column: pd.Series, axis: Axis) -> tuple[Floats, Mask]:
    """A column's degrees, and the cells whose compass letter belongs to the other axis."""
    values, crossed = plain_numbers(column), np.zeros(len(column), bool)
    pending = np.flatnonzero(np.isnan(values) & column.notna().to_numpy())
    if isinstance(column.dtype, pd.StringDtype) and len(pending):
        values[pending] = plain_numbers(column.iloc[pending].str.replace(",", ".").str.replace("−", "-"))
        pending = pending[np.isnan(values[pending])]
    for row, cell in zip(pending, column.iloc[pending], strict=True):
        values[row], shown = parse_angle(cell)
        crossed[row] = shown not in (None, axis)
    return values, crossed


def _tidy(cell: str) -> str:
    text = " ".join(plain_text(cell.translate(_MARKS)).removeprefix("'").replace("''", '"').split())
    # In 33d51m36s the last letter means seconds, not south.
    text = re.sub(r"(m ?[\d.,]+)s", r'\1"', text).upper()
    text = _WORDS.sub(lambda word: word[0][0], re.sub(r"DEG(REES)?", "°", text))
    return text.replace("D", "d").replace("M", "m")
