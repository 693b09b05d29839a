"""Finds the sites of a plan's file among the candidates: by id, by position, or from a bare list of ids."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from emsp_core.common.arrays import Indices
from emsp_core.common.words import name_list
from emsp_core.errors import InputError
from emsp_core.readers import load_sites
from emsp_core.readers.files import read_path, read_upload
from emsp_core.sites import Sites
from emsp_core.sites.bridges import check_comparable
from emsp_core.sites.spaces import Euclidean

_DEGREES = 2e-5  # about 2 m: what writing a position to five decimals can move it by
_SHARE = 1e-6  # the same for plain coordinates, as a share of the candidates' extent
_LIST_BYTES = 2**24


def sites_of_plan(candidates: Sites, source: Any) -> Indices:
    try:
        plan = load_sites(source)
    except InputError as error:
        if (found := _by_ids(candidates, source)) is None:
            raise InputError(f"The plan has neither the candidates' ids nor positions. {error}") from None
        return found
    if plan.coordinates is None or candidates.coordinates is None:
        return candidates.find(plan.ids)
    check_comparable(candidates, plan, Euclidean(candidates.coordinates), "plan's sites")
    # A file with no ids has row numbers for them, so an id counts only where the position agrees.
    near = _DEGREES if candidates.geographic else _SHARE * float(np.ptp(candidates.coordinates, axis=0).max())
    found = pd.Index(candidates.ids, dtype=object).get_indexer(plan.ids)
    unsure = (found < 0) | (np.linalg.norm(candidates.coordinates[found] - plan.coordinates, axis=1) > near)
    distances, found[unsure] = KDTree(candidates.coordinates).query(plan.coordinates[unsure])
    if len(strangers := plan.ids[unsure][distances > near]):
        raise InputError(
            f"No candidate is where the plan has {name_list(strangers, 5)}. "
            "Add those sites to the candidates' file, or give the plan as a list of ids."
        )
    return found


def _by_ids(candidates: Sites, source: Any) -> Indices | None:
    """The column that holds the most ids. A column that is headed "id" is taken first."""
    known = set(candidates.ids)
    columns = [(heading, [cell for cell in cells if cell]) for heading, cells in _columns(source)]
    ranked = [(heading.lower() == "id", sum(cell in known for cell in cells), cells) for heading, cells in columns]
    _, hits, cells = max(ranked, key=lambda column: column[:2], default=(False, 0, []))
    if not hits:
        return None
    headed = cells[0] not in known and not any(mark.isdigit() for mark in cells[0])  # else an id with a slip in it
    return candidates.find(cells[headed:])


def _columns(source: Any) -> list[tuple[str, list[str]]]:
    """Each column's heading and cells. A bare list's first cell may be a heading."""
    from_path = isinstance(source, str | os.PathLike)
    if not isinstance(table := source, pd.DataFrame):
        if (items := _bare_list(source)) is not None:
            return [("", items)]
        table = (read_path(source, None) if from_path else read_upload(source, None)).table
    texts = table.astype("string").fillna("")
    return [(str(name), list(texts[name].str.strip())) for name in texts]


def _bare_list(source: Any) -> list[str] | None:
    """The items of a text that is one column or one row, which the table readers would take for a heading."""
    try:
        if hasattr(source, "read"):
            source.seek(0)
            data = source.read(_LIST_BYTES)
        elif not isinstance(data := source, bytes):
            data = Path(source).expanduser().read_bytes()
        lines = (data if isinstance(data, str) else data.decode("utf-8-sig")).strip().splitlines()
    except (OSError, UnicodeError):
        return None
    if len(lines) > 1 and any(mark in lines[0] for mark in ",;\t"):
        return None
    items = lines if len(lines) != 1 else lines[0].replace(";", ",").split(",")
    return [item.strip().strip('"') for item in items]
