"""Coordinates as people write them: -33.86, 33,86 S, 33°51'36"S."""

import math
import re
from typing import Any, Literal

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.numerals import LONGEST, is_number, plain_numbers, plain_text
from emsp_core.readers.positions.compass import compasses_for, in_english, terms_in

Axis = Literal["lat", "lon"]

_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+]?) ?{_NUMBER}"
    rf"(?:(?: ?[°:d] ?| ){_NUMBER}(?:(?: ?[':m] ?| ){_NUMBER} ?\"?| ?['m])?| ?°)? ?([NSEW]?)",
    re.ASCII,
)
_EXPONENT = re.compile(r"[-+]?\d+(?:[.,]\d*)?E[-+]?\d{1,3}", re.ASCII)
_LEDGER_MINUS = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_MARKS = str.maketrans(dict.fromkeys("º˚⁰度도", "°") | dict.fromkeys("分분", "'") | dict.fromkeys("″”“秒초", '"'))
# Charts, receivers and airfield lists run the parts together, or join them with dashes: 4807.038N, 48-07-02N.
_PACKED = re.compile(r"([NSEW]?) ?(\d{2,3})(\d\d)(\d\d)?([.,]\d+)? ?([NSEW]?)", re.ASCII)
_DASHED = re.compile(r"(?<=\d)-(?=\d)")
_LETTER_AS_MARK = re.compile(r"(\d{1,3})([NSEW])(\d[\d.,]*'.*)")  # 52N13'47"
_WORDS = re.compile(r"NORTH|SOUTH|EAST|WEST")
AXES: dict[str, Axis] = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}


def parse_angle(cell: Any) -> tuple[float, Axis | None]:
    """Signed degrees, NaN if unreadable, and the axis if a compass letter shows it."""
    if is_number(cell):
        return float(cell) if abs(cell) < 1e308 else math.inf, None
    if not isinstance(cell, str) or len(cell) > LONGEST:
        return math.nan, None
    text = tidy(cell)
    if marked := _LETTER_AS_MARK.fullmatch(text):
        text = marked.expand(r"\1°\3\2")
    if ledger := _LEDGER_MINUS.fullmatch(text):
        text = "-" + (ledger[1] or ledger[2])
    if _EXPONENT.fullmatch(text):
        return float(text.replace(",", ".")), None
    if text[:1] in AXES or text[-1:] in AXES:
        text = _unpacked(_DASHED.sub(" ", text))
    if not (match := _ANGLE.fullmatch(text)):
        return math.nan, None
    before, sign, *written, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    letter = before + after
    contradicts = len(letter) > 1 or (sign == "-" and letter in ("N", "E")) or (sign == "+" and letter in ("S", "W"))
    if contradicts or any(part % 1 for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        return math.nan, None
    value = sum(part / 60**place for place, part in enumerate(parts))
    return -value if sign == "-" or letter in ("S", "W") else value, AXES.get(letter)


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


def could_be_angle(cell: Any) -> bool:
    """Whether the cell is an angle in some language. "B12" is a code far more often than a place."""
    if not math.isnan(parse_angle(cell)[0]):
        return True
    if not isinstance(cell, str) or len(cell) > LONGEST or not re.search(r"\d[°º度도]|\d[ .,:]\d", cell):
        return False
    return any(not math.isnan(parse_angle(in_english(cell, c))[0]) for c in compasses_for(terms_in(cell)))


def _unpacked(text: str) -> str:
    if not (packed := _PACKED.fullmatch(text)):
        return text
    before, degrees, minutes, seconds, fraction, after = packed.groups("")
    return f"{before}{' '.join(filter(None, (degrees, minutes, seconds)))}{fraction}{after}"


def tidy(cell: str) -> str:
    text = " ".join(plain_text(cell.translate(_MARKS)).removeprefix("'").replace("''", '"').split())
    # In 33d51m36s the last letter means seconds, not south.
    text = re.sub(r"(m ?[\d.,]+)s", r'\1"', re.sub(r"(?<=\d)o(?= ?\d)", "°", text)).upper()
    text = _WORDS.sub(lambda word: word[0][0], re.sub(r"DEG(REES)?", "°", text))
    return text.replace("D", "d").replace("M", "m")
