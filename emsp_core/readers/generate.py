"""The random instances of Bui, Spiers and Loxton, from a seed."""

from numbers import Integral

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.common.caps import check_site_count
from emsp_core.errors import InputError
from emsp_core.sites import Sites, row_ids

MAX_DIMENSIONS = 50


def random_sites(n: int, dimensions: int = 2, seed: int = 0) -> Sites:
    """`n` points, uniform in [0, 100] on every axis, with the columns `capacity`, `cost` and `unit_cost`."""
    for name, value, least in (("number of sites", n, 1), ("number of dimensions", dimensions, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"The {name} must be a whole number of at least {least}, not {value!r}.")
    if dimensions > MAX_DIMENSIONS:
        raise InputError(f"Random sites have at most {MAX_DIMENSIONS} dimensions, not {dimensions}.")
    check_site_count(n)
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (n, dimensions))
    rows = pd.RangeIndex(1, n + 1)
    table = pd.DataFrame(random_amounts(n, random), index=rows)
    return Sites(row_ids(rows), table, points, label=f"{n:,} random sites in {dimensions}D, seed {seed}")


def random_amounts(n: int, random: np.random.Generator) -> dict[str, Floats]:
    """The paper's capacity, fixed cost and unit cost, rounded as in MDPLIB: whole numbers, and cents per unit."""
    capacity = random.integers(1, 1000, n, endpoint=True).astype(float)
    cost = np.ceil(random.uniform(capacity / 2, 2 * capacity))
    unit_cost = np.round(random.uniform(1, cost) / 100, 2)
    return {"capacity": capacity, "cost": cost, "unit_cost": unit_cost}
