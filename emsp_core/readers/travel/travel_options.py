"""What the user says about travel distances."""

from dataclasses import dataclass
from typing import Any

from emsp_core.common.numerals import is_number
from emsp_core.common.words import name_list, shown
from emsp_core.errors import InputError
from emsp_core.readers.matrices import LARGEST
from emsp_core.readers.travel.access import TRAVELS
from emsp_core.readers.travel.two_way import TWO_WAY

MEASURES = ("distance", "time")
_LONGEST_UNIT = 30


@dataclass(frozen=True, eq=False)
class TravelOptions:
    """The travel keywords of `load_sites`. None is the default of each."""

    distances: Any = None
    distance_column: str | None = None
    two_way: str | None = None
    missing: float | None = None
    unit: str | None = None
    roads: Any = None
    travel: str | None = None
    measure: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("two_way", TWO_WAY), ("travel", TRAVELS), ("measure", MEASURES)):
            if (value := getattr(self, name)) is not None and not (isinstance(value, str) and value in choices):
                raise InputError(f"{_flag(name)} must be one of {name_list(choices)}, not {shown(value)}.")
        if self.missing is not None and not (is_number(self.missing) and 0 <= self.missing <= LARGEST):
            raise InputError(f"--missing must be a number from 0 to {LARGEST:g}, not {shown(self.missing)}.")
        if self.unit is not None and not is_unit(self.unit):
            raise InputError(f"--unit must be a short name, such as 'min' or 'km', not {shown(self.unit)}.")
        if self.roads is None:
            self.refuse("travel", "measure", because="there are no --roads")
        else:
            self.refuse("distances", "distance_column", "missing", because="--roads gives the distances")

    def given(self, *names: str) -> list[str]:
        return [name for name in names or vars(self) if getattr(self, name) is not None]

    def refuse(self, *names: str, because: str) -> None:
        if given := self.given(*names):
            raise InputError(f"{_flag(given[0])} has nothing to apply to, as {because}. Leave it out.")


def is_unit(name: Any) -> bool:
    return isinstance(name, str) and name.isprintable() and 0 < len(name.strip()) <= len(name) <= _LONGEST_UNIT


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
