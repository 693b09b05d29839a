"""Where one solve ended up, for the next solve of a sweep to begin from."""

from dataclasses import dataclass
from typing import Any

from emsp_core.common.arrays import Indices


@dataclass
class Trail:
    """Only for problems with the same sites and distances. `auto` reads it as it starts, and then overwrites it."""

    sites: Indices | None = None
    """The working set."""
    cliques: tuple[Any, ...] = ()
    separation: tuple[str, float] = ("", 0.0)
    """The cliques hold under this rule, for this separation and any larger one."""
    cuts: tuple[Any, ...] = ()
    model: tuple[Any, ...] = ()
    """The cuts hold, whatever the rules, for an objective with this signature."""
    projection: Any = None
    """How the sites lie flat, with what has been measured there. It is too large to send to another process."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"projection": None}
