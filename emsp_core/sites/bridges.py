"""Distances from the sites of one file to those of another, or of the same: to existing sites, and to places."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.common.words import name_list
from emsp_core.errors import InputError
from emsp_core.sites.candidates import Sites
from emsp_core.sites.spaces import Euclidean, GreatCircle, Space, blocks

_FEW_PAIRS = 1_000_000
_GROUP = 64


class Bridge(ABC):
    """Origins and targets are named by position."""

    targets: int

    @abstractmethod
    def between(self, origins: Indices, targets: Indices | slice) -> Floats:
        """A row for each origin."""

    def totals(self, origins: Indices) -> Floats:
        """For each target, the sum of its distances from these origins."""
        return np.concatenate([self.between(origins, part).sum(axis=0) for part in blocks(self.targets, len(origins))])

    def nearest(self, origins: Indices) -> tuple[Floats, Indices]:
        """For each target, its distance from the nearest of these origins, and that one's place among them."""
        distances, which = np.zeros(self.targets), np.zeros(self.targets, int)
        for part in blocks(self.targets, len(origins)):
            block = self.between(origins, part)
            distances[part], which[part] = block.min(axis=0), block.argmin(axis=0)
        return distances, which

    def within(self, origins: Indices, targets: Indices, radius: float, clock: Clock) -> sparse.csr_array:
        """A row for each of these targets, true for each of these origins that is at most `radius` away."""
        rows = [sparse.csr_array((0, len(origins)), dtype=bool)]
        for part in blocks(len(targets), len(origins) // 16):
            clock.check()
            rows.append(sparse.csr_array(radius >= self.between(origins, targets[part]).T))
        return sparse.vstack(rows, format="csr")

    def along_a_curve(self, targets: Indices) -> Indices:
        """These targets in an order in which neighbours tend to follow each other."""
        return targets

    def runs_within(
        self, origins: Indices, targets: Indices, radius: float, clock: Clock
    ) -> tuple[Indices, Indices, Indices]:
        """`within`, as runs of targets: each one's origin, start and stop. Those of one origin are together."""
        runs = [np.zeros((3, 0), np.int32)]
        for group, asked in self._in_doubt(origins, targets, radius):
            clock.check()
            inside = np.zeros((len(group), len(asked) + 2), bool)
            inside[:, 1:-1] = self.between(origins[group], targets[asked]) <= radius
            rows, edges = np.divmod(np.flatnonzero(inside[:, 1:] != inside[:, :-1]), len(asked) + 1)
            edges = np.append(asked, len(targets))[edges]
            runs.append(np.array([group[rows[::2]], edges[::2], edges[1::2]], np.int32))
        owners, starts, stops = np.concatenate(runs, axis=1)
        return owners, starts, stops

    def _in_doubt(self, origins: Indices, targets: Indices, radius: float) -> Iterator[tuple[Indices, Indices]]:
        """Groups of origins, each with the targets to measure. Any other is in or out as the one before it is."""
        for part in blocks(len(origins), len(targets) // 16):
            yield np.arange(len(origins))[part], np.arange(len(targets))


class PointBridge(Bridge):
    """`space` says what the straight line between two points stands for."""

    def __init__(self, space: Euclidean, starts: Floats, ends: Floats) -> None:
        self.space, self.starts, self.ends, self.targets = space, starts, ends, len(ends)

    def between(self, origins: Indices, targets: Indices | slice) -> Floats:
        return self.space.from_straight(cdist(self.starts[origins], self.ends[targets]))

    def nearest(self, origins: Indices) -> tuple[Floats, Indices]:
        lengths, which = KDTree(self.starts[origins]).query(self.ends)
        return self.space.from_straight(lengths), which

    def within(self, origins: Indices, targets: Indices, radius: float, clock: Clock) -> sparse.csr_array:
        if len(origins) * len(targets) <= _FEW_PAIRS:
            return super().within(origins, targets, radius, clock)
        rows, order, starts = [], [], self.starts[origins]
        for group, inner, outer in self._groups(self.ends[targets], starts, radius):
            near = np.flatnonzero(inner | outer)
            block = super().within(origins[near], targets[group], radius, clock)
            columns = near.astype(block.indices.dtype)[block.indices]
            rows.append(sparse.csr_array((block.data, columns, block.indptr), (len(group), len(origins))))
            order.append(group)
        return sparse.vstack(rows, format="csr")[np.argsort(np.concatenate(order))]

    def along_a_curve(self, targets: Indices) -> Indices:
        return targets[KDTree(self.ends[targets], leafsize=2).indices] if len(targets) else targets

    def _in_doubt(self, origins: Indices, targets: Indices, radius: float) -> Iterator[tuple[Indices, Indices]]:
        for group, inner, outer in self._groups(self.starts[origins], self.ends[targets], radius):
            ring = outer & ~inner
            asked = np.flatnonzero(ring | (inner != np.append(False, inner[:-1])) | np.append(False, ring[:-1]))
            for part in blocks(len(group), len(asked) // 16):
                yield group[part], asked

    def _groups(self, points: Floats, others: Floats, radius: float) -> Iterator[tuple[Indices, Mask, Mask]]:
        """Points that are close together, with the others that are surely within reach of all, and maybe of one."""
        reach, waiting = self.space.to_straight(radius), [np.arange(len(points))] * (len(points) > 0)
        while waiting:
            group = waiting.pop()
            low, high = points[group].min(axis=0), points[group].max(axis=0)
            if len(group) > max(_GROUP, len(points) // 500):
                order = np.argsort(points[group, (high - low).argmax()])
                waiting += np.array_split(group[order], 2)
                continue
            centre = [(low + high) / 2]
            width, lengths = cdist(centre, points[group]).max(), cdist(centre, others)[0]
            width += 1e-6 * (width + reach)
            yield group, lengths < reach - width, lengths <= reach + width


class TableBridge(Bridge):
    def __init__(self, distances: Floats) -> None:
        self.distances, self.targets = distances, distances.shape[1]

    def between(self, origins: Indices, targets: Indices | slice) -> Floats:
        return self.distances[origins, targets] if isinstance(targets, slice) else self.distances[origins][:, targets]


def make_bridge(candidates: Sites, space: Space, origins: Sites, targets: Sites) -> Bridge:
    """Measures as `space` does between the candidates. `check_comparable` has passed both ends."""
    if isinstance(space, Euclidean):
        ends = [space if sites is candidates else _alike(space, sites) for sites in (origins, targets)]
        return PointBridge(space, ends[0].points, ends[1].points)
    assert candidates.matrix is not None
    if origins is candidates and targets is candidates:
        return TableBridge(candidates.matrix)
    if candidates.travel is not None:
        return TableBridge(candidates.travel.between(origins, targets))
    return TableBridge(candidates.matrix[np.ix_(same_sites(candidates, origins), same_sites(candidates, targets))])


def check_comparable(candidates: Sites, others: Sites, space: Space, what: str) -> None:
    """Raises `InputError` unless there is a way to measure from the candidates to these other sites."""
    if not isinstance(space, Euclidean):
        if candidates.travel is None and len(lacking := others.ids[same_sites(candidates, others) < 0]):
            raise InputError(
                f"The distance matrix has no row for {name_list(lacking, 5)} of the {what}. "
                "Add them to the matrix and the candidates, under the same ids, or measure by roads."
            )
    elif others.coordinates is None:
        raise InputError(f"The {what} have no coordinates. Give a file with their positions.")
    elif not _same_axes(candidates, others):
        raise InputError(
            f"The {what} are in another coordinate system: they have {_axes(others)}, and the candidates have "
            f"{_axes(candidates)}. Save both files in one system, or name the CRS of the one that lacks it."
        )


def far_apart_notice(candidates: Sites, others: Sites, what: str) -> list[str]:
    """Two planar files do not say whether they share a system. Where they lie is the only sign."""
    if candidates.coordinates is None or others.coordinates is None or not _same_axes(candidates, others):
        return []
    one, other = candidates.coordinates, others.coordinates
    gap = np.maximum(one.min(axis=0) - other.max(axis=0), other.min(axis=0) - one.max(axis=0)).max()
    if gap <= 10 * max(np.ptp(one, axis=0).max(), np.ptp(other, axis=0).max()):
        return []
    return [f"The {what} lie far from all the candidates. Check that both files use one coordinate system."]


def same_sites(candidates: Sites, others: Sites) -> Indices:
    """For each of the others, the candidate with its id, and its position if both have one; or −1."""
    found = pd.Index(candidates.ids, dtype=object).get_indexer(others.ids)
    if candidates.coordinates is not None and others.coordinates is not None:
        if not _same_axes(candidates, others):
            return np.full(len(others), -1)
        found[~np.isclose(candidates.coordinates[found], others.coordinates, rtol=1e-9, atol=0).all(axis=1)] = -1
    return found


def merged_rows(table: sparse.csr_array, weights: Floats) -> tuple[sparse.csr_array, Floats]:
    """The distinct rows of a true-or-false table that are not empty, as 0 and 1, with the summed weights of each."""
    table.sort_indices()
    keys = [table.indices[start:stop].tobytes() for start, stop in zip(table.indptr, table.indptr[1:], strict=False)]
    labels = pd.factorize(np.array(keys, object))[0]
    firsts = np.unique(labels, return_index=True)[1]
    filled = np.diff(table.indptr)[firsts] > 0
    return table[firsts[filled]].astype(float), np.bincount(labels, weights)[filled].astype(float)


def _alike(space: Euclidean, sites: Sites) -> Euclidean:
    assert sites.coordinates is not None
    return GreatCircle(sites.coordinates) if isinstance(space, GreatCircle) else Euclidean(sites.coordinates)


def _same_axes(one: Sites, other: Sites) -> bool:
    return _axes(one) == _axes(other)


def _axes(sites: Sites) -> str:
    assert sites.coordinates is not None
    return "latitude and longitude" if sites.geographic else f"{sites.coordinates.shape[1]} plain coordinates"
