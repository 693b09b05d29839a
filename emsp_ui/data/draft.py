"""The Data page's state: a source, the user's corrections and filters, and the sites that come of them.

Every change that gives usable sites goes to the session at once. One that does not leaves the session as it was.
"""

from dataclasses import dataclass, field, replace
from typing import Any

from emsp_core import InputError, Problem, Sites, scenario
from emsp_core.readers.contents import Contents
from emsp_core.readers.files import read_upload
from emsp_core.readers.reading import Choices, Reading, interpret
from emsp_core.scenario.loading import is_scenario_source
from emsp_ui.data.filters import Filters
from emsp_ui.session import state


@dataclass
class Draft:
    whole: Sites | None = None
    """The sites before any filter; None while the file cannot be understood."""
    data: bytes = b""
    contents: Contents | None = None
    """None for sites that came ready made: a bundled set, a scenario's, or random ones."""
    choices: Choices = field(default_factory=Choices)
    reading: Reading | None = None
    filters: Filters = field(default_factory=Filters)
    given: Sites | None = None
    """What this draft last gave to the session."""
    error: str | None = None
    notices: tuple[str, ...] = ()

    def correct(self, **choices: Any) -> None:
        assert self.contents is not None
        self.choices = replace(self.choices, **choices)
        try:
            self.reading = interpret(self.contents, self.choices)
        except InputError as error:
            self.whole, self.reading, self.error = None, None, str(error)
        else:
            self.whole = self.reading.sites
            self.narrow(self.filters.within(self.whole))

    def switch_part(self, part: str) -> None:
        assert self.contents is not None
        try:
            contents = read_upload(self.data, part)
        except InputError as error:
            self.error = str(error)
        else:
            self.contents, self.choices = replace(contents, label=self.contents.label), Choices()
            self.filters, self.given = Filters(), None
            self.correct()

    def narrow(self, filters: Filters) -> None:
        assert self.whole is not None
        self.filters, self.error, self.notices = filters, None, ()
        try:
            sites = filters.apply(self.whole)
        except InputError as error:
            self.error = str(error)
        else:
            self._give(sites)

    def _give(self, sites: Sites) -> None:
        session, rules = state.current(), None
        if sites is session.sites:
            self.given = sites
            return
        # A separation in km means nothing once the same numbers are read as a plane.
        if self.given is session.sites and sites.geographic == session.sites.geographic:
            try:
                Problem(sites, **session.rules)
                rules = session.rules
            except InputError as error:
                self.notices = (f"The rules were reset, because they do not suit these sites. {error}",)
        session.use_sites(sites, rules)
        self.given = sites


@dataclass
class DataPage:
    draft: Draft = field(default_factory=Draft)
    upload: Draft | None = None
    """The last file or pasted rows, kept while the user looks at other sites."""
    seen: Sites | None = None
    """The session's sites when this page was last drawn."""
    refusal: str | None = None
    """Why the last file could not be opened at all."""

    def follow_session(self) -> None:
        """Shows the session's sites if another page has changed them."""
        sites = state.current().sites
        if sites is not self.seen and sites is not self.draft.given:
            own = self.upload if self.upload and self.upload.given is sites else None
            self.draft, self.refusal = own or Draft(sites, given=sites), None
        self.seen = sites

    def open(self, data: bytes, label: str) -> None:
        self.refusal = None
        try:
            if is_scenario_source(data):
                self._open_scenario(data)
            else:
                self.draft = self.upload = Draft(data=data, contents=replace(read_upload(data), label=label))
                self.draft.correct()
        except InputError as error:
            self.refusal = f"{label} was not opened. {error}"

    def pick(self, dataset: str | None) -> None:
        """Switches to a bundled set, or with None back to the upload."""
        self.refusal = None
        self.draft = self.upload if dataset is None and self.upload else Draft(state.bundled(str(dataset)))
        if self.draft.whole is not None:
            self.draft.narrow(self.draft.filters)

    def _open_scenario(self, data: bytes) -> None:
        opened, session = scenario.loads(data), state.current()
        session.open_scenario(opened)
        self.draft = Draft(session.sites, given=session.sites, notices=opened.warnings)


def current() -> DataPage:
    return state.page_state(DataPage)
