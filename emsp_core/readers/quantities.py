"""Cells that hold a distance or a time, perhaps with its unit: "12 km", "1:35", "1 h 35 min"."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.common.numerals import LONGEST, plain_text, read_numbers, readings
from emsp_core.common.words import name_list, shown
from emsp_core.errors import InputError
from emsp_core.readers.contents import cell_text

NO_DISTANCE = ("", "-", "--", "–", "—", "x", "na", "n/a", "#n/a", "nan", "null", "<null>", "none", "inf", "infinity")

_METRES = {"km": 1000.0, "mi": 1609.344, "m": 1.0, "ft": 0.3048}
_SECONDS = {"min": 60.0, "h": 3600.0, "s": 1.0}
_SIZES = _METRES | _SECONDS
"""Of several units in one table, the earliest here is the one that is kept."""
_SPELLINGS = {
    "km": "kms?|kilomet(er|re)s?",
    "mi": "mi|miles?",
    "m": "m|met(er|re)s?",
    "ft": "ft|feet",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "s": "s|secs?|seconds?",
}
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
_HOURS_AND_MINUTES = re.compile(rf"(\d{{1,4}}) ?(?:{_SPELLINGS['h']}) ?(\d\d?) ?(?:m|{_SPELLINGS['min']})?")
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)\.?")


def unit_named(word: str) -> str | None:
    return next((unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, word.lower())), None)


def split_unit(cell: Any) -> tuple[Any, str | None]:
    """A cell's number, as it is written, and its unit. A time on a clock is hours and minutes."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60, "min"
    if isinstance(cell, datetime.time):
        return 60 * cell.hour + cell.minute + cell.second / 60, "min"
    if not isinstance(cell, str) or len(cell) > LONGEST:
        return cell, None
    text = plain_text(cell).lower()
    if time := _CLOCK.fullmatch(text) or _HOURS_AND_MINUTES.fullmatch(text):
        return sum(int(part) * size for part, size in zip(time.groups("0"), (3600, 60, 1), strict=False)) / 60, "min"
    if (match := _WITH_UNIT.fullmatch(text)) and (unit := unit_named(match[2])):
        return match[1], unit
    return cell, None


def may_be_distance(cell: Any) -> bool:
    return cell_text(cell).lower() in NO_DISTANCE or bool(readings(split_unit(cell)[0]))


class Quantities:
    """Reads the cells of one table, a row or a column at a time, and then brings them all to one unit."""

    def __init__(self, mark: str | None) -> None:
        self._mark = mark
        self._units: list[str] = []
        self._has_bare_numbers = False

    def read(self, cells: list[Any], place: str) -> Floats:
        """NaN where there is no distance. Until `finish`, the values are in the first unit that was met."""
        values = self._plain(cells)
        if values is not None:
            self._has_bare_numbers |= bool((values > 0).any())
            return values
        numbers, units = zip(*map(split_unit, cells), strict=True)
        values = read_numbers(pd.Series(numbers), self._mark).values
        for i in np.flatnonzero(np.isnan(values)):
            if cell_text(cells[i]).lower() not in NO_DISTANCE:
                raise InputError(
                    f"{place} has {shown(cells[i])}, which is not clearly a number. Write distances such as 12.5, "
                    "12.5 km or 1:35, without thousands separators, and leave a blank where there is no route."
                )
        self._units += [unit for unit in dict.fromkeys(units) if unit and unit not in self._units]
        self._has_bare_numbers |= any(unit is None and value > 0 for unit, value in zip(units, values, strict=True))
        return values * [_SIZES[unit] / _SIZES[self._units[0]] if unit else 1.0 for unit in units]

    def finish(self, values: Floats) -> str | None:
        """Converts all that was read, in place. Returns the unit, if the cells name one."""
        units = set(self._units)
        if len(units) < 2:
            return next(iter(units), None)
        if self._has_bare_numbers or not (units <= set(_METRES) or units <= set(_SECONDS)):
            bare = " and numbers with no unit" if self._has_bare_numbers else ""
            raise InputError(f"The distances mix {name_list(self._units)}{bare}. Write them all in one unit.")
        unit = next(unit for unit in _SIZES if unit in units)
        values *= _SIZES[self._units[0]]
        values /= _SIZES[unit]
        return unit

    def _plain(self, cells: list[Any]) -> Floats | None:
        try:
            return None if self._mark == "," and cells else np.array(cells, float)
        except (ValueError, TypeError, OverflowError):
            return None
