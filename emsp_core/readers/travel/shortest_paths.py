"""From points to the nearest road, and along the roads to each other."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.readers.travel.network import Network, on_the_ground
from emsp_core.sites.spaces import EARTH_RADIUS_KM

_POINTS_AT_A_TIME = 1_000
_COSTS_AT_A_TIME = 2_000_000
"""Dijkstra gives the cost to every vertex. This many take little memory, and leave no long wait for a stop."""
_AT_THE_VERTEX = 1e-6


class Snapped(NamedTuple):
    """Where points meet the network."""

    segment: Indices
    along: Floats
    """From 0 at the segment's first end to 1 at its second."""
    gap: Floats
    """The length from the point to there."""


def snap(network: Network, points: Floats) -> Snapped:
    """The nearest point of the network, which is mostly between two vertices."""
    starts = network.vertices[network.ends[network.entrances, 0]]
    steps = network.vertices[network.ends[network.entrances, 1]] - starts
    lengths = np.linalg.norm(steps, axis=1)
    # Every point of a segment is within half this spacing of one of its samples, so no nearer segment is missed.
    spacing = lengths.mean()
    pieces = np.maximum(np.ceil(lengths / spacing).astype(int), 1)
    owner = np.repeat(np.arange(len(lengths)), pieces)
    share = (np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner] + 0.5) / pieces[owner]
    samples = KDTree(starts[owner] + share[:, None] * steps[owner], balanced_tree=False)

    segment, along = np.empty(len(points), int), np.empty(len(points))
    for start in range(0, len(points), _POINTS_AT_A_TIME):
        part = slice(start, start + _POINTS_AT_A_TIME)
        balls = samples.query_ball_point(points[part], samples.query(points[part])[0] + 0.51 * spacing)
        point, near = np.repeat(np.arange(len(balls)), [len(ball) for ball in balls]), owner[np.concatenate(balls)]
        offsets = points[part][point] - starts[near]
        shares = np.clip((offsets * steps[near]).sum(axis=1) / lengths[near] ** 2, 0, 1)
        order = np.lexsort((np.linalg.norm(offsets - shares[:, None] * steps[near], axis=1), point))
        best = order[np.searchsorted(point, np.arange(len(balls)))]
        segment[part], along[part] = near[best], shares[best]

    along = np.where(abs(along - along.round()) < _AT_THE_VERTEX, along.round(), along)
    feet = starts[segment] + along[:, None] * steps[segment]
    if network.geographic:  # a long segment runs under the ground
        feet *= EARTH_RADIUS_KM / np.linalg.norm(feet, axis=1, keepdims=True)
    gaps = on_the_ground(np.linalg.norm(points - feet, axis=1), network.geographic)
    return Snapped(network.entrances[segment], along, gaps)


def one_way_costs(network: Network, origins: Snapped, targets: Snapped, report: Callable[[float], None]) -> Floats:
    """From each origin to each target, with the way to the road at both ends. `report` is told the share done."""
    is_node = np.bincount(network.ends.ravel()) != 2
    is_node[network.ends[origins.segment]] = is_node[network.ends[targets.segment]] = True
    node, size, count = _numbered(network.vertices, is_node), int(is_node.sum()), len(origins.segment)
    tails, heads, lengths = _from_node_to_node(network, is_node)
    # Each origin is one more node, which leads to the ends of its segment and which nothing leads to.
    leaving = _part_of(network.costs[origins.segment, ::-1], np.column_stack([origins.along, 1 - origins.along]))
    graph = _graph(
        np.append(node[tails], size + np.arange(count).repeat(2)),
        node[np.append(heads, network.ends[origins.segment])],
        np.append(lengths, leaving),
        size + count,
    )
    first, second = node[network.ends[targets.segment]].T
    forward, back = network.costs[targets.segment].T
    from_first, from_second = _part_of(forward, targets.along), _part_of(back, 1 - targets.along)
    costs = np.empty((count, len(first)))
    step = max(1, _COSTS_AT_A_TIME // max(size, len(first)))
    for start in range(0, count, step):
        report(start / count)
        rows = np.arange(start, min(start + step, count))
        reach = dijkstra(graph, indices=size + rows)
        block = np.minimum(reach[:, first] + from_first, reach[:, second] + from_second)
        i, j = np.nonzero(origins.segment[rows, None] == targets.segment)
        ahead = targets.along[j] - origins.along[rows[i]]
        block[i, j] = np.minimum(block[i, j], _part_of(np.where(ahead > 0, forward[j], back[j]), abs(ahead)))
        costs[rows] = block + network.off_road * (origins.gap[rows, None] + targets.gap)
    report(1)
    return costs


def _numbered(vertices: Floats, is_node: Mask) -> Indices:
    """Nodes that are near each other get near numbers, which keeps a search within the processor's cache."""
    nodes, number = np.flatnonzero(is_node), np.full(len(is_node), -1)
    number[nodes[KDTree(vertices[nodes], balanced_tree=False).indices]] = np.arange(len(nodes))
    return number


def _from_node_to_node(network: Network, is_node: Mask) -> tuple[Indices, Indices, Floats]:
    """The tail, head and cost of each run of segments. Most vertices are mere bends, which only slow a search."""
    tails, heads, costs = network.ends.flatten(), network.ends[:, ::-1].flatten(), network.costs.flatten()
    arcs = np.arange(len(tails))
    # Two arcs leave a bend, and the one that does not turn back is the way on.
    onward = np.bincount(tails, arcs).astype(int)[heads] - (arcs ^ 1)
    while len(arcs := arcs[~is_node[heads[arcs]]]):
        then = onward[arcs]
        costs[arcs], heads[arcs], onward[arcs] = costs[arcs] + costs[then], heads[then], onward[then]
    from_node = is_node[tails]
    return tails[from_node], heads[from_node], costs[from_node]


def _graph(tails: Indices, heads: Indices, costs: Floats, size: int) -> csr_array:
    """Of several arcs between two nodes only the cheapest, since a sparse matrix would add them up."""
    order = np.argsort(costs)[: np.isfinite(costs).sum()]
    kept = order[np.unique(tails[order] * size + heads[order], return_index=True)[1]]
    return csr_array((costs[kept], (tails[kept].astype(np.int32), heads[kept].astype(np.int32))), (size, size))


def _part_of(costs: Floats, shares: Floats) -> Floats:
    """No way at all is free, even against a one-way street."""
    return np.where(shares > 0, costs, 0) * shares
