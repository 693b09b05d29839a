"""How a site is drawn, on the map and in the legend alike."""

from dataclasses import dataclass
from typing import Any

from emsp_core.exports import palette


@dataclass(frozen=True)
class Symbol:
    colour: palette.Colour
    shape: str = "circle"
    """One of `palette.SHAPES`."""
    radius: float = 5.0
    """In pixels."""
    hollow: bool = False
    opacity: float = 1.0
    dashed: bool = False

    def data(self) -> dict[str, Any]:
        return vars(self) | {"colour": palette.css(self.colour)}

    def entry(self, label: str) -> dict[str, Any]:
        """A line of the legend."""
        return {"symbol": self.data(), "label": label}
