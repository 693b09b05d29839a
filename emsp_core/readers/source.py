"""Any one source as `Sites`: `files` and `frames` make `Contents` of it, and `reading` says what its columns mean."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from emsp_core.errors import InputError
from emsp_core.readers.datasets import DATASETS, load_dataset
from emsp_core.readers.files import read_path, read_upload
from emsp_core.readers.frames import read_array, read_frame
from emsp_core.readers.reading import Choices, interpret
from emsp_core.sites import Sites


def read_sites(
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
