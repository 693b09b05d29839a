"""Reads the values of options. The library judges whether they make sense."""

import csv
import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from decimal import Decimal

MOST_VALUES = 10_000
_QUOTA = re.compile(r"(.*?)=\s*(?:(\d{0,18})\s*\.\.\s*(\d{0,18})|(\d{1,18}))\s*(?:,|$)", re.DOTALL)


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise ArgumentTypeError(f"needs a plain number of at least 0, such as 2.5, not {text!r}")
    return value


def whole(least: int, most: int = 10**15) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch(r"\s*\d{1,18}\s*", text) or not least <= int(text) <= most:
            limits = f"of at least {least}" if most == 10**15 else f"from {least} to {most}"
            raise ArgumentTypeError(f"needs a whole number {limits}, not {text!r}")
        return int(text)

    return read


def separation(text: str) -> float | str:
    try:
        return "max" if text.strip().lower() == "max" else number(text)
    except ArgumentTypeError:
        raise ArgumentTypeError(f"needs a number of at least 0 with no unit, or max, not {text!r}") from None


def amount(text: str) -> float | str:
    try:
        value = number(text.strip().removesuffix("%"))
    except ArgumentTypeError:
        raise ArgumentTypeError(f"needs a number of at least 0, or a share such as 20%, not {text!r}") from None
    return text.strip() if "%" in text else value


def names(text: str) -> list[str]:
    """Separated by commas; one that holds a comma goes in double quotes."""
    try:
        return [name.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row if name]
    except csv.Error:
        raise ArgumentTypeError("needs a list such as A,B,C") from None


def quotas(text: str) -> list[tuple[str, tuple[int | None, int | None]]]:
    found: list[tuple[str, tuple[int | None, int | None]]] = []
    position = 0
    while position < len(text) or not found:
        if not (match := _QUOTA.match(text, position)):
            raise ArgumentTypeError(f"needs VALUE=MIN..MAX, such as NSW=2..10, NSW=2.. or NSW=..10, not {text!r}")
        value, least, most, exactly = match.groups()
        least, most = (int(limit) if limit else None for limit in (exactly or least, exactly or most))
        found.append((value.strip(), (least, most)))
        position = match.end()
    return found


def series(read: Callable[[str], float | str]) -> Callable[[str], list[float | str]]:
    """A list such as 0,50,100, in which START:STOP:STEP stands for a run of values."""

    def read_all(text: str) -> list[float | str]:
        values = [read(value) for part in names(text) for value in (_run(part) if ":" in part else [part])]
        if not values:
            raise ArgumentTypeError("needs a list such as 0,50,100, or START:STOP:STEP")
        return values

    return read_all


def _run(text: str) -> list[str]:
    parts, suffix = [part.strip().removesuffix("%") for part in text.split(":")], "%" if "%" in text else ""
    numbers = [Decimal(repr(number(part))) for part in parts]  # in decimal, so that 0:0.3:0.1 ends on 0.3
    if len(numbers) != 3 or not numbers[2] or numbers[0] > numbers[1]:
        raise ArgumentTypeError(f"needs START:STOP:STEP with a step above 0, such as 0:250:10, not {text!r}")
    start, stop, step = numbers
    if (steps := (stop - start) / step) >= MOST_VALUES:
        raise ArgumentTypeError(f"{text!r} is more than {MOST_VALUES:,} values; use a larger step")
    return [f"{(start + index * step).normalize():f}{suffix}" for index in range(int(steps) + 1)]
