"""The Data page's state: a source, the user's corrections, region and filters, and the sites that come of them.

Every change that gives usable sites goes to the session at once. One that does not leaves the session as it was.
"""

import io
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from emsp_core import InputError, Sites, scenario
from emsp_core.common.words import name_list
from emsp_core.readers.contents import Contents
from emsp_core.readers.datasets import DATASETS
from emsp_core.readers.files import read_upload
from emsp_core.readers.reading import Choices, Reading, interpret
from emsp_core.readers.regions import Area, Fence, area_of, has_polygons, lay_grid, read_areas, spacing_for
from emsp_core.readers.text import decode
from emsp_core.scenario.loading import is_scenario_source
from emsp_ui.data.filters import Filters
from emsp_ui.session import state

Side = Literal["inside", "outside"]

_FEW_POLYGONS = 5  # as many as this are an outline to lay a grid over, rather than the candidates themselves
_USUAL_GRID = 2_000
_FIRST_LINES = 12


@dataclass
class Draft:
    whole: Sites | None = None
    """The sites before any region or filter; None while the file cannot be understood."""
    data: bytes = b""
    contents: Contents | None = None
    """None for sites that came ready made: a bundled set, a scenario's, or random ones."""
    choices: Choices = field(default_factory=Choices)
    reading: Reading | None = None
    area: Area | None = None
    """The file's polygons, if it has any."""
    spacing: float | None = None
    """Of the grid over them, in km on a map; None for no grid."""
    unit: str = "m"
    """What the spacing is shown in."""
    fence: Fence = field(default_factory=Fence)
    regions_brought: int = 0
    filters: Filters = field(default_factory=Filters)
    given: Sites | None = None
    """What this draft last gave to the session."""
    error: str | None = None
    notices: tuple[str, ...] = ()

    def read(self, contents: Contents) -> None:
        """Begins afresh with a file, or with another part of it."""
        self.contents, self.choices, self.filters, self.given = contents, Choices(), Filters(), None
        self.area = self.spacing = None
        with suppress(InputError):  # reading the sites says what is wrong
            self.area = area_of(contents) if has_polygons(contents) else None
            if self.area is not None and len(contents.table) <= _FEW_POLYGONS:
                self.spacing = self.usual_spacing()
        self.correct()

    def correct(self, **choices: Any) -> None:
        assert self.contents is not None
        self.choices, self.reading = replace(self.choices, **choices), None
        try:
            if self.area is not None and "crs" in choices:
                self.area = area_of(self.contents, self.choices.crs)
            if self.area is not None and self.spacing is not None:
                self.whole = lay_grid(self.area, self.spacing, self.area.fits_globe, Fence())
            else:
                self.reading = interpret(self.contents, self.choices)
                self.whole = self.reading.sites
        except InputError as error:
            self.whole, self.error = None, str(error)
        else:
            self.narrow(self.filters.within(self.whole))

    def lay(self, spacing: float | None) -> None:
        self.spacing = spacing
        self.correct()

    def usual_spacing(self) -> float:
        assert self.area is not None
        try:
            spacing = spacing_for(self.area, self.area.fits_globe, _USUAL_GRID)
        except InputError:  # laying the grid says what is wrong
            spacing = 1
        self.unit = "m" if spacing < 1 else "km"
        return spacing

    def switch_part(self, part: str) -> None:
        assert self.contents is not None
        try:
            contents = read_upload(self.data, part)
        except InputError as error:
            self.error = str(error)
        else:
            self.read(replace(contents, label=self.contents.label))

    def add_region(self, side: Side, data: bytes, label: str) -> None:
        self.regions_brought += 1
        file = io.BytesIO(data)
        file.name = label
        try:
            areas = read_areas(file, self.choices.crs)
        except InputError as error:
            self.error = f"{label} was not used. {error}"
        else:
            self._set_regions(side, (*getattr(self.fence, side), *areas))

    def remove_region(self, side: Side, area: Area) -> None:
        self._set_regions(side, tuple(other for other in getattr(self.fence, side) if other is not area))

    def narrow(self, filters: Filters) -> None:
        assert self.whole is not None
        self.filters, self.error, self.notices = filters, None, ()
        try:
            fenced = self.fence.keep(self.whole)
            sites = filters.apply(fenced)
        except InputError as error:
            self.error = str(error)
            return
        self.notices = fenced.warnings[len(self.whole.warnings) :]
        if self.whole.dataset is not None and sites.dataset is None:  # the part no longer knows which set it came from
            made_up = f"The columns {name_list(DATASETS[self.whole.dataset].illustrative)} are illustrative, not real."
            sites = replace(sites, warnings=(*sites.warnings, made_up))
        if sites is not state.current().sites:
            state.current().use_sites(sites)
        self.given = sites

    def _set_regions(self, side: Side, areas: tuple[Area, ...]) -> None:
        self.fence = replace(self.fence, **{side: areas})
        self.narrow(self.filters)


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
                contents = replace(read_upload(data), label=label)
                self.draft = self.upload = Draft(data=data)
                self.draft.read(contents)
        except InputError as error:
            self.refusal, self.refused_text = f"{label} was not opened. {error}", _first_lines(data)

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
