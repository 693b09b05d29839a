"""Finding the minutes, seconds and hemisphere that belong to a column of degrees."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from emsp_core.common.numerals import readings
from emsp_core.common.words import name_list
from emsp_core.readers.contents import cell_text
from emsp_core.readers.headings import LATITUDE, LONGITUDE, any_of, word_of, words
from emsp_core.readers.positions.compass import compasses_for, terms_in
from emsp_core.readers.positions.located import Angle, Position

Samples = Mapping[str, Sequence[Any]]
"""Some cells of every column, in the table's order."""

MARKS = "°º˚'′’\"″”度分秒도분초 "
_DEGREES = "d, g, gr, gd, dd, deg, degree, degrees, grad, grader, graden, grado, grados, grau, graus, gradi, degrés"
_MINUTES = "m, mm, mn, mi, min, mins, minute, minutes, minuto, minutos, minuti, minuten, minutter, minuter, minuty"
_SECONDS = (
    "s, ss, sg, se, sec, secs, seg, sek, second, seconds, secondes, secondi, segundo, segundos, sekunden, sekundy"
)
_UNITS = (
    word_of(f"{_DEGREES}, stopnie, derece, derajat, град, градусы, 度, 도"),
    word_of(f"{_MINUTES}, dakika, menit, мин, минуты, 分, 분"),
    word_of(f"{_SECONDS}, seconden, sekunde, sekunder, saniye, detik, сек, секунды, 秒, 초"),
)
_AXES = [re.compile(rf"\b{axis}|{axis}\b") for axis in (LONGITUDE, LATITUDE)]
_SIDE = re.compile(rf"\b(hem\w*|{any_of('dir, direction, ref, h, полушарие, 半球')})\b")
_OWN_SIDE = (re.compile(r"\b(e ?w|w ?e|[el] ?o|o ?[ew]|e or w)\b"), re.compile(r"\b(n ?s|n or s)\b"))
_UNNAMED = re.compile(r"(column|unnamed) \d+|")
_LIMIT = re.compile(r"max")


def with_angles(position: Position, samples: Samples) -> Position:
    """The position, with whatever other columns complete its degrees."""
    numbers = [_numbers(name, axis, samples, position) for axis, name in enumerate(position.columns)]
    if len(numbers[0]) == len(numbers[1]):
        numbers = _with_twins(numbers, samples)
    beside = [_beside(columns, axis, samples) for axis, columns in enumerate(numbers)]
    if beside[0] and beside[1] and (sides := [side for side in beside[0] if side in beside[1]]):
        # Letters on the same side of both axes are no coincidence, whatever their headings.
        letters: list[str | None] = [found[sides[0]] for found in beside]
    else:
        letters = [_hemisphere(axis, samples, list(beside[axis].values()), position) for axis in (0, 1)]
    if letters[0] == letters[1]:
        letters = _lone_sides(samples, position)
    angles = tuple(Angle(tuple(columns), letter) for columns, letter in zip(numbers, letters, strict=True))
    plain = all(len(angle.columns) == 1 for angle in angles)
    return position if plain else Position("degrees", position.columns, angles)


def unheaded_angles(samples: Samples) -> Position | None:
    """With no header: as many numbers before a column of N and S as before one of E and W."""
    names = list(samples)
    ends = [next((i for i, name in enumerate(names) if _is_side(samples[name], axis)), 0) for axis in (0, 1)]
    size = abs(ends[0] - ends[1]) - 1
    if not 1 <= size <= min(3, *ends):
        return None
    angles = tuple(Angle(tuple(names[end - size : end]), names[end]) for end in ends)
    if all(len(_values(samples[name])) for angle in angles for name in angle.numbers):
        return Position("degrees", tuple(angle.numbers[0] for angle in angles), angles)
    return None


def is_fraction(heading: str) -> bool:
    """Whether a heading speaks of minutes or seconds."""
    return _unit(heading) in (1, 2)


def loose_ends(position: Position, samples: Samples) -> str | None:
    """What to tell the user if columns that were not used may hold part of the position."""
    free = [name for name in samples if name not in position.used]
    if sides := [name for name in free if re.match(r"hemis|quadrant", words(name))]:
        return f"Column {sides[0]!r} is not used. If it gives the hemisphere, put a minus on what is south or west."
    sizes = [len(angle.numbers) for angle in position.angles] or [1, 1]
    bare = [name for name, size in zip(position.columns, sizes, strict=True) if size == 1 and _is_whole(samples[name])]
    near = {name for column in bare for name in _after(column, samples)[:1]}
    minutes = [name for name in free if bare and (name in near or _unit(name) == 1) and _is_sixtieths(samples[name])]
    if bare and (len(minutes) > 1 or max(sizes) > 1):
        return (
            f"The degrees in {name_list(bare)} are whole, and no minutes were found for them, so the sites may be "
            "100 km off. If there are minutes, head the columns 'lat_deg', 'lat_min', 'lon_deg' and 'lon_min'."
        )
    return None


def _numbers(degrees: str, axis: int, samples: Samples, position: Position) -> list[str]:
    """The degrees, and the columns that are headed as their minutes and seconds."""
    found = [degrees]
    if not _is_whole(samples[degrees]):
        return found
    own = [name for name in samples if _AXES[axis].search(words(name))]
    if any(_LIMIT.search(words(name)) for name in own):  # then "min" is the least, not minutes
        own = []
    for unit in (1, 2):
        near = [name for name in _after(found[-1], samples)[:1] if not _AXES[1 - axis].search(words(name))]
        fitting = [
            name
            for name in (*near, *own)
            if name not in (*found, *position.columns) and _unit(name) == unit and len(_values(samples[name]))
        ]
        # Where there are two positions, as for a start and an end, the parts have the same other words.
        fitting = [name for name in fitting if name in near or _rest(name) == _rest(degrees)]
        if not fitting:
            break
        found.append(fitting[0])
    return found


def _with_twins(found: list[list[str]], samples: Samples) -> list[list[str]]:
    """Adds what follows whole numbers on both axes: numbers up to 60, under the same headings or under none."""
    for pair in zip(*(_after(numbers[-1], samples)[: 3 - len(numbers)] for numbers in found), strict=False):
        alike = _rest(pair[0]) == _rest(pair[1]) and not _LIMIT.search(_rest(pair[0]))
        whole = all(_is_whole(samples[numbers[-1]]) for numbers in found)
        unused = not set(pair) & {*found[0], *found[1]}
        if not (alike and whole and unused and all(_is_sixtieths(samples[name]) for name in pair)):
            break
        found = [[*numbers, name] for numbers, name in zip(found, pair, strict=True)]
    return found


def _lone_sides(samples: Samples, position: Position) -> list[str | None]:
    """Beside degrees with no signs: the table's only column of E and W, and its only one of N and S."""
    if not any(cell_text(cell).startswith("-") for name in position.columns for cell in samples[name]):
        letters = [name for name, cells in samples.items() if set(map(cell_text, cells)) <= set("NSEW")]
        across, up = ([name for name in letters if _is_side(samples[name], axis)] for axis in (0, 1))
        if len(across) == 1 == len(up):
            return [*across, *up]
    return [None, None]


def _beside(numbers: Sequence[str], axis: int, samples: Samples) -> dict[str, str]:
    """The columns of this axis's compass points that come just after and just before the numbers."""
    names = list(samples)
    before = names[: names.index(numbers[0])][-1:]
    sides = {"after": _after(numbers[-1], samples)[:1], "before": before}
    return {side: name for side, found in sides.items() for name in found if _is_side(samples[name], axis)}


def _hemisphere(axis: int, samples: Samples, beside: list[str], position: Position) -> str | None:
    """The column of this axis's compass points, if its heading and its place say that it belongs to the axis."""
    for name in dict.fromkeys((*beside, *samples)):
        text = words(name)
        anywhere = _AXES[axis].search(text) or _OWN_SIDE[axis].search(text) or text.startswith("hem")
        told = anywhere or (name in beside and (_SIDE.search(text) or _UNNAMED.fullmatch(text)))
        if told and name not in position.columns and _is_side(samples[name], axis):
            return name
    return None


def _is_side(cells: Sequence[Any], axis: int) -> bool:
    """Whether nearly all of these cells are a compass point of the axis, and nothing else."""
    texts = [text for text in map(cell_text, cells) if len(text) < 12 and not re.search(r"\d", text)]
    terms = [found[0] for text in texts if len(found := terms_in(text)) == 1 and len(text.split()) < 3]
    wanted = ("EW", "NS")[axis]
    compasses = [*compasses_for(terms), *(c for term in set(terms) for c in compasses_for([term]))]
    most = max(sum(compass.get(term, "?") in wanted for term in terms) for compass in compasses)
    return most > 0 and most >= 0.6 * len(cells)


def _unit(heading: str) -> int | None:
    """0, 1 or 2 if the heading speaks of degrees, minutes or seconds."""
    text = _without_axis(heading)
    signs = (r"[°º]", r"(?<!['′])['′](?!['′\w])", r"[\"″]|''|′′")
    found = [unit for unit in range(3) if _UNITS[unit].search(text) or re.search(signs[unit], heading)]
    return found[-1] if found else None


def _without_axis(heading: str) -> str:
    text = words(re.sub(r" \(\d+\)$|\.\d$", "", heading))  # as a repeated heading is numbered
    return "" if _UNNAMED.fullmatch(text) else " ".join(_AXES[0].sub(" ", _AXES[1].sub(" ", text)).split())


def _rest(heading: str) -> str:
    """A heading's words other than those for the axis and the unit."""
    text = _without_axis(heading)
    for unit in (*_UNITS, re.compile(r"\b(de|of|dec|decimal)\b")):
        text = unit.sub(" ", text)
    return " ".join(text.split())


def _after(name: str, samples: Samples) -> list[str]:
    names = list(samples)
    return names[names.index(name) + 1 :]


def _values(cells: Sequence[Any]) -> np.ndarray:
    """The sizes of the numbers among the cells; none if those are a minority."""
    texts = (re.sub(r"^[^\W\d]+|[^\W\d]+$", "", cell_text(cell)).strip(MARKS) for cell in cells)
    values = [min(map(abs, found.values())) for text in texts if (found := readings(text))]
    return np.array(values if 2 * len(values) >= len(cells) else [])


def _is_whole(cells: Sequence[Any]) -> bool:
    values = _values(cells)
    return len(values) > 0 and float(np.mean(values == np.floor(values))) > 0.6


def _is_sixtieths(cells: Sequence[Any]) -> bool:
    values = _values(cells)
    return len(values) > 0 and float(np.mean(values <= 60)) > 0.7
