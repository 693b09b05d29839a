"""Undo and redo. The frame notes the state around every run, so a page needs no code for them."""

from dataclasses import dataclass, field
from typing import Any

from emsp_core import Sites
from emsp_ui.session import state
from emsp_ui.session.settings import Rules
from emsp_ui.session.snapshots import copied

MOST_STEPS = 50
_PAGES = ("emsp_ui.data.", "emsp_ui.explore.")  # their state says how the sites came about: a file, filters, a seed


@dataclass(frozen=True)
class Moment:
    """The sites and the rules, with the state of the pages that set them."""

    sites: Sites
    rules: Rules
    suggested: Rules | None
    own_sites: Sites | None
    own_plan: tuple[str, ...] | None
    pages: dict[str, Any]

    @classmethod
    def now(cls) -> "Moment":
        session = state.current()
        pages = {key: page for key, page in state.lasting().items() if key.startswith(_PAGES)}
        settings = dict(session.rules), session.suggested, session.own_sites, session.own_plan
        return cls(session.sites, *settings, copied(pages))

    @property
    def settings(self) -> tuple[Sites, Rules, tuple[str, ...] | None]:
        return self.sites, self.rules, self.own_plan

    def restore(self) -> None:
        session = state.current()
        state.put_back(copied(self.pages), instead_of=_PAGES)
        session.own_plan = None
        session.use_sites(self.sites, self.rules, keep=False)
        session.own_plan = self.own_plan
        session.suggested, session.own_sites = self.suggested, self.own_sites or session.own_sites


@dataclass
class History:
    past: list[Moment] = field(default_factory=list)
    present: Moment | None = None
    future: list[Moment] = field(default_factory=list)

    def note(self) -> None:
        """Makes a step of whatever has changed in the sites, the rules or the user's own plan since the last call."""
        with state.turn():
            before, self.present = self.present, Moment.now()
            if before and before.settings != self.present.settings:
                self.past, self.future = [*self.past, before][-MOST_STEPS:], []

    def undo(self) -> None:
        self._move(self.past, self.future)

    def redo(self) -> None:
        self._move(self.future, self.past)

    def clear(self) -> None:
        self.past, self.present, self.future = [], None, []

    def _move(self, source: list[Moment], target: list[Moment]) -> None:
        with state.turn():
            if source and self.present:
                source[-1].restore()
                target.append(self.present)
                self.present = source.pop()


def history() -> History:
    return state.page_state(History)
