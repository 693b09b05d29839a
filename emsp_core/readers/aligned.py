"""Text whose columns are set apart by spaces, though its values hold spaces too."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from emsp_core.common.caps import MAX_CELLS
from emsp_core.readers.grids import HEAD, named_header
from emsp_core.readers.matrices import find_matrix

Table = list[list[str]]

_RULE = re.compile(r"[-=_+ ]*")
_NUMBER = re.compile(r"[-+−]?\d+([.,]\d*)?°?[NSEW]?|[-+−]?\.\d+")
_JUDGED = 2_000


def aligned_rows(text: str) -> Table | None:
    """The rows, from any titles on; None if splitting at every space does as well, or nothing better is found."""
    lines = _filled(text[:200_000].split("\n"))[:_JUDGED]
    split = [line.split() for line in lines]
    start, headed = _start(split[:HEAD])
    even = len({len(row) for row in split[start : -1 if len(text) > 200_000 else None]}) < 2
    if (
        even
        or re.search(r'(^| )"[^"]* [^"]*"( |$)', "\n".join(lines[start:]), re.MULTILINE)
        or find_matrix(split[:HEAD])
    ):
        return None
    lines = _filled(text.split("\n"))
    for way in (_by_gutters, _by_wide_gaps, _by_one_text_column):
        if (rows := way(lines[start:], headed)) is not None:
            return [[line.strip()] for line in lines[:start]] + rows
    return None


def _filled(lines: list[str]) -> list[str]:
    return [line.rstrip() for line in lines if not _RULE.fullmatch(line)]


def _start(head: Table) -> tuple[int, bool]:
    """The line at which the table starts, and whether that line is a header."""
    data = [sum(bool(_NUMBER.fullmatch(word)) for word in row) > 1 for row in head]
    # Notes above a table may speak of its latitude and longitude too, so the header is the line before the numbers.
    first = next((i for i in range(len(head)) if all(data[i : i + 3])), 0)
    if first and named_header(head[first - 1 : first]) is not None:
        return first - 1, True
    if (named := named_header(head)) is not None:
        return named, True
    return (first - 1, True) if first and len(head[first - 1]) > 2 else (first, False)


def _by_gutters(lines: Sequence[str], headed: bool) -> Table | None:
    """Columns are parted by the places that are blank in every line."""
    body, width = lines[headed:], max(map(len, lines))
    if not body or width > 5_000 or width * len(body) > 10 * MAX_CELLS:
        return None
    used = np.zeros(width + 2, bool)
    for at in range(0, len(body), _JUDGED):
        letters = np.array(body[at : at + _JUDGED], f"U{width}").view(np.uint32).reshape(-1, width)
        used[1:-1] |= (letters > ord(" ")).any(axis=0)
    spans = np.flatnonzero(np.diff(used)).reshape(-1, 2).tolist()
    some = body[:: len(body) // _JUDGED + 1]
    if len(spans) < 2 or any(_is_two_columns([line[a:b].split() for line in some]) for a, b in spans):
        return None
    titles = _titles(lines[0], spans) if headed else [""] * len(spans)
    kept = [0] + [i for i in range(1, len(spans)) if titles[i] or not _runs_on(some, spans[i - 1], spans[i], headed)]
    edges = list(pairwise([*(spans[i][0] for i in kept), width]))
    return [[titles[i] for i in kept]] * headed + [[line[a:b].strip() for a, b in edges] for line in body]


def _is_two_columns(cells: Table) -> bool:
    """Whether a stretch holds a fraction and something else, so that the lines are not aligned after all."""
    mixed = [len(cell) > 1 and any(re.fullmatch(r"[-+−]?\d+[.,]\d\d+", word) for word in cell) for cell in cells]
    return 4 * sum(mixed) > len(cells) or all(len(c) > 1 and all(map(_NUMBER.fullmatch, c)) for c in cells)


def _titles(header: str, spans: list[list[int]]) -> list[str]:
    """Each word of the header goes to the column that it overlaps most, or is nearest to."""
    titles, last, end = [""] * len(spans), 0, -2
    for word in re.finditer(r"\S+", header):
        overlaps = [min(word.end(), b) - max(word.start(), a) for a, b in spans]
        place = int(np.argmax(overlaps))
        if overlaps[place] <= 0 and word.start() == end + 1:
            place = last
        elif overlaps[place] <= 0 and (titles[place] or word.end() < spans[place][0] - 2):
            continue  # the heading of an empty column
        titles[place], last, end = f"{titles[place]} {word[0]}".strip(), place, word.end()
    return titles


def _runs_on(lines: Sequence[str], left: list[int], right: list[int], headed: bool) -> bool:
    """Whether a stretch with no heading holds the later words of the one before it."""
    pairs = [(line[left[0] : right[0]], line[right[0] : right[1]]) for line in lines]
    filled = [(before, cell) for before, cell in pairs if cell.strip()]
    if any(before.endswith("  ") for before, _ in filled):
        return False
    numbers = all(_NUMBER.fullmatch(cell.strip()) for _, cell in filled)
    if headed:  # a compass point or the minutes of an angle belong under its heading too
        return True
    words = not any(re.search(r"\d", before) for before, _ in filled) and any(b != b.upper() for b, _ in filled)
    return 2 * len(filled) < len(lines) or (words and not numbers)


def _by_wide_gaps(lines: Sequence[str], headed: bool) -> Table | None:
    rows = [re.split(r" {2,}", line.strip()) for line in lines]
    return rows if len(rows[0]) > 1 and all(len(row) == len(rows[0]) for row in rows) else None


def _by_one_text_column(lines: Sequence[str], headed: bool) -> Table | None:
    """The words too many are one column's, if only one choice leaves each other column all numbers or all words."""
    rows = [line.split() for line in lines]
    body = rows[headed:]
    width = len(rows[0]) if headed else min(map(len, rows))
    if not body or not 2 < width < 50 or min(map(len, body)) < width:
        return None

    def joined(row: list[str], place: int) -> list[str]:
        end = place + len(row) - width + 1
        return [*row[:place], " ".join(row[place:end]), *row[end:]]

    def fits(place: int) -> bool:
        some = [joined(row, place) for row in body[:: len(body) // _JUDGED + 1]]
        kinds = [{bool(_NUMBER.fullmatch(cell)) for cell in column} for column in zip(*some, strict=True)]
        worded = all(not _NUMBER.fullmatch(row[place].split()[0]) for row in some)
        codes = all(re.search(r"\d", row[place].split()[0]) for row in some)
        return worded and not codes and all(len(kind) == 1 for kind in kinds)

    places = list(filter(fits, range(width)))
    return rows[:headed] + [joined(row, places[0]) for row in body] if len(places) == 1 else None
