"""Files, tables and arrays in; `Sites` out."""

from collections.abc import Sequence
from typing import Any

from emsp_core.readers.source import read_sites
from emsp_core.sites import Sites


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
) -> Sites:
    """Sites from a bundled name, a path, bytes or an open file, a DataFrame, a GeoDataFrame or an array.

    Whatever is not given is detected, and each guess or row left out is told in `Sites.warnings`.

    `lat`, `lon`, `id` and `name` name columns; "" for `id` or `name` means none. `coordinates` names the columns of
    plain coordinates, x first, or one column of "lat, lon" or WKT. `crs` says what system the numbers are in.
    `sheet` or `layer` picks a part of the file. `geographic` says whether the numbers are longitude and latitude,
    which an array's are not by default. `matrix` says whether an array holds distances rather than points.
    """
    return read_sites(
        source,
        lat=lat,
        lon=lon,
        id=id,
        name=name,
        crs=crs,
        sheet=sheet,
        layer=layer,
        coordinates=coordinates,
        geographic=geographic,
        matrix=matrix,
    )
