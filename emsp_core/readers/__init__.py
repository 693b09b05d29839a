"""Files, tables and arrays in; `Sites` out."""

from typing import Any

import numpy as np
import pandas as pd

from emsp_core.datasets import DATASETS, load_dataset
from emsp_core.sites import Sites, row_ids


def load_sites(source: Any, *, geographic: bool = False) -> Sites:
    """Sites from a bundled set's name or an array of points."""
    if isinstance(source, Sites):
        return source
    if isinstance(source, str) and source in DATASETS:
        return load_dataset(source)
    points = np.asarray(source, float)
    rows = pd.RangeIndex(1, len(points) + 1)
    return Sites(row_ids(rows), pd.DataFrame(index=rows), points, geographic)
