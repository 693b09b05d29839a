"""The chosen sites as a table, and tables as CSV files and Excel workbooks in which text stays text."""

import datetime
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.formula_guard import guard
from emsp_core.common.words import shown
from emsp_core.search import Result
from emsp_core.sites.tabulating import tabulate

Tell = Callable[[str], None]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_READ_AS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_EXCEL_DIGITS, _EXCEL_CHARACTERS, _EXCEL_FIRST_YEAR = 10**15, 32_767, 1900
_PIECE = 15_000  # characters that fit a cell even if each counts twice, as an emoji does, or needs escaping


def site_table(result: Result) -> pd.DataFrame:
    """One row per chosen site, indexed by data row number: id, name, position, throughput and the user's columns."""
    return tabulate(result.problem.sites.take(result.indices), result.throughput)


def to_csv(table: pd.DataFrame) -> bytes:
    safe = pd.DataFrame(
        {index: column if column.dtype.kind in "biufM" else column.map(_defuse) for index, column in _columns(table)}
    )
    text = safe.to_csv(index=False, header=[_defuse(name) for name in table.columns], lineterminator="\r\n")
    # Excel needs the byte-order mark to read accents, but it trips simple scripts, so plain text goes without.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def to_excel(sheets: Mapping[str, pd.DataFrame], tell: Tell = lambda note: None) -> bytes:
    """What Excel has to hold in another way is told, and listed on a last sheet for whoever opens the file."""
    from openpyxl import Workbook  # slow to import
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    notes: list[str] = []
    cells = {title: list(_cells(table, notes.append)) for title, table in sheets.items()}
    if notes:
        cells["Notes"] = [["Note", *dict.fromkeys(notes)]]
    for title, columns in cells.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for index, values in enumerate(columns, 1):
            for row, value in enumerate(values, 1):
                cell = sheet.cell(row, index, value)
                if isinstance(value, str):  # left alone, openpyxl makes "=1+1" a formula and "#N/A" an error
                    cell.data_type, cell.number_format = "s", "@"
            sheet.cell(1, index).font = Font(bold=True)
            widest = max(len(str(value)) for value in values[:200])
            sheet.column_dimensions[get_column_letter(index)].width = min(widest + 3, 80)
    file = io.BytesIO()
    book.save(file)
    for note in dict.fromkeys(notes):
        tell(note)
    return file.getvalue()


def _columns(table: pd.DataFrame) -> list[tuple[int, pd.Series]]:
    return [(index, column) for index, (_, column) in enumerate(table.items(), 1)]


def _defuse(value: Any) -> Any:
    return guard(value) if isinstance(value, str) else value


def _cells(table: pd.DataFrame, tell: Tell) -> Iterator[list[Any]]:
    """Each column of a sheet, heading first. Text too long for a cell goes on in further columns."""
    for name, column in table.items():
        values = [_for_excel(value, name, tell) for value in (name, *column.tolist())]
        pieces = [_pieces(value) if isinstance(value, str) else [value] for value in values]
        if (width := max(map(len, pieces))) > 1:
            tell(f"Column {shown(name)} has text longer than an Excel cell holds. It goes on in the next columns.")
            pieces[0] += [f"{pieces[0][0][:100]} (part {part + 1})" for part in range(len(pieces[0]), width)]
        yield from map(list, zip_longest(*pieces))


def _pieces(text: str) -> list[str]:
    """Excel reads _x0041_ as A, unless its first underscore is escaped in the same way."""
    fits = len(text) <= _PIECE or len(_READ_AS_ESCAPE.sub("_x005F_", text).encode("utf-16-le")) <= 2 * _EXCEL_CHARACTERS
    pieces = [text] if fits else [text[start : start + _PIECE] for start in range(0, len(text), _PIECE)]
    return [_READ_AS_ESCAPE.sub("_x005F_", piece) for piece in pieces]


def _for_excel(value: Any, column: Any, tell: Tell) -> Any:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, np.generic):
        value = value.item()
    if (isinstance(value, int) and abs(value) < _EXCEL_DIGITS) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, datetime.date) and getattr(value, "tzinfo", None) is None:
        if value.year >= _EXCEL_FIRST_YEAR:
            return value
        tell(f"Column {shown(column)} has dates before 1900, which Excel lacks. They are written as text.")
        return str(value).removesuffix(" 00:00:00")
    text, replaced = _NOT_IN_XML.subn("\ufffd", str(value))
    if replaced:
        tell(f"Column {shown(column)} has control characters, which Excel refuses. They are written as \ufffd.")
    return text
