"""Rows, columns and cells as messages name them: enough to find them, however large the file."""

from collections.abc import Collection
from itertools import islice
from typing import Any


def shown(cell: Any) -> str:
    text = str(cell)
    return repr(text if len(text) <= 50 else text[:49] + "…")


def row_list(rows: Collection[int], most: int = 10) -> str:
    """Such as "row 3" or "rows 3, 8 and 120 more"."""
    return ("row " if len(rows) == 1 else "rows ") + _joined([str(row) for row in islice(rows, most)], len(rows))


def name_list(names: Collection[Any], most: int = 30) -> str:
    return _joined([shown(name) for name in islice(names, most)], len(names)) or "none"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _joined(first: list[str], total: int) -> str:
    return ", ".join(first) + (f" and {total - len(first):,} more" if total > len(first) else "")
