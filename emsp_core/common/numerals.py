"""Numbers as people write them: 1,234.50 or 1.234,50 or $1 200.

"1,234" alone may be a thousand or a little over one. It is read by the decimal mark that the rest of its column
shows, failing that by the one its file shows, and otherwise not at all.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Mask

LONGEST = 80
"""No number or coordinate is longer. The cut-off keeps the patterns quick on any text."""

_PLAIN = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?"
_EITHER = r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_SIGNS = str.maketrans(dict.fromkeys("−–—‒‐‑﹣", "-") | dict.fromkeys("’‘′`´", "'"))
_CODES = "USD|EUR|GBP|AUD|NZD|CAD|CHF|JPY|CNY|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|SGD|HKD|KRW|TRY|RUB"
_CURRENCY = re.compile(rf"(?:[A-Z]{{1,2}})?\$|[€£¥₹₩₽₺₪₫฿₱₦₴円元]|{_CODES}|kr\.?|Kč|zł|Fr\.|Rs\.?")
_STYLES = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


class Numbers(NamedTuple):
    """A column's values, with NaN where there is no certain number."""

    values: Floats
    ambiguous: Mask
    """Cells such as "1,234" that nothing settles."""
    assumed: Mask
    """Cells such as "1,234" that nothing in their own column settled."""


def plain_text(text: str) -> str:
    """Typographic signs, spaces and full-width digits as their ASCII forms."""
    return unicodedata.normalize("NFKC", text.translate(_SIGNS)).strip()


def is_number(cell: Any) -> bool:
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def readings(cell: Any) -> dict[str, float]:
    """A cell's value under each decimal mark, "." and ",", for which it has one."""
    if is_number(cell):
        return dict.fromkeys(".,", float(cell) if abs(cell) < 1e308 else math.inf)
    if not isinstance(cell, str) or len(cell) > LONGEST:
        return {}
    text = plain_text(cell).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    if money := _CURRENCY.search(text):
        before, after = text[: money.start()].strip(), text[money.end() :].strip()
        if before.strip("-+") and after:
            return {}
        text = before + after
    text = re.sub(r"(?<=\d)[.,]-$", "", text)  # "50,-" is a round price, but "50-" is negative
    if text.endswith("-"):
        text = "-" + text[:-1]
    found = {}
    for mark, style in _STYLES.items():
        if style.fullmatch(text) and re.match(r"[-+]?[.,]?\d", text):
            found[mark] = float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
    return found


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks shown by cells that can be read in only one way."""
    return {mark for found in map(readings, cells) if len(found) == 1 for mark in found}


def plain_numbers(column: pd.Series) -> Floats:
    """The cells that are numbers already or are written as a program would, all at once; NaN for the others."""
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column):
        return np.array(column.to_numpy(float, na_value=np.nan))
    values = np.full(len(column), np.nan)
    if isinstance(column.dtype, pd.StringDtype):
        plain = column.str.fullmatch(_PLAIN).to_numpy(bool, na_value=False)
        values[plain] = column[plain].astype("float64[pyarrow]").to_numpy(float)
    return values


def read_numbers(column: pd.Series, file_mark: str | None = None) -> Numbers:
    """Read a column. `file_mark` is the decimal mark that other columns of the same file use."""
    values = plain_numbers(column)
    ambiguous, assumed = np.zeros((2, len(column)), bool)
    marks, pending = set(), np.isnan(values) & column.notna().to_numpy()
    if isinstance(column.dtype, pd.StringDtype):
        either = column.str.fullmatch(_EITHER).to_numpy(bool, na_value=False)
        if column[~np.isnan(values) & ~either].str.contains(".", regex=False).any():
            marks.add(".")
        pending |= either
    if not pending.any():
        return Numbers(values, ambiguous, assumed)

    codes, cells = pd.factorize(column[pending].map(lambda cell: cell if is_number(cell) else str(cell)))
    found = [readings(cell) for cell in cells]
    marks.update(mark for options in found if len(options) == 1 for mark in options)
    results = np.array([_settle(*pair, marks, file_mark) for pair in zip(cells, found, strict=True)])[codes]
    values[pending], ambiguous[pending], assumed[pending] = results.T
    return Numbers(values, ambiguous, assumed)


def _settle(cell: Any, options: dict[str, float], marks: set[str], file_mark: str | None) -> tuple[float, bool, bool]:
    distinct = set(options.values())
    if len(distinct) < 2:
        return next(iter(distinct), math.nan), False, False
    if len(marks) == 1:
        return options[min(marks)], False, False
    # A price in euros is as likely to be written 1.234 for a thousand in a file whose coordinates have points.
    if marks or ("€" in cell and "." in cell and file_mark != ","):
        return math.nan, True, False
    if file_mark is not None:
        return options[file_mark], False, True
    if "." in cell or cell.lstrip().startswith(("$", "£", "¥")):
        return options["."], False, True
    return math.nan, True, False
