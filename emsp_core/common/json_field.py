"""Typed access to a JSON document that nobody has vouched for."""

from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.errors import InputError

T = TypeVar("T")
_NUMBERS = {int, float}  # compared by exact type, because a bool is an int too
_LARGEST_WHOLE = 2**63


class Field:
    """A value and its place in the document. A missing key and a null are the same: not given."""

    def __init__(self, value: Any, place: str = "") -> None:
        self.value, self.place = value, place

    def __getitem__(self, key: str) -> "Field":
        return Field(self._as({dict}, "an object").get(key), f"{self.place}.{key[:40]}".lstrip("."))

    def refuse(self, needed: str) -> NoReturn:
        raise InputError(f"The scenario is damaged: {self.place!r} must be {needed}. Mend it, or save it again.")

    def optional(self, read: Callable[["Field"], T], default: Any = None) -> T | Any:
        return default if self.value is None else read(self)

    def items(self) -> list[tuple[str, "Field"]]:
        return [] if self.value is None else [(key, self[key]) for key in self._as({dict}, "an object")]

    def each(self) -> list["Field"]:
        values = [] if self.value is None else self._as({list}, "a list")
        return [Field(value, f"{self.place}[{index}]") for index, value in enumerate(values)]

    def text(self) -> str:
        return self._as({str}, "text")

    def flag(self) -> bool:
        return self._as({bool}, "true or false")

    def whole(self) -> int:
        if not 0 <= self._as({int}, "a whole number") < _LARGEST_WHOLE:
            self.refuse("a whole number of at least 0")
        return self.value

    def number(self) -> float:
        try:
            return float(self._as(_NUMBERS, "a number"))
        except OverflowError:
            self.refuse("a smaller number")

    def size(self) -> float:
        return self.number() if self.number() >= 0 else self.refuse("at least 0")

    def number_or_text(self) -> float | str:
        return self.value if isinstance(self.value, str) else self.number()

    def one_of(self, *choices: Any) -> Any:
        return self.value if self.text() in choices else self.refuse(f"one of {', '.join(choices)}")

    def list_of(self, kinds: set[type], needed: str, length: int | None = None) -> list[Any]:
        """A list checked in one pass, as it may be millions long."""
        values = self._as({list}, f"a list of {needed}")
        if not set(map(type, values)) <= kinds or length not in (None, len(values)):
            self.refuse(f"a list of {needed}" + ("" if length is None else f", {length:,} long"))
        return values

    def texts(self, length: int | None = None) -> tuple[str, ...]:
        return tuple(self.list_of({str}, "texts", length))

    def numbers(self, length: int | None = None) -> Floats:
        try:
            return np.array(self.list_of(_NUMBERS, "numbers", length), float)
        except OverflowError:
            self.refuse("a list of smaller numbers")

    def _as(self, kinds: set[type], needed: str) -> Any:
        return self.value if type(self.value) in kinds else self.refuse(needed)
