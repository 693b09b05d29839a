"""Give each column of a table one type, so that a messy file and a clean one end as the same table."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from emsp_core.common.numerals import decimal_marks, read_numbers, readings
from emsp_core.common.words import shown
from emsp_core.readers.columns import sample
from emsp_core.readers.contents import Contents, cell_text, column_text
from emsp_core.readers.positions.located import Position

_NO_VALUE = ["", "-", "–", "—", "?", "n/a", "na", "#n/a", "nan", "null", "none", "\\n"]
_CODE = r"0\d.*|\+.*|\d{16,}|\d+[eE]\d+"  # a postcode, a phone number or a key, which a number would spoil


def file_decimal_mark(contents: Contents, position: Position | None) -> str | None:
    """The decimal mark that the file's text cells show: its degrees above all, which never have thousands."""
    table = contents.table
    if position is not None and position.kind == "degrees":
        texts = "".join(cell for name in position.used for cell in sample(table[name]) if isinstance(cell, str))
        if len(marks := set(texts) & set(".,")) == 1:
            return min(marks)
    samples = (sample(table[name]) for name in table.columns)
    marks = decimal_marks(cell for cells in samples if _mostly_numbers(cells) for cell in cells)
    return min(marks) if len(marks) == 1 else None if marks else contents.decimal_mark


def typed(table: pd.DataFrame, mark: str | None, keep: Collection[str | None]) -> tuple[pd.DataFrame, dict[str, str]]:
    """Columns of numbers as numbers and the others, with those in `keep`, as text; and what was assumed in each."""
    columns, notices = {}, dict[str, str]()
    for name in table.columns:
        column = table[name]
        if name in keep:
            columns[name] = column_text(column)
        elif column.dtype.kind in "biufM":
            columns[name] = column
        else:
            columns[name] = _typed(column, mark, notices)
    return pd.DataFrame(columns, index=table.index), notices


def _typed(column: pd.Series, mark: str | None, notices: dict[str, str]) -> pd.Series:
    texts = column_text(column)
    blank = texts.str.lower().isin(_NO_VALUE).to_numpy()
    if not _mostly_numbers(sample(column[~blank])) or texts.str.fullmatch(_CODE).any():
        return texts
    values, ambiguous, assumed = read_numbers(column, mark)
    # Three decimals on every value is how a program writes them; on some only, they may be thousands.
    if assumed.any() and (mark == "," or not texts[~blank].str.fullmatch(r"-?\d+\.\d{3}").all()):
        notices[column.name] = (
            f"In column {column.name!r}, {shown(texts[assumed].iloc[0])} is read as {values[assumed][0]:.12g}, taking "
            f"the {'comma' if mark == ',' else 'point'} as the decimal mark. If that is wrong, write the column "
            "without thousands separators and with the same decimal mark as the rest of the file."
        )
    known = np.isfinite(values)
    if not (known | blank).all():
        # The rest may be filtered out later, when the file's decimal mark is no longer at hand.
        return texts if ambiguous.any() else texts.mask(known, pd.Series(map(cell_text, values), column.index))
    numbers = pd.Series(values, column.index).where(known)
    if (values[known] % 1 == 0).all() and (abs(values[known]) < 2**53).all():
        return numbers.astype("int64" if known.all() else "Int64")
    return numbers


def _mostly_numbers(cells: list[object]) -> bool:
    return 2 * sum(bool(readings(cell)) for cell in cells) >= len(cells) > 0
