"""Travel distances to sites that are not candidates, and the roads to draw, as JSON and back."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.json_field import Field
from emsp_core.common.words import shown
from emsp_core.errors import InputError
from emsp_core.readers.travel.remembering import Progress, Remembering, digest_of
from emsp_core.sites import Sites

LARGEST = 1e100  # squares and sums of such numbers stay finite

Group = list[Hashable]
"""Sites, each known by its id and its position together, since two files may use the same ids."""


class StoredTravel(Remembering):
    """Knows the distances that were saved, and no others."""

    def __init__(self, groups: list[Group], blocks: dict[tuple[int, int], Floats], lines: Sequence[Floats]) -> None:
        super().__init__()
        self._groups, self._stored, self.lines = groups, blocks, lines

    @cached_property
    def fingerprint(self) -> str:
        return digest_of(self._groups, list(self._stored), *self._stored.values())

    def _work_out(self, origins: Sites, targets: Sites, progress: Progress) -> Floats:
        starts, ends = (_group(sites.ids, sites.coordinates) for sites in (origins, targets))
        rows, columns = ([_shared(wanted, group) for group in self._groups] for wanted in (starts, ends))
        values = np.full((len(origins), len(targets)), np.nan)
        for (one, other), block in self._stored.items():
            for down, across, stored in ((one, other, block), (other, one, block.T)):
                (i, stored_i), (j, stored_j) = rows[down], columns[across]
                values[np.ix_(i, j)] = stored[np.ix_(stored_i, stored_j)]
        values[_shared(starts, ends)] = 0
        if (lacking := np.isnan(values)).any():
            row, column = np.unravel_index(lacking.argmax(), lacking.shape)
            raise InputError(
                f"The scenario holds no distance from {shown(origins.ids[row])} of {shown(origins.label)} to "
                f"{shown(targets.ids[column])} of {shown(targets.label)}. Load the sites again, with their "
                "--distances or --roads."
            )
        return values


def write(sites: Sites, others: Sequence[Sites]) -> dict[str, Any] | None:
    if sites.travel is None:
        return None
    groups, blocks = [sites, *others], []
    for one, other in combinations(range(len(groups)), 2):
        with suppress(InputError):  # a question that needs this block is refused, now as after opening
            blocks.append({"from": one, "to": other, "rows": sites.travel.between(groups[one], groups[other]).tolist()})
    return {
        "others": [
            {"ids": one.ids.tolist(), "coordinates": None if one.coordinates is None else one.coordinates.T.tolist()}
            for one in others
        ],
        "blocks": blocks,
        "roads": [line.T.tolist() for line in sites.travel.lines],
    }


def read(field: Field, sites: Sites) -> StoredTravel:
    if sites.matrix is None:
        field.refuse("left out, as there is no matrix")
    groups = [_group(sites.ids, sites.coordinates), *map(_read_group, field["others"].each())]
    blocks = {(0, 0): sites.matrix}
    for block in field["blocks"].each():
        one, other = block["from"].whole(), block["to"].whole()
        if not one < other < len(groups):
            block["to"].refuse("the number of one of the others, and above 'from'")
        rows = np.array([row.numbers(len(groups[other])) for row in block["rows"].each()])
        if len(rows) != len(groups[one]) or not ((rows >= 0) & (rows <= LARGEST)).all():
            block["rows"].refuse("a row of distances, from 0 to 1e100, for each site")
        blocks[one, other] = rows.reshape(len(groups[one]), len(groups[other]))
    return StoredTravel(groups, blocks, [read_line(line, 2) for line in field["roads"].each()])


def read_line(field: Field, fewest: int) -> Floats:
    axes = [axis.numbers() for axis in field.each()]
    if len(axes) != 2 or not fewest <= len(axes[0]) == len(axes[1]) or np.abs(axes).max() > LARGEST:
        field.refuse(f"a list of x and a list of y, for at least {fewest} points")
    return np.column_stack(axes)


def _read_group(field: Field) -> Group:
    ids = field["ids"].texts()
    axes = [axis.numbers(len(ids)) for axis in field["coordinates"].each()]
    return _group(ids, np.column_stack(axes) if axes else None)


def _group(ids: Any, coordinates: Floats | None) -> Group:
    return list(ids) if coordinates is None else list(zip(ids, map(tuple, coordinates.tolist()), strict=True))


def _shared(wanted: Group, group: Group) -> tuple[Indices, Indices]:
    """The places in each list of the sites that are in both."""
    places = {site: place for place, site in enumerate(group)}
    found = np.array([places.get(site, -1) for site in wanted], int)
    return np.flatnonzero(found >= 0), found[found >= 0]
