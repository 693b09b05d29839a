"""The kinds of value that a rule's keyword can take: as Python, as text in an option or a link, and as JSON."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from emsp_core.common.arguments import whole_number
from emsp_core.common.json_field import Field
from emsp_core.errors import InputError
from emsp_core.sites import Sites


class Kind:
    """Text that is kept as it is. Subclasses change what they must."""

    default: Any = None
    metavar: str | None = "TEXT"
    """What `--help` calls the value; None if no option can give it."""
    linkable = True
    goals: Sequence[str] = ()
    """The words, "max" or "min", that may stand for a number."""

    def tidy(self, name: str, value: Any) -> Any:
        """The value as a `Problem` keeps it, from anything but None that a program may pass."""
        return value

    def split(self, argument: str) -> list[str]:
        """The items in one argument of the command line."""
        return [argument]

    def parse(self, items: Sequence[str]) -> Any:
        """The value that these items spell. A `ValueError` says what is needed instead."""
        return items[-1]

    def spell(self, value: Any) -> list[str]:
        """The inverse of `parse`."""
        return [str(value).removesuffix(".0") if isinstance(value, float) else str(value)]

    def store(self, value: Any, sites: Sites) -> Any:
        return value

    def restore(self, stored: Field) -> Any:
        return stored.text()

    def merge(self, stored: Any, given: Any) -> Any:
        """What is left of a scenario's value once another is given."""
        return given


@dataclass(frozen=True)
class Keyword:
    kind: Kind
    help: str
    option: str = ""
    """Its name in options and links, where that is not the keyword's own."""
    replaces: tuple[str, ...] = ()
    """The keywords of a scenario that lose their meaning when this one is changed."""
    sweep: str = ""
    """The keyword of `sweep` that varies it."""


def keyword(kind: Kind, help: str, **more: Any) -> Any:
    """Declares a field of `Problem`."""
    metadata = {"keyword": Keyword(kind, help, **more)}
    if isinstance(kind.default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=kind.default, metadata=metadata)


class Column(Kind):
    metavar = "COL"

    def tidy(self, name: str, value: Any) -> str:
        if not isinstance(value, str):
            raise InputError(f"The {name} must be the name of one column.")
        return value


class Choice(Kind):
    def __init__(self, *choices: str, default: str | None = None) -> None:
        self.choices, self.default, self.metavar = choices, default, "{" + ",".join(choices) + "}"

    def tidy(self, name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in self.choices:
            raise InputError(f"There is no {name} {value!r}. Use {' or '.join(self.choices)}.")
        return value


class Whole(Kind):
    def __init__(self, least: int, goals: Sequence[str] = (), metavar: str = "N") -> None:
        self.least, self.goals, self.metavar = least, goals, metavar

    def tidy(self, name: str, value: Any) -> int | str:
        return value if isinstance(value, str) and value in self.goals else whole_number(name, value, self.least)

    def parse(self, items: Sequence[str]) -> int | str:
        if (text := items[-1].strip().lower()) in self.goals:
            return text
        if not re.fullmatch(r"[0-9]{1,15}", text) or int(text) < self.least:
            raise ValueError(", or ".join([f"a whole number of at least {self.least}", *self.goals]))
        return int(text)

    def restore(self, stored: Field) -> int | str:
        return stored.value if stored.value in self.goals else stored.whole()


class Number(Kind):
    """A length, or with `share`, an amount that may also be written as "20%"."""

    def __init__(
        self, metavar: str, *, goal: str = "", share: bool = False, signed: bool = False, default: float | None = None
    ) -> None:
        self.metavar, self.goals, self.share, self.signed, self.default = metavar, goal.split(), share, signed, default
        number = "a number" if signed else "a number of at least 0"
        ways = [f"{number}, or a share such as 20%" if share else f"{number} with no unit", goal]
        self._needed = ", or ".join(filter(None, ways))

    def tidy(self, name: str, value: Any) -> float | str:
        if isinstance(value, str) and value in self.goals:
            return value
        share = self.share and is_share(value)
        try:
            number = math.nan if isinstance(value, bool) else float(value.strip()[:-1] if share else value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number) or (number < 0 and (share or not self.signed)):
            raise InputError(f"The {name} must be {self._needed}, not {value!r}.")
        return value if share else number

    def parse(self, items: Sequence[str]) -> float | str:
        try:
            return self.tidy("", items[-1].strip().lower())
        except InputError:
            raise ValueError(self._needed) from None

    def restore(self, stored: Field) -> float | str:
        return stored.number_or_text()


class Texts(Kind):
    """Site ids, or with another `metavar`, any list of texts."""

    default, metavar = (), "ID,..."

    def tidy(self, name: str, value: Any) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(str, listed(value))))

    def split(self, argument: str) -> list[str]:
        return comma_separated(argument)

    def parse(self, items: Sequence[str]) -> tuple[str, ...]:
        return tuple(items)

    def spell(self, value: Any) -> list[str]:
        return list(listed(value))

    def store(self, value: Any, sites: Sites) -> list[str]:
        return list(value)

    def restore(self, stored: Field) -> tuple[str, ...]:
        return stored.texts()


def listed(given: Any) -> tuple[Any, ...]:
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


def is_share(value: Any) -> bool:
    return isinstance(value, str) and value.strip().endswith("%")


def amount_of(given: float | str | None, total: float) -> float | None:
    """A limit as an amount, even if it was given as a share of this total. None if there is none, or it is a goal."""
    if isinstance(given, str):
        return float(given.strip()[:-1]) * total / 100 if is_share(given) else None
    return given


def comma_separated(text: str) -> list[str]:
    """An item that holds a comma goes in double quotes."""
    try:
        return [name.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row if name]
    except csv.Error:
        raise ValueError("a list such as A,B,C") from None
