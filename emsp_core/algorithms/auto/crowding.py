"""Finds the sets of sites of which a fractional point takes more than the separation allows."""

from collections.abc import Sequence

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.master import Clique, Master
from emsp_core.common.arrays import Floats, Indices
from emsp_core.sites.cliques import bitsets, grow


def broken_cliques(
    master: Master, x: Floats, order: Indices, limit: float, known: Sequence[Clique] = ()
) -> list[Clique]:
    """Cliques of which x takes more than `limit`. They take sites in this order, which starts with the heaviest."""
    support = order[: int((x > 1e-6).sum())]
    neighbours, weights = bitsets(master.clash[support][:, support]), x[support].tolist()
    seen, found = {frozenset(np.flatnonzero(clique.row[support]).tolist()) for clique in known}, []
    for first in range(len(support)):
        heavy = frozenset([first, *grow(neighbours, neighbours[first])])
        if heavy not in seen and sum(weights[place] for place in heavy) > limit:
            seen.add(heavy)
            members, row = support[list(heavy)], np.zeros(len(x), bool)
            others = order[np.logical_and.reduce(master.clash[members])[order]]
            row[members] = row[others[grow(bitsets(master.clash[others][:, others]), (1 << len(others)) - 1)]] = True
            found.append(Clique(master.sites[row], row))
    return found


def cliques_for_loose_sites(master: Master, order: Indices) -> list[Clique]:
    """Cliques that hold every site of the working set which clashes with another, and is in no clique yet."""
    loose = np.logical_or.reduce(master.clash)
    for clique in master.cliques:
        loose &= ~clique.row
    neighbours, left, found = bitsets(master.clash[order][:, order]), bitsets(loose[None, order])[0], []
    while left:
        first = (left & -left).bit_length() - 1
        members, row = [first, *grow(neighbours, neighbours[first], left)], np.zeros(len(order), bool)
        left &= ~sum(1 << place for place in members)
        row[order[members]] = True
        found.append(Clique(master.sites[row], row))
    return found


def broken_rings(master: Master, x: Floats) -> list[Clique]:
    """Of the sites that are in two or more of 2k + 1 cliques, at most k are chosen.

    x breaks that if the cliques are nearly full, and nearly all of it lies in an even number of them. Elimination
    modulo 2 finds such cliques.
    """
    split = np.flatnonzero((x > 1e-6) & (x < 1 - 1e-6))
    split = split[np.argsort(-x[split])]
    cliques = [clique for clique in master.cliques if clique.most == 1 and clique.row[split].any()]
    if len(cliques) < 3:
        return []
    table = np.array([clique.row for clique in cliques])
    room = np.maximum(1 - table @ x, 0)
    full = np.argsort(room)[: (room < 0.5).sum()]
    sums = np.hstack([table[full][:, split], np.eye(len(full), dtype=bool)])
    costs, unused = np.append(x[split], room[full]), np.ones(len(full), bool)
    promising: dict[bytes, Indices] = {}
    for column in range(len(split)):
        holders = np.flatnonzero(sums[:, column])
        if unused[holders].any():
            pivot = holders[unused[holders]][0]
            holders, unused[pivot] = holders[holders != pivot], False
            sums[holders] ^= sums[pivot]
            parts = sums[holders, len(split) :]
            for part in parts[(sums[holders] @ costs < 0.9) & (parts.sum(axis=1) % 2 == 1)]:
                promising[part.tobytes()] = full[part]
    rings = [(table[ring].sum(axis=0) >= 2, ring) for ring in promising.values()]
    depths = [(x[row].sum() - len(ring) // 2) / len(ring) ** 0.5 for row, ring in rings]
    best = [rings[place] for place in np.argsort(depths)[::-1][: tuning.RINGS] if depths[place] > tuning.RING_DEPTH]
    return [_ring(master, [cliques[place] for place in ring]) for _, ring in best]


def _ring(master: Master, cliques: list[Clique]) -> Clique:
    sites, times = np.unique(np.concatenate([clique.members for clique in cliques]), return_counts=True)
    ring = Clique(sites[times >= 2], np.zeros(0, bool), enlarged=True, most=len(cliques) // 2)
    master.place(ring)
    return ring
