"""Distances that are looked up in a table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from emsp_core.common.arrays import Floats, Indices, Mask, Texts
from emsp_core.common.caps import check_matrix_rows
from emsp_core.common.words import counted, name_list, number, shown
from emsp_core.errors import InputError
from emsp_core.readers.travel import holes
from emsp_core.readers.travel.distance_table import DistanceTable, id_index
from emsp_core.readers.travel.point_matching import SNAPPED_KM, in_space, nearest_points, with_ids_of
from emsp_core.readers.travel.remembering import Progress, Remembering, digest_of
from emsp_core.readers.travel.two_way import TWO_WAY, evened
from emsp_core.sites import Sites, site_list


class TableTravel(Remembering):
    lines: Sequence[Floats] = ()

    def __init__(
        self,
        table: DistanceTable,
        candidates: Sites,
        two_way: str,
        missing: float | None,
        marks: Collection[float],
        unnamed: Mapping[str, Floats],
    ) -> None:
        """`marks` stand for no route. `unnamed` are the table's points that only a position can find."""
        super().__init__()
        self._table, self._two_way, self._missing, self._marks, self._unnamed = table, two_way, missing, marks, unnamed
        self._ids, self._coordinates = id_index(candidates.ids), candidates.coordinates
        self._geographic = candidates.geographic

    @cached_property
    def fingerprint(self) -> str:
        table = self._table
        ids = table.origins.tolist(), table.targets.tolist()
        return digest_of(table.values, ids, self._two_way, self._missing, self._marks, *self._unnamed.values())

    def _work_out(self, origins: Sites, targets: Sites, progress: Progress) -> Floats:
        starts, ends = self._listed(origins), self._listed(targets)
        there, back = self._table.block(starts, ends), self._table.block(ends, starts).T
        there, back = (
            holes.filled(one, other, origins.ids, targets.ids, self._missing, self._marks)
            for one, other in ((there, back), (back, there))
        )
        return TWO_WAY[self._two_way](there, back)

    def _listed(self, sites: Sites) -> Texts:
        """The ids under which the table has these sites."""
        ids, elsewhere = sites.ids.copy(), self._elsewhere(sites)
        lacking = elsewhere | ~id_index(ids).isin(self._table.ids)
        if lacking.any() and self._unnamed and sites.geographic and sites.coordinates is not None:
            listed = in_space(np.array(list(self._unnamed.values())), True)
            points = nearest_points(in_space(sites.coordinates[lacking], True), listed)
            ids[lacking] = np.array(list(self._unnamed), object)[points]
            lacking[lacking] = points < 0
        if (clashing := lacking & elsewhere).any():
            raise InputError(
                f"In {shown(sites.label)}, {name_list(sites.ids[clashing], 5)} have the ids of candidates that lie "
                f"elsewhere, so {shown(self._table.label)} has no distances for them. Give them ids of their own and "
                "add them to that file, or use --roads."
            )
        if lacking.any():
            raise InputError(
                f"{shown(self._table.label)} has no distances for {site_list(sites, list(sites.ids[lacking]))}, of "
                f"{shown(sites.label)}. Add them to that file under the same ids, or use --roads."
            )
        return ids

    def _elsewhere(self, sites: Sites) -> Mask:
        """Two files that number their rows share ids by chance."""
        own, theirs, same = self._coordinates, sites.coordinates, self._ids.get_indexer(sites.ids)
        if own is None or theirs is None or sites.geographic != self._geographic or own.shape[1] != theirs.shape[1]:
            return np.zeros(len(sites), bool)
        gaps = np.linalg.norm(in_space(own[same], self._geographic) - in_space(theirs, self._geographic), axis=1)
        return (same >= 0) & (gaps > (SNAPPED_KM / 5 if self._geographic else np.ptp(own, axis=0).max() / 1000))


def by_table(sites: Sites, table: DistanceTable, two_way: str, missing: float | None, *, keep_all: bool) -> Sites:
    """The sites with their distances, less those that are cut off.

    `keep_all` is for an array, whose rows a program counts on and whose numbers it means.
    """
    check_matrix_rows(len(sites))
    unnamed: dict[str, Floats] = {}
    if not table.has_ids or _has_only_row_numbers(table, sites):
        table, unnamed = with_ids_of(sites, table)
    notices = list(table.notices)
    table = _without_zero_triangle(table)
    listed = _listed_sites(sites, table, notices)
    directed = table.block(sites.ids[listed], sites.ids[listed])
    marks = sorted({*holes.stand_ins(directed), *holes.stand_ins(table.values)} - {missing})
    if keep_all and missing is None:
        marks = []
    notices += [f"The distance {mark:.15g} was taken to stand for no route." for mark in marks]

    reached = holes.connected(holes.is_known(directed, marks), only_lone=missing is not None)
    if not keep_all and 1 < reached.sum() < len(reached):
        cut_off = list(sites.ids[listed[~reached]])
        notices.append(f"Left out {counted(len(cut_off))} with no route to the rest: {site_list(sites, cut_off)}.")
        listed, directed = listed[reached], directed[np.ix_(reached, reached)]
    kept = sites if len(listed) == len(sites) else sites.take(listed)

    known = holes.is_known(directed, marks)
    if one_way := int(np.count_nonzero(known & ~known.T)):
        notices.append(f"Blank distances were taken from the opposite direction, for {counted(one_way, 'pair')}.")
    directed = holes.filled(directed, directed.T, kept.ids, kept.ids, missing, marks)
    if missing is not None and (lacking := np.triu(~(known | known.T)).sum()):
        notices.append(f"The file has no distance for {counted(lacking, 'pair')}, taken as {number(missing)} apart.")
    matrix, uneven = evened(directed, kept.ids, two_way)
    notices += uneven + (holes.doubts(matrix) if missing is None else [])
    return replace(
        kept,
        matrix=matrix,
        unit=table.unit or "units",
        travel=TableTravel(table, sites, two_way, missing, marks, unnamed),
        dataset=None,
        warnings=(*sites.warnings, *notices),
    )


def _without_zero_triangle(table: DistanceTable) -> DistanceTable:
    """Some tables give each pair once and fill up with zeros, which a mean would take for the way back."""
    columns = table.targets.get_indexer(table.origins)
    square = np.ix_(columns >= 0, columns[columns >= 0])
    values = table.values[square]
    if len(values) < 3 or not holes.has_one_triangle(values):
        return table
    blanked = table.values.copy()
    blanked[square] = np.where((values == 0) & (values.T > 0), np.nan, values)
    return replace(table, values=blanked)


def _has_only_row_numbers(table: DistanceTable, sites: Sites) -> bool:
    """ArcGIS names each point by its row in the input, whatever ids the sites have."""
    ids = table.ids
    return table.counts_rows and not ids.isin(sites.ids).any() and set(ids) == {str(i + 1) for i in range(len(ids))}


def _listed_sites(sites: Sites, table: DistanceTable, notices: list[str]) -> Indices:
    """The positions of the sites that the table has."""
    ids, label = table.ids, shown(table.label)
    listed = id_index(sites.ids).isin(ids)
    if listed.all():
        return np.arange(len(sites))
    absent, spare = list(sites.ids[~listed]), [id_ for id_ in ids[~ids.isin(sites.ids)] if not id_.startswith("\0")]
    one_apart = sorted([*absent, *spare]) == ["0", str(len(sites))] and all(id_.isdecimal() for id_ in ids)
    if one_apart:
        raise InputError(
            f"One of {label} and {shown(sites.label)} numbers the sites from 0, and the other from 1. Give the sites "
            "a column with the ids that the distances use, and name it with --id."
        )
    if listed.sum() < 2:
        raise InputError(
            f"The ids in {label}, such as {name_list(ids[:3])}, are not those of the sites, such as "
            f"{name_list(sites.ids[:3])}. Name the sites' column that holds them with --id."
        )
    unknown = f" It lists {name_list(spare, 5)}, which no site has as its id." if spare else ""
    notices.append(f"Left out {counted(len(absent))} that {label} does not list: {site_list(sites, absent)}.{unknown}")
    return np.flatnonzero(listed)
