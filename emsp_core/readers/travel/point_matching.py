"""Which sites the points of a table are, when it has no ids."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.words import counted, shown
from emsp_core.errors import InputError
from emsp_core.readers.travel.distance_table import DistanceTable, id_index
from emsp_core.sites import Sites
from emsp_core.sites.spaces import EARTH_RADIUS_KM, GreatCircle

SNAPPED_KM = 0.5
"""A routing tool reports where it put a point on the road, which may be this far from the point itself."""


def in_space(coordinates: Floats, geographic: bool) -> Floats:
    """Points between which a short straight line is the distance on the ground: in km, if they are geographic."""
    return GreatCircle(coordinates).points * EARTH_RADIUS_KM if geographic else coordinates


def with_ids_of(sites: Sites, table: DistanceTable) -> tuple[DistanceTable, dict[str, Floats]]:
    """The table under the sites' own ids; and the positions of its other points, under ids that no site has."""
    count = len(table.ids)
    points, how = _by_order(sites, count), "in their order"
    if table.positions is not None and sites.geographic and sites.coordinates is not None:
        listed, own = in_space(table.positions, True), in_space(sites.coordinates, True)
        if points is None or not _fits(own, listed, points):
            points, how = nearest_points(own, listed), "by position, as their order differs"
    if points is None or (points >= 0).sum() < 2:
        raise InputError(
            f"{shown(table.label)} has no ids, and its {count:,} points do not match the "
            f"{counted(len(sites))}. Ask the routing tool for these very sites, in this order, with longitude first."
        )
    ids = np.array([f"\0{point}" for point in range(count)], object)
    ids[points[points >= 0]] = sites.ids[points >= 0]
    spare = np.setdiff1d(np.arange(count), points)
    others = {} if table.positions is None else dict(zip(ids[spare], table.positions[spare], strict=True))
    origins, targets = (id_index(ids[side.astype(int) - 1]) for side in (table.origins, table.targets))
    notices = (*table.notices, f"{shown(table.label)} has no ids, so its points were matched to the sites {how}.")
    return replace(table, origins=origins, targets=targets, has_ids=True, positions=None, notices=notices), others


def nearest_points(own: Floats, listed: Floats) -> Indices:
    """For each of `own` the listed point where it lies, or -1. No point goes to two."""
    points, located = np.full(len(own), -1), np.flatnonzero(np.isfinite(listed).all(axis=1))
    if not len(located):
        return points
    gaps, near = KDTree(listed[located]).query(own, k=[1, 2, 3, 4], distance_upper_bound=SNAPPED_KM)
    taken = set()
    for site, rank in zip(*np.unravel_index(np.argsort(gaps, axis=None, kind="stable"), gaps.shape), strict=True):
        if np.isfinite(gaps[site, rank]) and points[site] < 0 and near[site, rank] not in taken:
            points[site] = located[near[site, rank]]
            taken.add(near[site, rank])
    return points


def _by_order(sites: Sites, count: int) -> Indices | None:
    """Sites keep their row numbers when others are left out, so those still tell their places in the request."""
    if len(sites) == count:
        return np.arange(count)
    rows = sites.table.index.to_numpy()
    return rows - 1 if len(sites) < rows.max() <= count else None


def _fits(own: Floats, listed: Floats, points: Indices) -> bool:
    """Whether each site is about as near to the point that it is given as to any, and most are near at all."""
    located = np.isfinite(listed).all(axis=1)
    gaps = np.linalg.norm(own - listed[points], axis=1)
    least, _ = KDTree(listed[located]).query(own)
    return not (gaps > 3 * least + SNAPPED_KM / 10).any() and bool(np.nanmedian(gaps) < 20 * SNAPPED_KM)
