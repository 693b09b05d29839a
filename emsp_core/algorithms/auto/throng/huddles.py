"""Cliques by the thousand, grown side by side."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock

_MANY_NEIGHBOURS = 40  # beyond this, a ball holds nearly as much as a clique that is grown site by site
_PAIRS = 300_000  # at a time


def huddles(tree: KDTree, reach: float, seeds: Indices, priority: Floats, clock: Clock) -> sparse.csr_array:
    """A 0/1 row for each seed: points that are all closer than `reach` to each other, taken by falling priority."""
    points, reach, rows = tree.data, reach * (1 - 1e-9), [sparse.csr_array((0, tree.n))]
    crowd = float(np.mean(tree.query_ball_point(points[seeds[:: 1 + len(seeds) // 200]], reach, return_length=True)))
    for part in np.array_split(seeds, min(1 + int(len(seeds) * crowd) // _PAIRS, len(seeds))):
        clock.check()
        in_balls = crowd > _MANY_NEIGHBOURS
        pairs = KDTree(points[part]).sparse_distance_matrix(tree, reach / (1 + in_balls), output_type="ndarray")
        members = (
            (pairs["i"], pairs["j"]) if in_balls else _grown(points, reach, part, pairs["i"], pairs["j"], priority)
        )
        rows.append(sparse.csr_array((np.ones(len(members[0])), members), (len(part), tree.n)))
    return sparse.vstack(rows, format="csr")


def _grown(
    points: Floats, reach: float, seeds: Indices, owners: Indices, waiting: Indices, priority: Floats
) -> tuple[Indices, Indices]:
    order = np.lexsort((-priority[waiting], waiting != seeds[owners], owners))
    owners, waiting, joined = owners[order], waiting[order], []
    while len(waiting):
        first = np.diff(owners, prepend=-1) > 0
        joined.append(np.array([owners[first], waiting[first]]))
        steps = points[waiting] - points[waiting[first]][np.cumsum(first) - 1]
        fits = ~first & (np.einsum("ij,ij->i", steps, steps) <= reach**2)
        owners, waiting = owners[fits], waiting[fits]
    rows, members = np.concatenate(joined, axis=1)
    return rows, members
