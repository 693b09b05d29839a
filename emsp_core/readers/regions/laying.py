"""Candidates laid as a grid over polygons."""

import math
from decimal import ROUND_CEILING
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from emsp_core.common import caps
from emsp_core.common.numerals import is_number
from emsp_core.common.words import counted, number, shown
from emsp_core.errors import InputError
from emsp_core.readers.regions.areas import Area
from emsp_core.readers.regions.fence import Fence, first_holder
from emsp_core.readers.regions.lattice import Lattice
from emsp_core.readers.regions.polygons import union
from emsp_core.sites import Sites

_CROSSINGS_PER_SITE = 4
_ROOM = 1.02


def lay_grid(area: Area, spacing: Any, geographic: bool, fence: Fence) -> Sites:
    """Sites `spacing` apart, in km if `geographic`, each with the columns of the first polygon that holds it."""
    if not is_number(spacing) or not 1e-100 < spacing < 1e100:
        raise InputError(f"The grid's spacing must be a number above 0, not {shown(spacing)}.")
    spacing, unit = float(spacing), " km" if geographic else ""
    shapes, whole = _whole(area, geographic)
    region = fence.clip(whole, geographic)
    if region.is_empty:
        raise InputError(f"No part of {shown(area.label)} is {fence}. Use other polygons, or check the CRS of both.")
    lattice = Lattice(whole, geographic)
    flat = lattice.flatten(region)
    ground = lattice.ground_area(flat)

    # Long thin shapes hold few points for the rows that cross them.
    slivers = lattice.crossings(flat, spacing) / (_CROSSINGS_PER_SITE * caps.MAX_SITES)
    if (excess := max(math.sqrt(ground / caps.MAX_SITES) / spacing, slivers)) > 1:
        _refuse(spacing, excess, unit)
    runs = lattice.runs(flat, spacing)
    if (excess := runs.lengths.sum() / caps.MAX_SITES) > 1:
        _refuse(spacing, excess, unit)
    caps.check_table_shape(int(runs.lengths.sum()), area.table.shape[1])

    rows, columns = runs.cells()
    points = lattice.points(rows, columns, spacing)
    holders = first_holder(shapes, points)
    kept = np.flatnonzero((holders >= 0) & fence.passes(points, geographic))
    if not len(kept):
        raise InputError(
            f"No point of a grid {number(spacing)}{unit} apart falls in {shown(area.label)}. "
            f"Use a smaller spacing, such as {number(math.sqrt(ground / 100), 1)}{unit}."
        )
    notices = [*area.notices, *fence.notices(geographic), *_assumed(area, geographic)]
    if missed := len(shapes) - len(np.unique(holders[kept])):
        notices.append(f"Of {counted(len(shapes), 'polygon')}, {missed:,} got no point of the grid.")
    ids = [f"r{row + 1}c{column + 1}" for row, column in zip(rows[kept].tolist(), columns[kept].tolist(), strict=True)]
    return Sites(
        np.array(ids, object),
        area.table.iloc[holders[kept]].set_axis(pd.RangeIndex(1, len(kept) + 1)),
        points[kept],
        geographic,
        label=f"{number(spacing)}{unit} grid over {area.label}",
        warnings=tuple(notices),
        outline=region,
    )


def spacing_for(area: Area, geographic: bool, count: int) -> float:
    """A round spacing that gives at most about this many points."""
    whole = _whole(area, geographic)[1]
    lattice = Lattice(whole, geographic)
    exact = math.sqrt(lattice.ground_area(lattice.flatten(whole)) / count)
    power = math.floor(math.log10(exact))
    return next(spacing for digit in (1, 2, 5, 10) if (spacing := float(f"{digit}e{power}")) >= exact)


def _whole(area: Area, geographic: bool) -> tuple[np.ndarray, Any]:
    shapes = area.placed(geographic)
    if not (whole := union(shapes)).area > 1e-200:
        raise InputError(f"The polygons of {shown(area.label)} enclose nothing. Draw them again.")
    return shapes, whole


def _refuse(spacing: float, excess: float, unit: str) -> NoReturn:
    fitting = number(spacing * excess * _ROOM, 2, ROUND_CEILING).replace(",", "")
    raise InputError(
        f"A grid {number(spacing)}{unit} apart would pass the limit of {caps.MAX_SITES:,} sites. "
        f"A spacing of {fitting}{unit} or more fits."
    )


def _assumed(area: Area, geographic: bool) -> list[str]:
    if area.crs is not None:
        return []
    if geographic:
        return ["The polygons have no CRS, and are taken as longitude and latitude. If they are not, name their CRS."]
    return ["The polygons have no CRS, so the spacing is in their own units. To put them on a map, name their CRS."]
