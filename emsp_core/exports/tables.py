"""The chosen sites as a table, and tables as CSV files and Excel workbooks in which text stays text."""

import datetime
import io
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.formula_guard import guard
from emsp_core.search import Result
from emsp_core.sites.tabulate import tabulate

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_EXCEL_DIGITS = 10**15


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


def to_excel(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook  # slow to import
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for index, column in _columns(table):
            values = [_for_excel(value) for value in (column.name, *column.tolist())]
            for row, value in enumerate(values, 1):
                cell = sheet.cell(row, index, value)
                if isinstance(value, str):  # left alone, openpyxl makes "=1+1" a formula and "#N/A" an error
                    cell.data_type, cell.number_format = "s", "@"
            sheet.cell(1, index).font = Font(bold=True)
            widest = max(len(str(value)) for value in values[:200])
            sheet.column_dimensions[get_column_letter(index)].width = min(widest + 3, 80)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _columns(table: pd.DataFrame) -> list[tuple[int, pd.Series]]:
    return [(index, column) for index, (_, column) in enumerate(table.items(), 1)]


def _defuse(value: Any) -> Any:
    return guard(value) if isinstance(value, str) else value


def _for_excel(value: Any) -> Any:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, np.generic):
        value = value.item()
    if (isinstance(value, int) and abs(value) < _EXCEL_DIGITS) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, datetime.date) and getattr(value, "tzinfo", None) is None:
        return value
    return _NOT_IN_XML.sub("\ufffd", str(value))
