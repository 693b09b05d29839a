"""What Explore remembers about what the user is looking at."""

from dataclasses import dataclass, field

from emsp_core import Sites
from emsp_ui.session import state


@dataclass
class Page:
    notices: list[str] = field(default_factory=list)
    """Warnings about the link or scenario that was opened last, shown until they are dismissed."""
    random: tuple[Sites, dict[str, int]] | None = None
    """The last generated sites, with the generator's arguments."""
    picked: tuple[str, str] | None = None
    """The fingerprint of the sites, and the id of the one that was clicked or searched for."""
    why_not: tuple[str, str] | None = None
    """The key of the solve, and the id of the site, that "Why not?" was asked about."""
    alternatives: tuple[str, int, int] | None = None
    """The key of the solve that alternatives were asked for, how many, and by how many sites they differ."""

    def pick(self, site_id: str | None) -> None:
        self.picked = None if site_id is None else (state.current().sites.fingerprint, site_id)

    @property
    def picked_id(self) -> str | None:
        return self.picked[1] if self.picked and self.picked[0] == state.current().sites.fingerprint else None


def current() -> Page:
    return state.page_state(Page)
