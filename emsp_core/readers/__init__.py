"""Files, tables and arrays in; `Sites` out.

`files` and `frames` turn a source into `Contents`, and `reading` decides what its columns mean.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from emsp_core.datasets import DATASETS, load_dataset
from emsp_core.errors import InputError
from emsp_core.readers.files import read_path, read_upload
from emsp_core.readers.frames import read_array, read_frame
from emsp_core.readers.reading import Choices, interpret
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
    choices = Choices(lat, lon, coordinates, id, name, crs, geographic)
    part = layer if sheet is None else sheet
    if isinstance(source, Sites):
        if choices != Choices():
            raise InputError("These sites are already loaded. To read them another way, load their source again.")
        return source
    if isinstance(source, str) and source in DATASETS:
        sites = load_dataset(source)
        if choices == Choices():
            return sites
        return replace(interpret(read_frame(sites.table), choices).sites, label=sites.label, credit=sites.credit)
    if isinstance(source, str | os.PathLike):
        contents = read_path(source, part)
    elif isinstance(source, bytes) or (hasattr(source, "read") and not isinstance(source, pd.DataFrame)):
        contents = read_upload(source, part)
    elif isinstance(source, pd.DataFrame) and not (matrix and isinstance(source.index, pd.RangeIndex)):
        contents = read_frame(source)
    elif isinstance(source, pd.Series) and source.dtype.name == "geometry":
        contents = read_frame(source.to_frame("geometry"))
    else:
        return read_array(source, geographic, matrix, crs)
    return interpret(contents, choices).sites
