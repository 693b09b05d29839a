"""What the user has said about travel distances, and the work that follows from it. Workers import this module."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from emsp_core import InputError, Sites
from emsp_core.common.clock import Stopped
from emsp_core.readers.travel import TravelFile, TravelOptions, add_travel, distance_columns
from emsp_core.workers import Kept

Way = Literal["given", "straight", "table", "roads"]
"""`given` leaves the sites as they came: with distances of their own, or else with straight lines."""


@dataclass(frozen=True)
class TravelSettings:
    """For one way of measuring. None is the library's default."""

    file: Kept | None = None
    """A `TravelFile`."""
    distance_column: str | None = None
    two_way: str | None = None
    missing: float | None = None
    unit: str | None = None
    travel: str | None = None
    measure: str | None = None

    def options(self, way: Way) -> TravelOptions:
        keywords: dict[str, Any] = vars(self).copy()
        if (file := keywords.pop("file")) is not None:
            keywords["roads" if way == "roads" else "distances"] = file.value.opened()
        return TravelOptions(**keywords)


@dataclass(frozen=True, eq=False)
class Measurement:
    way: Way
    settings: TravelSettings
    asked: Sites
    sites: Sites | None = None
    """Those of `asked` that have distances. None until they are worked out, and if there is an error."""
    error: str | None = None
    measures: tuple[str, ...] | None = None
    """The choices for `distance_column`, once the file has been looked at."""


def for_workers(file: TravelFile) -> Kept:
    """Named by its content, so that the pool knows work that it has done before."""
    digest = hashlib.sha256(file.data).hexdigest()
    return Kept(file, f"{digest} {file.label}")


def work_out(
    wanted: Measurement, *, on_progress: Callable[[str, float], None], stop: Callable[[], bool]
) -> Measurement | None:
    """None if it was stopped."""
    assert wanted.settings.file is not None
    if wanted.way == "table" and wanted.measures is None:
        with suppress(InputError):  # adding the distances says what is wrong
            wanted = replace(wanted, measures=distance_columns(wanted.settings.file.value.opened(), wanted.asked.ids))
    try:
        sites = add_travel(wanted.asked, wanted.settings.options(wanted.way), on_progress=on_progress, stop=stop)
    except Stopped:
        return None
    except InputError as error:
        return replace(wanted, error=str(error))
    return replace(wanted, sites=sites)
