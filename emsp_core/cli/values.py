"""Reads the values of options. The library judges whether they make sense."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from emsp_core.rules import Kind
from emsp_core.rules.keywords import comma_separated

MOST_VALUES = 10_000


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


def names(text: str) -> list[str]:
    try:
        return comma_separated(text)
    except ValueError as error:
        raise ArgumentTypeError(f"needs {error}") from None


def of_kind(kind: Kind, arguments: Sequence[str]) -> Any:
    """A rule's value, from every time that its option was given."""
    try:
        return kind.parse([item for argument in arguments for item in kind.split(argument)])
    except ValueError as error:
        raise ArgumentTypeError(f"needs {error}, not {arguments[-1]!r}") from None


def series(kind: Kind) -> Callable[[str], list[float | str]]:
    """A list such as 0,50,100, in which START:STOP:STEP stands for a run of values."""

    def read_all(text: str) -> list[float | str]:
        values = [of_kind(kind, [one]) for part in names(text) for one in (_run(part) if ":" in part else [part])]
        if not values:
            raise ArgumentTypeError("needs a list such as 0,50,100, or START:STOP:STEP")
        return values

    return read_all


def _run(text: str) -> list[str]:
    parts, suffix = [part.strip().removesuffix("%") for part in text.split(":")], "%" if "%" in text else ""
    numbers = [Decimal(repr(_signed(part))) for part in parts]  # in decimal, so that 0:0.3:0.1 ends on 0.3
    if len(numbers) != 3 or numbers[2] <= 0 or numbers[0] > numbers[1]:
        raise ArgumentTypeError(f"needs START:STOP:STEP with a step above 0, such as 0:250:10, not {text!r}")
    start, stop, step = numbers
    if (steps := (stop - start) / step) >= MOST_VALUES:
        raise ArgumentTypeError(f"{text!r} is more than {MOST_VALUES:,} values; use a larger step")
    return [f"{(start + index * step).normalize():f}{suffix}" for index in range(int(steps) + 1)]


def _signed(text: str) -> float:
    return -number(text[1:]) if text.startswith("-") else number(text)
