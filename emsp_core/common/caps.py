"""How much input we take. Each limit is checked before the memory is spent."""

from emsp_core.errors import InputError

MAX_UPLOAD_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_SITES = 2_000_000
MAX_MATRIX_ROWS = 10_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
"""Parquet and Excel store a blank or repeated cell in almost no space, so a small file can stand for a vast table."""
MAX_ELEMENTS = 20_000_000
"""An element of JSON or XML takes three bytes in a file and a hundred in memory."""
MAX_NESTING = 2
"""Archives within archives: each may unpack to the whole limit, and one can be made to hold itself."""


def check_upload_size(size: int) -> None:
    if size > MAX_UPLOAD_BYTES:
        raise InputError(
            f"The upload is over the limit of {MAX_UPLOAD_BYTES / 2**20:g} MB. "
            "Remove columns that you do not need, or save it as Parquet."
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The data is over the limit of {MAX_UNPACKED_BYTES / 2**30:g} GB unpacked. "
            "Keep only the rows and columns that you need."
        )


def check_site_count(count: int) -> None:
    if count > MAX_SITES:
        raise InputError(f"There are more rows than the limit of {MAX_SITES:,} sites. Keep only real candidates.")


def check_matrix_rows(count: int) -> None:
    if count > MAX_MATRIX_ROWS:
        raise InputError(
            f"A distance matrix of {count:,} rows is over the limit of {MAX_MATRIX_ROWS:,}. "
            "Give coordinates instead, or use fewer sites."
        )


def check_table_shape(rows: int, columns: int) -> None:
    check_site_count(rows)
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"The table, with {columns:,} columns, is over the limit of {MAX_COLUMNS:,} columns "
            f"or {MAX_CELLS:,} cells. Remove columns that you do not need."
        )


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"The file is packed more than {MAX_NESTING} times over. Unpack it, and use the file inside.")


def check_markup(elements: int) -> None:
    if elements > MAX_ELEMENTS:
        raise InputError(
            f"The file is over the limit of {MAX_ELEMENTS:,} JSON or XML elements. "
            "Simplify its shapes, or save it as a GeoPackage."
        )
