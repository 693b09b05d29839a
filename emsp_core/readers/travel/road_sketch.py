"""The roads as a map shows them: few enough lines for a browser and for a scenario."""

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Mask

MAX_SEGMENTS = 15_000
_FINEST_GRID = 4_000
_DEGREE_DECIMALS = 6


def lines_to_draw(segments: Floats, is_main: Mask, geographic: bool) -> list[Floats]:
    """Segments, joined up. Of too many, only the main roads are kept, and their ends are merged until they are few."""
    import shapely

    if len(segments) > MAX_SEGMENTS and is_main.mean() > 0.01:
        segments = segments[is_main]
    cells = _FINEST_GRID
    while len(segments) > MAX_SEGMENTS:
        segments, cells = _merged(segments, cells), int(0.7 * cells)
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.linestrings(segments))))
    points = [shapely.get_coordinates(line) for line in lines]
    return [line.round(_DEGREE_DECIMALS) for line in points] if geographic else points


def _merged(segments: Floats, cells: int) -> Floats:
    """All the ends within a cell of a grid become one of them, which leaves no gap in any road."""
    points = segments.reshape(-1, 2)
    scale = cells / max(map(np.ptp, points.T))
    x, y = (((axis - axis.min()) * scale).astype(int) for axis in points.T)
    _, first, cell = np.unique(x * (cells + 1) + y, return_index=True, return_inverse=True)
    low, high = np.sort(cell.reshape(-1, 2), axis=1).T
    pairs = pd.unique((low * len(first) + high)[low != high])
    return points[first[np.column_stack(np.divmod(pairs, len(first)))]]
