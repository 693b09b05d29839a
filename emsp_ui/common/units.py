"""Numbers in the unit that the user reads them in. Rules and results stay in the library's."""

import re
from dataclasses import dataclass
from typing import TypeVar

from emsp_core.common import words
from emsp_ui.common.text import escape
from emsp_ui.session import state

_Figure = TypeVar("_Figure", float, float | None)
KM_IN = {"km": 1.0, "m": 0.001, "mi": 1.609344}
_KILOMETRES = re.compile(r"(?<![\w.,])(\d[\d,]*(?:\.\d+)?) km\b")


@dataclass(frozen=True)
class Scale:
    unit: str = ""
    per: float = 1.0
    """The library's units in one of these."""

    def shown(self, value: _Figure) -> _Figure:
        return value if value is None or self.per == 1 else float(f"{value / self.per:.10g}")

    def meant(self, number: float) -> float:
        """The inverse of `shown`."""
        return number if self.per == 1 else float(f"{number * self.per:.14g}")

    def text(self, value: float | None, digits: int = 4) -> str:
        if value is None:
            return "–"
        return f"{words.number(self.shown(value), digits)}{'' if self.unit == '%' else ' '}{self.unit}".strip()

    def titled(self, name: str) -> str:
        return f"{name} ({self.unit})" if self.unit else name

    def label(self, name: str) -> str:
        """As `titled`, for a widget, where Markdown is live."""
        return f"{name} ({escape(self.unit)})" if self.unit else name


def scale_of(unit: str) -> Scale:
    """For lengths that the library gives in this unit."""
    chosen = state.current().length_unit
    return Scale(chosen, KM_IN[chosen]) if unit == "km" else Scale(unit)


def library_unit() -> str:
    """The unit of the session's problem, which is known even while its rules contradict each other."""
    session = state.current()
    sites, distance = session.sites, session.rules.get("distance")
    if sites.matrix is not None and distance is None:
        return sites.unit
    if not sites.geographic:
        return "units"
    return "degrees" if distance == "euclidean" else "km"


def lengths() -> Scale:
    return scale_of(library_unit())


def retold(sentence: str) -> str:
    """One of the library's sentences, with its kilometres in the user's unit."""
    scale = scale_of("km")
    if scale.per == 1:
        return sentence
    return _KILOMETRES.sub(lambda length: scale.text(float(length[1].replace(",", "")), 5), sentence)
