"""Files, tables and arrays in; `Sites` out."""

from collections.abc import Sequence
from typing import Any

from emsp_core.readers.contents import Contents, column_text
from emsp_core.readers.datasets import DATASETS
from emsp_core.readers.files import read_upload
from emsp_core.readers.generate import MAX_DIMENSIONS, random_amounts, random_sites
from emsp_core.readers.matrices import matrices_as_given
from emsp_core.readers.positions.located import Position
from emsp_core.readers.reading import Choices, Reading, interpret
from emsp_core.readers.text import decode
from emsp_core.readers.travel import TravelOptions, read_with_travel
from emsp_core.sites import Sites

__all__ = [
    "DATASETS",
    "MAX_DIMENSIONS",
    "Choices",
    "Contents",
    "Position",
    "Reading",
    "column_text",
    "decode",
    "interpret",
    "load_sites",
    "matrices_as_given",
    "random_amounts",
    "random_sites",
    "read_upload",
]


def load_sites(
    source: Any,
    *,
    lat: str | None = None,
    lon: str | None = None,
    id: str | None = None,
    name: str | None = None,
    crs: Any = None,
    sheet: str | None = None,
    layer: str | None = None,
    coordinates: Sequence[str] | None = None,
    geographic: bool | None = None,
    matrix: bool | None = None,
    inside: Any = None,
    outside: Any = None,
    grid: float | None = None,
    distances: Any = None,
    distance_column: str | None = None,
    two_way: str | None = None,
    missing: float | None = None,
    unit: str | None = None,
    roads: Any = None,
    travel: str | None = None,
    measure: str | None = None,
) -> Sites:
    """Sites from a bundled name, a path, bytes or an open file, a DataFrame, a GeoDataFrame or an array.

    Whatever is not given is detected, and each guess or row left out is told in `Sites.warnings`.

    `lat`, `lon`, `id` and `name` name columns; "" for `id` or `name` means none. `coordinates` names the columns of
    plain coordinates, x first, or one column of "lat, lon" or WKT. `crs` says what system the numbers are in.
    `sheet` or `layer` picks a part of the file. `geographic` says whether the numbers are longitude and latitude,
    which an array's are not by default. `matrix` says whether an array holds distances rather than points.

    `inside` and `outside` are polygons, or lists of them, that the sites must lie in or out of. With `grid`, the source
    is polygons, and the sites are a grid over them, this far apart.

    `distances` is a file or table of distances between the sites, matched by id, and may also be the source itself.
    `distance_column` picks its measure, and `missing` is the value for the pairs that it lacks. `roads` is an
    OpenStreetMap extract or a layer of lines, on which to `travel` ("drive" or "walk") and `measure` "distance" or
    "time". Where there and back differ, `two_way` takes their "mean", the "shorter" or the "longer". The first of each
    is the default. `unit` is what to call the unit.
    """
    options = TravelOptions(distances, distance_column, two_way, missing, unit, roads, travel, measure)
    columns = {"lat": lat, "lon": lon, "id": id, "name": name, "coordinates": coordinates}
    meaning = {"crs": crs, "sheet": sheet, "layer": layer, "geographic": geographic, "matrix": matrix}
    return read_with_travel(source, columns | meaning | {"inside": inside, "outside": outside, "grid": grid}, options)
