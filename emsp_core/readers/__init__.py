"""Files, tables and arrays in; `Sites` out."""

from typing import Any

import numpy as np
import pandas as pd

from emsp_core.sites import Sites


def load_sites(source: Any, *, geographic: bool = False) -> Sites:
    """Sites from an array of points."""
    if isinstance(source, Sites):
        return source
    points = np.asarray(source, float)
    rows = pd.RangeIndex(1, len(points) + 1)
    return Sites(rows.astype(str).to_numpy(object), pd.DataFrame(index=rows), points, geographic)
