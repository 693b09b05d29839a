"""Excel workbooks, new and old."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from emsp_core.common.caps import MAX_CELLS, check_site_count, check_table_shape, check_unpacked_size
from emsp_core.errors import InputError
from emsp_core.readers.archives import read_member
from emsp_core.readers.columns import looks_like_data
from emsp_core.readers.contents import Contents, choose
from emsp_core.readers.grids import HEAD, named_header, read_grid
from emsp_core.readers.matrices import Row, Rows, find_matrix

_PADDED = re.compile(r"0{2,20}")
_ESCAPED = re.compile(r"(?:_x000D_\n|_x00([01][0-9A-F])_)", re.IGNORECASE)
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


def as_transitional(archive: zipfile.ZipFile) -> bytes | None:
    """A Strict Open XML workbook under the namespaces that openpyxl knows; None for any other."""
    if not _STRICT.search(read_member(archive, "xl/workbook.xml")):
        return None
    with zipfile.ZipFile(data := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", read_member(archive, name)))
    return data.getvalue()


def read_xlsx(data: bytes, sheet: str | None) -> Contents:
    import openpyxl

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that we do not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        pages = sorted(book.worksheets, key=lambda page: page.sheet_state != "visible")
        return _read({page.title: partial(_xlsx_rows, page) for page in pages}, sheet)


def read_xls(data: bytes, sheet: str | None) -> Contents:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("The workbook has a password. Save a copy without one.")
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _as_displayed(cell.value, style.format_str if style else "")

    def rows(page: Any) -> Iterator[Row]:
        return _filled([value(cell) for cell in row] for row in page.get_rows())

    pages = sorted(book.sheets(), key=lambda page: page.visibility)
    return _read({page.name: partial(rows, page) for page in pages}, sheet)


def _read(sheets: dict[str, Rows], wanted: str | None) -> Contents:
    names = tuple(sheets)
    if wanted is not None:
        name = choose(wanted, names, "sheet")
    else:
        name = max(names, key=lambda name: _promise(sheets[name])) if len(names) > 1 else names[0]
    try:
        contents = read_grid(sheets[name], "Excel")
    except InputError as error:
        raise InputError(f"Sheet {name!r}: {error}") from None
    return replace(contents, part_kind="sheet", parts=names, part=name)


def _promise(rows: Rows) -> tuple[bool, bool, bool]:
    """How likely a sheet is to hold the sites, rather than notes."""
    head = list(islice(rows(), HEAD))
    located = find_matrix(head) is not None or named_header(head) is not None
    return located, any(looks_like_data(cell) for row in head for cell in row[:100]), bool(head)


def _xlsx_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # the stored size is often wrong, and rows beyond it would be lost
    return _filled(
        ["" if cell.value is None else _as_displayed(cell.value, cell.number_format) for cell in row]
        for row in page.iter_rows()
    )


def _filled(rows: Iterable[list[Any]]) -> Iterator[Row]:
    cells = letters = 0
    for number, row in enumerate(rows):
        check_site_count(number - HEAD)
        if (cells := cells + len(row)) > MAX_CELLS:
            check_table_shape(number + 1, cells // (number + 1) + 1)
        # A workbook stores a text once, however many cells show it.
        check_unpacked_size(letters := letters + sum(len(cell) for cell in row if isinstance(cell, str)))
        if any(not isinstance(cell, str) or cell.strip() for cell in row):
            yield row


def _as_displayed(value: Any, number_format: str) -> Any:
    """A postcode is often the number 800 in the format 0000."""
    if isinstance(value, str) and "_x00" in value:  # how a workbook stores a control character
        return _ESCAPED.sub(lambda found: "\n" if (found[1] or "0D").upper() in ("0A", "0D") else " ", value)
    if type(value) in (int, float) and _PADDED.fullmatch(number_format or "") and value >= 0 and value % 1 == 0:
        return str(int(value)).zfill(len(number_format))
    return value
