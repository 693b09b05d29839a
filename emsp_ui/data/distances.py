"""How a draft's sites are measured. A table or roads are worked out once, in the pool; filters then take from that."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from emsp_core import InputError, Sites
from emsp_core.common.arrays import Indices
from emsp_core.common.caps import MAX_MATRIX_ROWS
from emsp_core.readers.travel import TravelOptions, add_travel
from emsp_ui.data.travel_settings import Measurement, TravelSettings, Way, work_out
from emsp_ui.session import jobs

_SLOT = "distances"
_ALL_AT_ONCE = 5_000  # the matrix of more takes over 200 MB, so only those that pass the filters are measured
_MOMENT = 0.5  # seconds; work that is done by then shows no progress


class Task:
    """A measurement under way. It is no dataclass, so the copies that undo and a reload make all share it."""

    def __init__(self, wanted: Measurement) -> None:
        self.wanted, self.collected = wanted, False
        jobs.forget(_SLOT)
        self.job = jobs.run(_SLOT, work_out, wanted)
        self.job.wait(_MOMENT)


@dataclass
class Distances:
    way: Way = "given"
    settings: dict[Way, TravelSettings] = field(default_factory=dict)
    done: dict[Way, Measurement] = field(default_factory=dict)
    task: Task | None = None
    files_brought: int = 0

    def of(self, way: Way) -> TravelSettings:
        return self.settings.get(way, TravelSettings())

    @property
    def measures(self) -> tuple[str, ...] | None:
        """Those that the table in use offers."""
        last = self.done.get(self.way)
        return last.measures if last and last.settings.file == self.of(self.way).file else None

    def add_to(self, kept: Sites, whole: Sites) -> Sites | None:
        """`kept`, which are some of `whole`, with their distances. None while `task` has yet to work them out."""
        under_way, self.task = self.task, None
        settings = self.of(self.way)
        if self.way == "straight" and kept.matrix is not None and kept.coordinates is not None:
            return _without_distances(kept)
        if self.way == "given" or settings.file is None:
            return kept

        asked = whole if len(whole) <= _ALL_AT_ONCE else kept
        if (last := self.done.get(self.way)) and self._answers(last, kept):
            if last.sites is not None:
                return add_travel(_with_distances(kept, last.sites), TravelOptions(unit=settings.unit))
            if len(last.asked) == len(kept):
                raise InputError(last.error)
            asked = kept  # the filters may have taken out the sites that were at fault
        if len(asked) > MAX_MATRIX_ROWS:
            raise InputError(
                f"Travel distances can be had for up to {MAX_MATRIX_ROWS:,} sites, and these are {len(asked):,}. "
                "Keep fewer, under “Narrow the candidates”."
            )
        if under_way and self._answers(under_way.wanted, kept):
            self.task = under_way
        else:
            bare = replace(_without_distances(asked), warnings=())
            self.task = Task(Measurement(self.way, replace(settings, unit=None), bare, measures=self.measures))
        return None

    def collect(self) -> bool:
        """Looks after the task on each run of the page. True if it has just given its answer."""
        if self.task is None:
            jobs.forget(_SLOT)
            return False
        jobs.hold(_SLOT, job := self.task.job)
        if not job.finished or job.value is None:
            return False
        # An answer from the pool's cache names another upload of the same file.
        self.done[job.value.way] = replace(job.value, settings=self.task.wanted.settings)
        self.task.collected, self.task = True, None
        return True

    def start_again(self) -> None:
        if self.task is not None:
            self.task = Task(self.task.wanted)

    def _answers(self, measurement: Measurement, sites: Sites) -> bool:
        """Whether it is for these settings, and for these sites among any others."""
        asked = measurement.asked
        if (measurement.way, measurement.settings) != (self.way, replace(self.of(self.way), unit=None)):
            return False
        if ((rows := _rows(sites, asked)) < 0).any() or asked.geographic != sites.geographic:
            return False
        if asked.coordinates is None or sites.coordinates is None:
            return asked.coordinates is sites.coordinates
        return np.array_equal(asked.coordinates[rows], sites.coordinates)


def _rows(sites: Sites, among: Sites) -> Indices:
    """-1 for a site that is not there."""
    return pd.Index(among.ids, dtype=object).get_indexer(sites.ids)


def _without_distances(sites: Sites) -> Sites:
    return replace(sites, matrix=None, travel=None, unit="units", dataset=None)


def _with_distances(sites: Sites, measured: Sites) -> Sites:
    rows = _rows(sites, measured)
    if not (known := rows >= 0).any():
        raise InputError("None of the sites that are kept has distances. Loosen a filter, or bring another file.")
    part = measured if np.array_equal(rows[known], np.arange(len(measured))) else measured.take(rows[known])
    return replace(
        _without_distances(sites).take(np.flatnonzero(known)),
        matrix=part.matrix,
        unit=part.unit,
        travel=part.travel,
        credit=part.credit,
        warnings=(*sites.warnings, *part.warnings),
    )
