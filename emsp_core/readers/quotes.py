"""Quotes that are only text, as in 6" or a remark that opens one and never closes it."""

import csv
import re
from collections.abc import Sequence
from functools import cached_property

from emsp_core.common.numerals import readings

_QUOTED = re.compile(r'\s*"((?:[^"]|"")*)"\s*')
_JUDGED = 200


class StrayQuotes:
    """Gives lines back their own rows, where a quote ran them or their cells together."""

    def __init__(self, text: str, delimiter: str, width: int) -> None:
        self._text, self._delimiter, self.width = text, delimiter, width
        # Files with these separators are often written with no quoting at all.
        self._unquoted = delimiter in "\t|"
        self.everywhere = self._unquoted and '"' in text and self._opens_words()
        """Whether even rows of the right length have lost quotes."""

    @cached_property
    def _lines(self) -> list[str]:
        return self._text.split("\n")

    def mend(self, first: int, last: int) -> list[list[str]] | None:
        """Lines `first` to `last`, counted from 1, if each of them is a whole row."""
        lines = [line for line in self._lines[first - 1 : last] if line.strip()]
        if self.width < 2 or self._delimiter == " " or not lines or '"' not in lines[0]:
            return None
        rows = list(map(self._cells, lines))
        whole = [row for row in rows if len(row) == self.width]
        if len(rows[0]) != self.width or len(whole) < 0.8 * len(rows):
            return None
        return rows if self._unquoted or (len(rows) > 1 and _share_numbers(whole[:_JUDGED])) else None

    def _opens_words(self) -> bool:
        """Whether some cell is like: "Big" tree."""
        gap = re.escape(self._delimiter)
        return re.search(rf'"(?<![^{gap}\n]")[^"{gap}\n]+"(?!")[ ]*[^ {gap}\n]', self._text) is not None

    def _cells(self, line: str) -> list[str]:
        try:
            row = next(csv.reader([line], delimiter=self._delimiter, strict=True))
            if len(row) == self.width:
                return row
        except csv.Error:
            pass
        cells = line.split(self._delimiter)
        return [quoted[1].replace('""', '"') if (quoted := _QUOTED.fullmatch(cell)) else cell for cell in cells]


def _share_numbers(rows: Sequence[Sequence[str]]) -> bool:
    """Whether two columns are numbers in all these rows, as the lines of an address would not be."""
    return sum(all(map(readings, column)) for column in zip(*rows, strict=True)) > 1
