"""Which draft the Data page shows: that of an upload, a scenario, a bundled set or another page's sites."""

from dataclasses import dataclass, field

from emsp_core import InputError, Sites, scenario
from emsp_core.readers import decode
from emsp_core.readers.travel import TravelFile
from emsp_core.scenario.loading import is_scenario_source
from emsp_ui.data.draft import Draft
from emsp_ui.session import state

_FIRST_LINES = 12
_ROADS_GO_ELSEWHERE = "Open a file of locations first, and then bring the roads under “Distances”, with “Along roads”."


@dataclass
class DataPage:
    draft: Draft = field(default_factory=Draft)
    upload: Draft | None = None
    """The last file or pasted rows, kept while the user looks at other sites."""
    seen: Sites | None = None
    """The session's sites when this page was last drawn."""
    refusal: str | None = None
    """Why the last file could not be opened at all."""
    refused_text: str = ""
    """How that file starts, if it is text."""

    def catch_up(self) -> bool:
        """Takes in what has happened since the last run. True if distances have arrived."""
        with state.turn():
            self._follow_session()
            return self.draft.catch_up()

    def _follow_session(self) -> None:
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
                draft = Draft(file=TravelFile(data, label))
                draft.read()
                self.draft = self.upload = draft
        except InputError as error:
            why = _ROADS_GO_ELSEWHERE if label.lower().endswith(".pbf") else error
            self.refusal, self.refused_text = f"{label} was not opened. {why}", _first_lines(data)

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


def _first_lines(data: bytes) -> str:
    try:
        start = data[:4_000]
        lines = decode(start if b"\0" in start else start.rpartition(b"\n")[0] or start)[0].split("\n")
    except InputError:
        return ""
    return "\n".join(line[:200] for line in lines[:_FIRST_LINES])


def current() -> DataPage:
    return state.page_state(DataPage)
