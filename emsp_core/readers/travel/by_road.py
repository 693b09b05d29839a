"""Distances by the shortest paths on a network of roads."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.common.caps import check_matrix_rows
from emsp_core.common.words import counted, distance, shown
from emsp_core.errors import InputError
from emsp_core.readers.travel.network import Network, build_network
from emsp_core.readers.travel.point_matching import in_space
from emsp_core.readers.travel.remembering import Progress, Remembering, digest_of
from emsp_core.readers.travel.road_files import read_roads
from emsp_core.readers.travel.shortest_paths import Snapped, one_way_costs, snap
from emsp_core.readers.travel.two_way import TWO_WAY, evened
from emsp_core.sites import Sites, site_list

FAR_KM = 0.5
_FAR_SHARE = 0.05
"""What is far from a road for plain coordinates, as a share of the network's extent."""
_ROUTING = "Finding the shortest paths"
_OSM_CREDIT = "© OpenStreetMap contributors (ODbL)"


class RoadTravel(Remembering):
    def __init__(self, network: Network, lines: Sequence[Floats], two_way: str) -> None:
        super().__init__()
        self._network, self._two_way, self.lines = network, two_way, lines

    @cached_property
    def fingerprint(self) -> str:
        network = self._network
        return digest_of(
            network.vertices, network.ends, network.costs, network.entrances, network.off_road, self._two_way
        )

    def _work_out(self, origins: Sites, targets: Sites, progress: Progress) -> Floats:
        if len(origins) > len(targets):  # each origin takes a search of the whole network
            return self._work_out(targets, origins, progress).T
        network = self._network
        starts, ends = _snapped(origins, network), _snapped(targets, network)
        if np.array_equal(*network.costs.T):
            costs = one_way_costs(network, starts, ends, lambda share: progress.report(_ROUTING, share))
        else:
            there = one_way_costs(network, starts, ends, lambda share: progress.report(_ROUTING, share / 2))
            back = one_way_costs(
                network.reversed(), starts, ends, lambda share: progress.report(_ROUTING, (1 + share) / 2)
            )
            costs = TWO_WAY[self._two_way](there, back)
        return _zero_on_the_spot(costs, origins, targets)


def by_road(sites: Sites, roads: Any, travel: str, measure: str, two_way: str, progress: Progress) -> Sites:
    """The sites with the distances between them by road."""
    if sites.coordinates is None or sites.coordinates.shape[1] != 2:
        raise InputError("--roads needs sites with a position on a map: latitude and longitude, or x and y.")
    check_matrix_rows(len(sites))
    layer = read_roads(roads, progress)
    if not sites.geographic and (layer.is_osm or measure == "time"):
        needs = "OpenStreetMap's roads need" if layer.is_osm else "Travel time needs"
        raise InputError(f"{needs} sites on the Earth, but these have plain coordinates. Name their CRS with --crs.")
    progress.report("Joining the roads", 0)
    network, lines, notices = build_network(layer, sites.geographic, travel, measure)
    credit = sites.credit
    if layer.is_osm and "OpenStreetMap" not in credit:
        credit = "; ".join(filter(None, [credit, f"roads {_OSM_CREDIT}"]))
    del layer

    progress.report(_ROUTING, 0)
    snapped = _snapped(sites, network)
    directed = one_way_costs(network, snapped, snapped, lambda share: progress.report(_ROUTING, share))
    matrix, uneven = evened(_zero_on_the_spot(directed, sites, sites), sites.ids, two_way)
    return replace(
        sites,
        matrix=matrix,
        unit="min" if measure == "time" else _length_unit(network),
        travel=RoadTravel(network, lines, two_way),
        credit=credit,
        dataset=None,
        warnings=(*sites.warnings, *notices, *_far_notices(sites, snapped, network), *uneven),
    )


def _snapped(sites: Sites, network: Network) -> Snapped:
    if sites.coordinates is None or sites.coordinates.shape[1] != 2 or sites.geographic != network.geographic:
        kind = "latitude and longitude, or a CRS" if network.geographic else "plain x and y"
        raise InputError(f"{shown(sites.label)} cannot be put on the roads. Give it {kind}, as the candidates have.")
    points = in_space(sites.coordinates, sites.geographic)
    low, high = network.vertices.min(axis=0), network.vertices.max(axis=0)
    if (beyond := np.linalg.norm(points - points.clip(low, high), axis=1).min()) > max(_extent(network), _far(network)):
        raise InputError(
            f"All of {shown(sites.label)} is at least {distance(beyond, _length_unit(network))} from the roads of "
            f"{shown(network.label)}. Give roads of the same area, and check the CRS of both."
        )
    return snap(network, points)


def _far_notices(sites: Sites, snapped: Snapped, network: Network) -> list[str]:
    limit, unit = _far(network), _length_unit(network)
    far = np.argsort(-snapped.gap, kind="stable")[: np.count_nonzero(snapped.gap > limit)]
    if not len(far):
        return []
    return [
        f"Over {distance(limit, unit)} from any connected road, by up to {distance(snapped.gap.max(), unit)}: "
        f"{counted(len(far))} ({site_list(sites, list(sites.ids[far]))}). The way to the road counts as a straight "
        "line, and makes them look remote. Exclude them, or give roads that reach them."
    ]


def _zero_on_the_spot(costs: Floats, origins: Sites, targets: Sites) -> Floats:
    """Nobody goes to the road and back to stay where they are."""
    assert origins.coordinates is not None and targets.coordinates is not None
    (x, y), (other_x, other_y) = origins.coordinates.T, targets.coordinates.T
    costs[(x[:, None] == other_x) & (y[:, None] == other_y)] = 0
    return costs


def _extent(network: Network) -> float:
    return float(np.linalg.norm(np.ptp(network.vertices, axis=0)))


def _far(network: Network) -> float:
    return FAR_KM if network.geographic else _FAR_SHARE * _extent(network)


def _length_unit(network: Network) -> str:
    return "km" if network.geographic else "units"
