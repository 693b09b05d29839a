"""The Data page's state: a source, the user's corrections, distances, regions and filters, and the sites they give.

Every change that gives usable sites goes to the session at once. One that does not leaves the session as it was.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from emsp_core import InputError, Sites
from emsp_core.common.words import name_list
from emsp_core.readers import DATASETS, Choices, Contents, Reading, interpret, matrices_as_given, read_upload
from emsp_core.readers.regions import Area, Fence, area_of, has_polygons, lay_grid, read_areas, spacing_for
from emsp_core.readers.travel import TravelFile, from_table_alone, routing_tool_table, with_own_matrix
from emsp_ui.data.distances import Distances
from emsp_ui.data.filters import Filters
from emsp_ui.data.travel_labels import for_the_page, with_page_notices
from emsp_ui.data.travel_settings import TravelSettings, Way, for_workers
from emsp_ui.session import state
from emsp_ui.session.snapshots import copied

Side = Literal["inside", "outside"]

_FEW_POLYGONS = 5  # as many as this are an outline to lay a grid over, rather than the candidates themselves
_USUAL_GRID = 2_000


@dataclass
class Draft:
    whole: Sites | None = None
    """The sites before any region or filter; None while the file cannot be understood."""
    file: TravelFile | None = None
    """None for sites that came ready made: a bundled set, a scenario's, or random ones."""
    contents: Contents | None = None
    """None also for a file that holds only a routing tool's answer."""
    cell_unit: str | None = None
    """The unit that the cells of the file's matrix name."""
    measures: tuple[str, ...] = ()
    """What the file offers, if it is a routing tool's table."""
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
    distances: Distances = field(default_factory=Distances)
    given: Sites | None = None
    """What this draft last gave to the session."""
    error: str | None = None
    travel_error: str | None = None
    """Why the table or the roads that were brought give no distances."""
    notices: tuple[str, ...] = ()
    at_rest: "Draft | None" = None
    """As it was when no distances were being worked out."""

    @property
    def is_distances(self) -> bool:
        """Whether the file itself holds them."""
        return bool(self.measures) or (self.reading is not None and self.reading.sites.matrix is not None)

    def read(self, part: str | None = None) -> None:
        """Begins afresh with the file, or with another part of it. An `InputError` leaves the draft as it was."""
        assert self.file is not None
        try:
            with matrices_as_given() as given:
                contents = replace(read_upload(self.file.data, part), label=self.file.label)
        except InputError:
            if routing_tool_table(self.file.opened(), None, part) is None:
                raise
            contents = None
        self.contents, self.choices, self.filters, self.given = contents, Choices(), Filters(), None
        self.area, self.spacing, self.cell_unit = None, None, given.unit
        self.distances.settings.pop("given", None)
        with suppress(InputError):  # reading the sites says what is wrong
            if contents is not None and has_polygons(contents):
                self.area = area_of(contents)
                self.spacing = self.usual_spacing() if len(contents.table) <= _FEW_POLYGONS else None
        self.correct()

    def correct(self, **choices: Any) -> None:
        self.choices, self.reading, self.measures = replace(self.choices, **choices), None, ()
        try:
            if self.contents is not None and self.area is not None and "crs" in choices:
                self.area = area_of(self.contents, self.choices.crs)
            if self.area is not None and self.spacing is not None:
                self.whole = lay_grid(self.area, self.spacing, self.area.fits_globe, Fence())
            else:
                self.whole = with_page_notices(self._listed())
        except InputError as error:
            self.whole, self.error, self.notices = None, for_the_page(error), ()
            self.distances.task = self.travel_error = None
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
        try:
            self.read(part)
        except InputError as error:
            self.error = str(error)

    def add_region(self, side: Side, data: bytes, label: str) -> None:
        self.regions_brought += 1
        try:
            areas = read_areas(TravelFile(data, label).opened(), self.choices.crs)
        except InputError as error:
            self.error = f"{label} was not used. {error}"
        else:
            self._set_regions(side, (*getattr(self.fence, side), *areas))

    def remove_region(self, side: Side, area: Area) -> None:
        self._set_regions(side, tuple(other for other in getattr(self.fence, side) if other is not area))

    def measure_by(self, way: Way) -> None:
        self.distances.way = way
        self.narrow(self.filters)

    def bring(self, way: Way, data: bytes | None, label: str = "") -> None:
        """Takes a table or roads, or with None removes them. What was said about the last table goes with it."""
        old = self.distances.of(way)
        file = None if data is None else for_workers(TravelFile(data, label))
        self.distances.settings[way] = TravelSettings(file, travel=old.travel, measure=old.measure)
        self.distances.files_brought += 1
        self.narrow(self.filters)

    def set_travel(self, way: Way, **settings: Any) -> None:
        self.distances.settings[way] = replace(self.distances.of(way), **settings)
        if way == "given":
            self.correct()
        else:
            self.narrow(self.filters)

    def catch_up(self) -> bool:
        """Takes up distances that have been worked out since the last run. True if there were any."""
        task = self.distances.task
        if task is not None and task.collected and self.at_rest is not None:
            # Undo has come back to the wait before the last change, and the user means the time before that wait.
            vars(self).update(vars(copied(self.at_rest)))
        if arrived := self.distances.collect():
            self.narrow(self.filters)
        if self.distances.task is None:
            self.at_rest = copied(replace(self, at_rest=None))
        return arrived

    def narrow(self, filters: Filters) -> None:
        assert self.whole is not None
        self.filters, self.error, self.travel_error, self.notices = filters, None, None, ()
        try:
            fenced = self.fence.keep(self.whole)
            kept = filters.apply(fenced)
        except InputError as error:
            self.error = str(error)
            return
        self.notices = fenced.warnings[len(self.whole.warnings) :]
        try:
            sites = self.distances.add_to(kept, self.whole)
        except InputError as error:
            self.travel_error = for_the_page(error)
            return
        if sites is None:
            return
        sites = with_page_notices(sites)
        self.notices += sites.warnings[len(kept.warnings) :]
        if self.whole.dataset is not None and sites.dataset is None:  # the part no longer knows which set it came from
            made_up = f"The columns {name_list(DATASETS[self.whole.dataset].illustrative)} are illustrative, not real."
            sites = replace(sites, warnings=(*sites.warnings, made_up))
        if sites is not state.current().sites:
            state.current().use_sites(sites)
        self.given = sites

    def _listed(self) -> Sites:
        """The file's rows as sites; or, failing that, its points if it is a routing tool's table."""
        assert self.file is not None
        options, refusal = self.distances.of("given").options("given"), InputError("The file holds no sites.")
        if self.contents is not None:
            try:
                with matrices_as_given():
                    self.reading = interpret(self.contents, self.choices)
            except InputError as error:
                if self.choices.lat or self.choices.lon or self.choices.coordinates:
                    raise
                refusal = error
            else:
                sites = self.reading.sites
                return sites if sites.matrix is None else with_own_matrix(sites, self.cell_unit, options)
        part = None if self.contents is None else self.contents.part
        if (table := routing_tool_table(self.file.opened(), options.distance_column, part)) is None:
            raise refusal
        self.measures = table.columns
        return from_table_alone(table, options)

    def _set_regions(self, side: Side, areas: tuple[Area, ...]) -> None:
        self.fence = replace(self.fence, **{side: areas})
        self.narrow(self.filters)
