"""CSV, TSV and other delimited text."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from emsp_core.common.caps import MAX_MATRIX_ROWS, MAX_SITES, check_site_count, check_table_shape
from emsp_core.common.formula_guard import GUARDED, unguard
from emsp_core.common.words import shown
from emsp_core.errors import InputError
from emsp_core.readers.aligned import aligned_rows
from emsp_core.readers.columns import looks_numeric
from emsp_core.readers.contents import Contents
from emsp_core.readers.grids import HEAD, named_header, read_grid
from emsp_core.readers.positions.pairs import could_be_pair
from emsp_core.readers.quotes import StrayQuotes

# On a tie the earlier wins: commas also come as decimal marks, and spaces come in names.
_FORMATS = {
    "\t": "Tab-separated text",
    ";": "Semicolon-separated text",
    "|": "Bar-separated text",
    ",": "CSV",
    " ": "Space-separated text",
}
_DECLARED = re.compile(r'\s{0,100}"?sep=([^\n"])"?[,;\t]{0,2000}\n', re.IGNORECASE)
_END = "\0"  # decoded text never holds this
_LONGEST_CELL = 2**26  # an outline as WKT is far over the csv module's default
_SAMPLE = 200_000
_ONLY_TEXT = "The quote that starts on line {}, and any like it, is taken as part of the text."
_RUNS_ON = (
    "A quoted value that starts on line {} runs over lines that look like rows of their own. "
    "If they are, remove the stray quote."
)


def read_delimited(text: str) -> Contents:
    lines = text.count("\n")
    if lines > 3 * MAX_SITES:  # too many even with blank lines between the rows
        check_site_count(MAX_SITES + 1)
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = find_delimiter(text[:_SAMPLE])
    if lines > MAX_SITES + HEAD:  # counting is several times quicker than building the table
        check_site_count(sum(1 for _ in islice(_rows(text, delimiter, {}), MAX_SITES + HEAD + 1)) - HEAD)
    if (delimiter == " " or delimiter not in text[:1000]) and (aligned := aligned_rows(text)) is not None:
        return read_grid(lambda: iter(aligned), "Aligned text")
    quotes: dict[str, int] = {}
    guarded: list[str] = []
    has_guards = GUARDED.search(text) is not None

    def rows() -> Iterator[list[str]]:
        found = _rows(text, delimiter, quotes)
        return _unguarded(found, guarded) if has_guards else found

    contents = read_grid(rows, _FORMATS.get(delimiter, "Text"), "." if delimiter == "," else None)
    notices = [*contents.notices, *(notice.format(line) for notice, line in quotes.items())]
    if guarded:
        notices.append(f"Dropped the apostrophe that marks text for a spreadsheet, as in {shown(guarded[0])}.")
    return replace(contents, notices=tuple(notices))


def find_delimiter(sample: str) -> str:
    """The separator that reveals a header with coordinates, else the one that gives rows of even length."""

    def merit(delimiter: str) -> tuple[bool, bool, float]:
        head = _head(sample, delimiter)
        width, count = Counter(len(row) for row in reversed(head)).most_common(1)[0] if head else (0, 0)
        if delimiter == " " and not any(sum(map(looks_numeric, row[:50])) > 1 for row in head):
            width = 0
        split = width > 1
        return split and named_header(head) is not None, split, count / len(head) if split else delimiter == ","

    merits = {delimiter: merit(delimiter) for delimiter in _FORMATS if delimiter == "," or delimiter in sample}
    best = max((delimiter for delimiter in merits if delimiter != " "), key=merits.__getitem__)
    return " " if merits.get(" ", ())[:2] > merits[best][:2] else best


def _head(sample: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(_lines(sample, delimiter), delimiter=delimiter, skipinitialspace=True)
    return list(islice((row for row in reader if "".join(row).strip()), HEAD))


def _usual_width(sample: str, delimiter: str) -> int:
    head = _head(sample, delimiter)
    if (header := named_header(head)) is not None:
        return len(head[header])
    if delimiter in "\t|":
        head = [line.split(delimiter) for line in sample.split("\n", HEAD)[:HEAD] if delimiter in line]
    return Counter(map(len, head)).most_common(1)[0][0] if head else 0


def _rows(text: str, delimiter: str, quotes: dict[str, int]) -> Iterator[list[str]]:
    """The filled rows. Notes in `quotes` what is to be said about stray ones, with the first line for each."""
    reader = csv.reader(chain(_lines(text, delimiter), [_END]), delimiter=delimiter, skipinitialspace=True)
    strays = StrayQuotes(text, delimiter, _usual_width(text[:_SAMPLE], delimiter)) if '"' in text else None
    line = 1
    try:
        for row in reader:
            first, line = line, reader.line_num + 1
            if strays and (line > first + 1 or len(row) != strays.width or strays.everywhere):
                unclosed = line > first + 1 and row[-1].endswith(_END)
                if (not unclosed or delimiter != ",") and (mended := strays.mend(first, line - 1)):
                    if mended != [row]:
                        quotes.setdefault(_ONLY_TEXT, first)
                    yield from mended
                    continue
                if unclosed:
                    raise InputError(f"A quote that opens on line {first} is never closed. Close it or remove it.")
                if any(_holds_a_row(cell, delimiter, len(row)) for cell in row if "\n" in cell):
                    quotes.setdefault(_RUNS_ON, first)
            if "".join(row).strip() not in ("", _END):
                yield row
    except csv.Error:
        raise InputError(f"The value that starts on line {line} is far too long. Look for a stray quote.") from None


def _holds_a_row(cell: str, delimiter: str, width: int) -> bool:
    return cell.count(delimiter) >= max(width - 1, 2) and not could_be_pair(cell)


def _unguarded(rows: Iterator[list[str]], first: list[str]) -> Iterator[list[str]]:
    """Notes in `first` the first cell that loses an apostrophe."""
    for row in rows:
        plain = list(map(unguard, row))
        if not first and plain != row:
            first.append(next(cell for cell in row if unguard(cell) != cell))
        yield plain


def _lines(text: str, delimiter: str) -> Iterator[str]:
    for match in re.finditer(r".+\n?|\n", text):
        line = match[0]
        if len(line) > _SAMPLE and '"' not in line and line.count(delimiter) > 100 * MAX_MATRIX_ROWS:
            check_table_shape(1, line.count(delimiter))
        yield line.strip() + "\n" if delimiter == " " else line
