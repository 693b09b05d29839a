"""Roads as a graph: straight segments between vertices, each with a cost in either direction."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.words import shown
from emsp_core.errors import InputError
from emsp_core.readers.crs import parse_crs, to_lon_lat
from emsp_core.readers.travel import access
from emsp_core.readers.travel.point_matching import in_space
from emsp_core.readers.travel.road_files import RoadLayer
from emsp_core.readers.travel.road_sketch import lines_to_draw
from emsp_core.sites.spaces import EARTH_RADIUS_KM

_WELL_CONNECTED = 0.8


@dataclass(frozen=True, eq=False)
class Network:
    """The largest part of the roads within which every point can be reached from every other."""

    label: str
    geographic: bool
    vertices: Floats
    """As `in_space` gives them."""
    ends: Indices
    """The two vertices of each segment. No two have the same."""
    costs: Floats
    """For each segment, from its first end to its second, and back. Infinite against a one-way street."""
    entrances: Indices
    """The segments that a site can get onto."""
    off_road: float
    """The cost of a unit of length between a site and the road."""

    def reversed(self) -> "Network":
        return replace(self, costs=self.costs[:, ::-1])


def build_network(
    layer: RoadLayer, geographic: bool, travel: str, measure: str
) -> tuple[Network, list[Floats], list[str]]:
    """The network, the lines that draw it, and notices."""
    import shapely

    notices = []
    allowed = np.column_stack(access.directions(layer.tags, travel))
    usable = allowed.any(axis=1)
    coordinates, line = shapely.get_coordinates(layer.lines[usable], return_index=True)
    coordinates = _as_the_sites(coordinates, layer, geographic)
    pace = np.ones(usable.sum())
    if measure == "time":
        speeds = access.speeds(layer.tags[usable], travel)
        if (unknown := np.isnan(speeds)).any():
            notices.append(
                f"{unknown.sum():,} of {len(speeds):,} roads have no 'maxspeed' or known 'highway' kind, and are "
                f"driven at {access.UNKNOWN_KMH:g} km/h."
            )
        pace = 60 / np.where(unknown, access.UNKNOWN_KMH, speeds)

    vertex, vertices = _shared_vertices(coordinates, geographic)
    first = np.flatnonzero((line[:-1] == line[1:]) & (vertex[:-1] != vertex[1:]))
    if not len(first):
        raise InputError(f"{shown(layer.label)} has no road that is open to {travel} on. Check --travel, and the file.")
    ends = np.column_stack([vertex[first], vertex[first + 1]])
    lengths = on_the_ground(np.linalg.norm(vertices[ends[:, 0]] - vertices[ends[:, 1]], axis=1), geographic)
    costs = np.where(allowed[usable][line[first]], (lengths * pace[line[first]])[:, None], np.inf)

    inside = _in_largest_part(ends, costs, lengths, len(vertices))
    if not inside.any():
        raise InputError(f"In {shown(layer.label)}, one-way streets leave no way back from anywhere. Check them.")
    if (share := lengths[inside].sum() / lengths.sum()) < _WELL_CONNECTED:
        notices.append(
            f"Only {share:.0%} of the roads, by length, are connected both ways, and the rest are not used. "
            "Lines join where they share a vertex, and not where they merely cross."
        )
    ends, costs, segment = _cheapest_of_each(ends[inside], costs[inside])
    in_the_open = ~access.in_tunnel(layer.tags)[usable][line[first[inside]]]
    entrances = np.unique(segment[in_the_open] if in_the_open.any() else segment)
    used, ends = np.unique(ends, return_inverse=True)
    off_road = 60 / access.OFF_ROAD_KMH[travel] if measure == "time" else 1.0
    network = Network(layer.label, geographic, vertices[used], ends.astype(np.int32), costs, entrances, off_road)
    is_main = access.is_main(layer.tags)[usable][line[first[inside]]]
    segments = np.stack([coordinates[first[inside]], coordinates[first[inside] + 1]], axis=1)
    return network, lines_to_draw(segments, is_main, geographic), notices


def on_the_ground(straight: Floats, geographic: bool) -> Floats:
    """The lengths of steps between points that `in_space` gave."""
    if not geographic:
        return straight
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(straight / (2 * EARTH_RADIUS_KM), 1))


def _as_the_sites(coordinates: Floats, layer: RoadLayer, geographic: bool) -> Floats:
    if geographic and layer.crs is not None and len(coordinates):
        coordinates = to_lon_lat(coordinates, parse_crs(layer.crs))
    if not (abs(coordinates) <= ([360, 90] if geographic else 1e15)).all():
        raise InputError(
            f"{shown(layer.label)} has coordinates that are no place on a map. Export it again, with its CRS."
        )
    return coordinates


def _shared_vertices(coordinates: Floats, geographic: bool) -> tuple[Indices, Floats]:
    """Each point's vertex, and where the vertices are. Points that differ only by rounding are one."""
    if not len(coordinates):
        return np.zeros(0, int), coordinates
    step = 1e-8 if geographic else 1e-9 * np.ptp(coordinates, axis=0).max() or 1.0
    x, y = np.rint(coordinates / step).T
    if geographic:
        x %= round(360 / step)
    _, first, vertex = np.unique(x + 1j * y, return_index=True, return_inverse=True)
    return vertex, in_space(coordinates[first], geographic)


def _in_largest_part(ends: Indices, costs: Floats, lengths: Floats, size: int) -> Mask:
    allowed = np.isfinite(costs)
    tails, heads = ends[allowed], ends[:, ::-1][allowed]
    _, part = connected_components(csr_array((np.ones(len(tails)), (tails, heads)), (size, size)), connection="strong")
    parts = part[ends]
    within = parts[:, 0] == parts[:, 1]
    return within & (parts[:, 0] == np.bincount(parts[:, 0], lengths * within).argmax())


def _cheapest_of_each(ends: Indices, costs: Floats) -> tuple[Indices, Floats, Indices]:
    """Lines may overlap. Gives the distinct segments, and which of them each of the given ones is."""
    flipped = (ends[:, 0] > ends[:, 1])[:, None]
    ends, costs = np.where(flipped, ends[:, ::-1], ends), np.where(flipped, costs[:, ::-1], costs)
    _, first, segment = np.unique(ends[:, 0] * (ends.max() + 1) + ends[:, 1], return_index=True, return_inverse=True)
    cheapest = np.full((len(first), 2), np.inf)
    np.minimum.at(cheapest, segment, costs)
    return ends[first], cheapest, segment
