"""What Explore remembers about what the user is looking at."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

from emsp_core import Sites
from emsp_ui.session import state

T = TypeVar("T")


@dataclass
class Page:
    notices: list[str] = field(default_factory=list)
    """Warnings about the link or scenario that was opened last, shown until they are dismissed."""
    random: tuple[Sites, dict[str, int]] | None = None
    """The last generated sites, with the generator's arguments."""
    picked: tuple[str, str] | None = None
    """The fingerprint of the sites, and the id of the one that was clicked or searched for."""
    area: tuple[str, tuple[str, ...]] | None = None
    """The fingerprint of the sites, and the ids of those in the area that was drawn on the map."""
    lent: tuple[str, dict[str, tuple[Any, Any]]] | None = None
    """The fingerprint of the sites, and each rule that the last change of question set, before and after."""
    unfinished: dict[str, Any] = field(default_factory=dict)
    """Columns and limits that were entered, but are no rule until their other half is."""
    last_plan: tuple[str, tuple[str, ...]] | None = None
    """The fingerprint of the sites, and the user's own plan as it was when they went on to another question."""
    count_before_plan: int | None = None
    why_not: tuple[str, str] | None = None
    """The key of the solve, and the id of the site, that "Why not?" was asked about."""
    alternatives: tuple[str, int, int] | None = None
    """The key of the solve that alternatives were asked for, how many, and by how many sites they differ."""

    def pick(self, site_id: str | None) -> None:
        self.picked, self.area = None if site_id is None else (state.current().sites.fingerprint, site_id), None

    def pick_area(self, ids: tuple[str, ...]) -> None:
        self.picked, self.area = None, (state.current().sites.fingerprint, ids)

    @property
    def area_ids(self) -> tuple[str, ...] | None:
        return of_these_sites(self.area)

    @property
    def picked_id(self) -> str | None:
        return of_these_sites(self.picked)


def of_these_sites(noted: tuple[str, T] | None) -> T | None:
    """What was noted beside a fingerprint, unless other sites have come since."""
    return noted[1] if noted and noted[0] == state.current().sites.fingerprint else None


def current() -> Page:
    return state.page_state(Page)
