"""Sites and their travel distances, brought together."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.common.words import name_list
from emsp_core.errors import InputError
from emsp_core.readers.matrices import LARGEST, matrices_as_given
from emsp_core.readers.quantities import unit_named
from emsp_core.readers.source import read_sites
from emsp_core.readers.travel import holes
from emsp_core.readers.travel.by_road import by_road
from emsp_core.readers.travel.by_table import by_table
from emsp_core.readers.travel.distance_table import DistanceTable, id_index
from emsp_core.readers.travel.layouts import read_distances, routing_tool_table
from emsp_core.readers.travel.remembering import Progress
from emsp_core.readers.travel.travel_files import is_file, rereadable
from emsp_core.readers.travel.travel_options import TravelOptions
from emsp_core.sites import Sites


def add_travel(
    sites: Sites,
    options: TravelOptions,
    *,
    on_progress: Callable[[str, float], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Sites:
    """Sites that are already loaded, with the distances or the roads of `options` in place of any that they had.

    Routing tells `on_progress` what it is doing and the share of that done. It raises `Stopped` once `stop()` is true.
    """
    two_way = options.two_way or "mean"
    if options.roads is not None:
        travel, measure = options.travel or "drive", options.measure or "distance"
        sites = by_road(sites, options.roads, travel, measure, two_way, Progress(on_progress, stop))
    elif options.distances is not None:
        table = read_distances(options.distances, options.distance_column, sites.ids)
        sites = by_table(sites, table, two_way, options.missing, keep_all=False)
    elif sites.matrix is None:
        options.refuse(because="there are no --distances or --roads, and the sites are not a table of distances")
    else:
        options.refuse("distance_column", "two_way", "missing", because="these sites have their distances already")
    return _in_unit(sites, options.unit)


def read_with_travel(source: Any, reading: Mapping[str, Any], options: TravelOptions) -> Sites:
    """Any source, which may itself be a file of distances. `reading` holds the keywords of `read_sites`."""
    source = rereadable(source)
    is_alone = options.distances is None and options.roads is None
    try:
        with matrices_as_given() as given:
            sites = read_sites(source, **reading)
    except InputError:
        has_positions = any(reading[key] is not None for key in ("lat", "lon", "coordinates", "grid"))
        if not is_alone or has_positions or (alone := _from_routing_tool(source, reading, options)) is None:
            raise
        return alone
    if is_alone and sites.matrix is None and options.given():
        # A list of pairs passes for sites if its rows have positions or shapes.
        return _from_routing_tool(source, reading, options) or add_travel(sites, options)
    if not is_alone or sites.matrix is None or sites.travel is not None or isinstance(source, Sites):
        return add_travel(sites, options)

    is_array = not is_file(source) and not isinstance(source, pd.DataFrame)
    return with_own_matrix(sites, given.unit, options, keep_all=is_array)


def with_own_matrix(sites: Sites, unit: str | None, options: TravelOptions, *, keep_all: bool = False) -> Sites:
    """Settles the holes and the two directions of a matrix that was read under `matrices_as_given`, in this unit."""
    assert sites.matrix is not None
    options.refuse("distance_column", because="a square table has one measure")
    if not options.given() and _is_settled(sites.matrix):
        return replace(sites, unit=unit or sites.unit, warnings=(*sites.warnings, *holes.doubts(sites.matrix)))
    table = DistanceTable(id_index(sites.ids), id_index(sites.ids), sites.matrix, unit, label=sites.label)
    return _in_unit(by_table(sites, table, options.two_way or "mean", options.missing, keep_all=keep_all), options.unit)


def from_table_alone(table: DistanceTable, options: TravelOptions, **reading: Any) -> Sites:
    """The points of a routing tool's table, with their distances."""
    sites = read_sites(_sites_of(table), **reading)
    sites = by_table(sites, replace(table, has_ids=True), options.two_way or "mean", options.missing, keep_all=False)
    return _in_unit(sites, options.unit)


def _from_routing_tool(source: Any, reading: Mapping[str, Any], options: TravelOptions) -> Sites | None:
    table = routing_tool_table(source, options.distance_column, reading["sheet"] or reading["layer"])
    if table is None:
        return None
    if named := [key for key in ("lat", "lon", "coordinates", "id", "name", "grid") if reading[key] is not None]:
        raise InputError(f"--{named[0]} has nothing to apply to, as the source holds only distances. Leave it out.")
    return from_table_alone(table, options, **{**reading, "sheet": None, "layer": None})


def _sites_of(table: DistanceTable) -> Sites:
    """The points of a table. One that the tool could not place has no routes, so the others can still be drawn."""
    ids, positions = table.ids.to_numpy(object), table.positions
    if not table.origins.isin(table.targets).any() and len(ids) > 2:
        raise InputError(
            "The distances run from one set of points to another. Ask the routing tool for those from all the sites "
            "to all the sites."
        )
    columns = pd.DataFrame({"id": pd.array(ids, "str")}, pd.RangeIndex(1, len(ids) + 1))
    if positions is None:
        return Sites(ids, columns, label=table.label)
    positions = positions[ids.astype(int) - 1]
    sites = Sites(ids, columns.assign(lat=positions[:, 1], lon=positions[:, 0]), positions, True, label=table.label)
    placed = np.isfinite(positions).all(axis=1)
    if placed.all():
        return sites
    notice = f"Left out the points that the routing tool found no road for: {name_list(ids[~placed], 8)}."
    return replace(sites.take(np.flatnonzero(placed)), warnings=(notice,))


def _is_settled(matrix: Floats) -> bool:
    """Most matrices need nothing done, and a copy of the largest takes 800 MB."""
    in_range = matrix.min() >= 0 and matrix.max() <= LARGEST
    return bool(in_range and np.array_equal(matrix, matrix.T) and not holes.stand_ins(matrix))


def _in_unit(sites: Sites, unit: str | None) -> Sites:
    if unit is None:
        return sites
    notices = []
    if unit_named(sites.unit) and unit_named(unit) not in (None, sites.unit):
        notices.append(f"The distances are in {sites.unit}. --unit calls them {unit}, and does not convert them.")
    return replace(sites, unit=unit.strip(), dataset=None, warnings=(*sites.warnings, *notices))
