"""Where a table keeps its positions, and what comes of reading them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from emsp_core.common.arrays import Floats, Mask


@dataclass(frozen=True)
class Angle:
    """The columns that together hold one latitude or longitude."""

    numbers: tuple[str, ...]
    """Degrees, then perhaps minutes, then perhaps seconds."""
    hemisphere: str | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return self.numbers if self.hemisphere is None else (*self.numbers, self.hemisphere)


@dataclass(frozen=True)
class Position:
    """Where a table keeps its positions."""

    kind: Literal["degrees", "pair", "wkt", "planar", "shapes"]
    """ "wkt" stands for any shape that is written in a cell."""
    columns: tuple[str, ...] = ()
    """For "degrees", longitude then latitude; for "planar", x first."""
    angles: tuple[Angle, ...] = ()
    """For "degrees" that take more than a column each."""
    first: Literal["lat", "lon"] | None = None
    """For "pair", the axis that the user says comes first."""

    @property
    def used(self) -> set[str]:
        return {*self.columns, *(name for angle in self.angles for name in angle.columns)}

    def __str__(self) -> str:
        names = self.columns[::-1] if self.kind == "degrees" else self.columns
        return " and ".join(map(repr, names)) if names else "the file's shapes"


@dataclass(frozen=True)
class Offer:
    """Another way to read the file."""

    label: str
    choices: Mapping[str, Any]
    """The keywords of `load_sites` that give it."""


@dataclass
class Located:
    """Coordinates for every row, filled in step by step."""

    points: Floats
    crs: str | None = None
    """The name of the system that the numbers were in; None if they are planar."""
    faults: dict[str, Mask] = field(default_factory=dict)
    """For each reason to leave rows out, the rows. The first reason that applies is the one reported."""
    notices: list[str] = field(default_factory=list)
    unsure: bool = False
    """Whether a guess rests on so little that the user should look."""
    offers: list[Offer] = field(default_factory=list)

    def doubt(self, notice: str, *offers: Offer) -> None:
        self.notices.append(notice)
        self.offers += offers
        self.unsure = True
