"""Sites as one table: the user's own columns, plus whichever of id, name and position those do not already hold."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Texts
from emsp_core.sites.candidates import Sites


def tabulate(sites: Sites, throughput: Mapping[str, int] | None = None, *, position: bool = True) -> pd.DataFrame:
    """One row per site, indexed by data row number. The user's columns keep their names; ours give way."""
    own = sites.table.set_axis(distinct_names(map(str, sites.table.columns), fold=False), axis=1)
    added: dict[str, Any] = {}
    holders = _holders(own, sites.ids)
    if not any(name.lower() == "id" for name in holders):
        added["id"] = pd.array(sites.ids, dtype="str")
    if sites.names is not None and not _holders(own, sites.names):
        added["name"] = pd.array(sites.names, dtype="str")
    if position and sites.coordinates is not None and not holds_position(own, sites.coordinates):
        added |= _position(sites.coordinates, sites.geographic)
    if throughput is not None:
        added["throughput"] = np.array([throughput[site] for site in sites.ids], np.int64)
    taken = {name.lower() for name in own.columns}
    wanted = [f"site_{name}" if name in taken else name for name in added]
    ours = pd.DataFrame(dict(zip(distinct_names(wanted, taken), added.values(), strict=True)), index=own.index)
    table = pd.concat([ours, own], axis=1)
    for name in holders:  # a spreadsheet would show a numeric id as 1.23E+15
        table[name] = pd.array(sites.ids, dtype="str") if name.lower() == "id" else table[name]
    return table


def distinct_names(names: Iterable[str], taken: Iterable[str] = (), *, fold: bool = True) -> list[str]:
    """The names, numbered where they repeat or are taken. With `fold`, case is ignored, as it is in a GeoPackage."""
    key = str.lower if fold else str
    seen, distinct = set(map(key, taken)), []
    for name in names:
        free, number = name, 1
        while key(free) in seen:
            number += 1
            free = f"{name}_{number}"
        seen.add(key(free))
        distinct.append(free)
    return distinct


def _holders(table: pd.DataFrame, texts: Texts) -> list[str]:
    wanted = texts.tolist()
    return [name for name in table if table[name].astype("string").fillna("").str.strip().tolist() == wanted]


def holds_position(table: pd.DataFrame, coordinates: Floats) -> bool:
    columns = [pd.to_numeric(table[name].astype("string"), errors="coerce").astype(float) for name in table]
    return all(any(np.allclose(axis, column, rtol=1e-13, atol=0) for column in columns) for axis in coordinates.T)


def _position(coordinates: Floats, geographic: bool) -> dict[str, Floats]:
    if geographic:
        return {"latitude": coordinates[:, 1], "longitude": coordinates[:, 0]}
    dimensions = coordinates.shape[1]
    names = "xyz"[:dimensions] if dimensions <= 3 else [f"x{axis + 1}" for axis in range(dimensions)]
    return dict(zip(names, coordinates.T, strict=True))
