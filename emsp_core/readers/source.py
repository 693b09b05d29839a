"""Any one source as `Sites`: `files` and `frames` make `Contents` of it, and `reading` says what its columns mean."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from emsp_core.errors import InputError
from emsp_core.readers.crs import WGS84
from emsp_core.readers.datasets import DATASETS, load_dataset
from emsp_core.readers.files import read_contents
from emsp_core.readers.frames import read_array, read_frame
from emsp_core.readers.reading import Choices, interpret
from emsp_core.readers.regions import Fence, lay_grid, read_area, read_areas
from emsp_core.readers.regions.areas import is_bare_shape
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
    inside: Any = None,
    outside: Any = None,
    grid: float | None = None,
) -> Sites:
    """See `load_sites`."""
    choices = Choices(lat, lon, coordinates, id, name, crs, geographic)
    part = layer if sheet is None else sheet
    fence = Fence(read_areas(inside, crs), read_areas(outside, crs))
    if grid is None:
        return fence.keep(_listed(source, choices, part, matrix))
    if lat or lon or coordinates or id or name:
        raise InputError("A grid makes its own positions and ids, and has no names. Leave out the options for them.")
    return _grid(source, grid, choices, part, fence)


def _listed(source: Any, choices: Choices, part: str | None, matrix: bool | None) -> Sites:
    if isinstance(source, Sites):
        if choices != Choices():
            raise InputError("These sites are already loaded. To read them another way, load their source again.")
        return source
    if isinstance(source, str) and source in DATASETS:
        sites = load_dataset(source)
        if choices == Choices():
            return sites
        return replace(interpret(read_frame(sites.table), choices).sites, label=sites.label, credit=sites.credit)
    bare_matrix = matrix and isinstance(source, pd.DataFrame) and isinstance(source.index, pd.RangeIndex)
    if bare_matrix or (contents := read_contents(source, part)) is None:
        return read_array(source, choices.geographic, matrix, choices.crs)
    return interpret(contents, choices).sites


def _grid(source: Any, spacing: float, choices: Choices, part: str | None, fence: Fence) -> Sites:
    if isinstance(source, Sites) and source.outline is not None:
        area = read_area(source.outline, crs=WGS84 if source.geographic else None)
        return lay_grid(area, spacing, source.geographic, fence)
    if isinstance(source, Sites) or (isinstance(source, str) and source in DATASETS):
        raise InputError("A grid is laid over polygons, and these sites are points. Give polygons as the source.")
    area = read_area(source, part, choices.crs)
    geographic = choices.geographic
    if choices.crs is not None:
        geographic = True
    elif geographic is None:  # a bare shape, like an array, is planar unless it is said not to be
        geographic = area.fits_globe and not is_bare_shape(source)
    return lay_grid(area, spacing, geographic, fence)
