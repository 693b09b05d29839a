"""Which of the user's columns suit which rule."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from emsp_core import Sites
from emsp_core.readers import DATASETS

PEOPLE = ("population", "people", "residents")
_SAMPLE = 500
_MOST_GROUPS = 300


def amounts(sites: Sites, *, signed: bool = False) -> list[str]:
    """Columns of numbers that could be added up. A bad cell further down is reported when the column is used."""
    head = sites.table.head(_SAMPLE)
    numbers = {name: _numbers(head[name]) for name in head.columns if not _identifies(sites, head[name])}
    axes = [] if sites.coordinates is None else list(sites.coordinates[:_SAMPLE].T)
    return [
        name
        for name, values in numbers.items()
        if (np.isfinite(values) if signed else values >= 0).mean() > 0.5
        and not any(np.array_equal(values, axis) for axis in axes)
    ]


def named_like(sites: Sites, likely: Sequence[str]) -> str | None:
    """The column of amounts whose name holds the earliest of these words."""
    offered = amounts(sites)
    return next((name for word in likely for name in offered if word in str(name).lower()), None)


def groups(sites: Sites) -> list[str]:
    """Columns with few enough different values to set quotas on, or to name sites by."""
    head = sites.table.head(10 * _SAMPLE)
    return [name for name in head.columns if head[name].astype(str).nunique() <= min(_MOST_GROUPS, len(head) * 0.8)]


def telling(sites: Sites) -> list[str]:
    """Columns that hold something other than the ids and the names."""
    head = sites.table.head(_SAMPLE)
    known = [texts[:_SAMPLE].tolist() for texts in (sites.ids, sites.names) if texts is not None]
    return [name for name in head.columns if head[name].astype(str).tolist() not in known]


def holds_ids(sites: Sites) -> bool:
    return any(_identifies(sites, column) for _, column in sites.table.head(_SAMPLE).items())


def illustrative(sites: Sites) -> tuple[str, ...]:
    """The columns whose numbers are made up."""
    return DATASETS[sites.dataset].illustrative if sites.dataset in DATASETS else ()


def labeller(sites: Sites) -> Callable[[str], str]:
    return lambda name: f"{name} (illustrative)" if name in illustrative(sites) else str(name)


def offered(suitable: list[str], chosen: str | None) -> list[str]:
    """A scenario may use a column that would not have been suggested."""
    return suitable if chosen is None or chosen in suitable else [chosen, *suitable]


def _numbers(column: pd.Series) -> np.ndarray:
    return pd.to_numeric(column.astype(str), errors="coerce").to_numpy(float, na_value=np.nan)


def _identifies(sites: Sites, column: pd.Series) -> bool:
    return column.astype(str).tolist() == sites.ids[: len(column)].tolist()
