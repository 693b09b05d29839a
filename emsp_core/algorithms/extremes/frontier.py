"""The best packing of a part, by deciding its sites one by one along a front that moves across it.

All that matters of the choices so far is their worth, and which sites ahead they block. A choice is dropped when
another is worth as much and blocks nothing more. On a map few are left, where a solver would branch for minutes.
"""

import numpy as np
from scipy import sparse

from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock
from emsp_core.sites.cliques import bitsets

_STARTS = 6
_GROWTH = 1.5  # of the choices, between two siftings

Choices = dict[int, tuple[float, int]]
"""From the sites ahead that are blocked, to the worth and the sites chosen. Sets of sites are bitsets."""


def best_packing(cliques: sparse.csr_array, worth: Floats, most_choices: int, clock: Clock) -> Indices | None:
    """The sites of most worth with at most one in each clique. None if that takes more choices at once than allowed."""
    rivals = sparse.csr_array(cliques.T @ cliques + sparse.eye_array(len(worth)))
    starts = np.unique(np.linspace(0, len(worth) - 1, min(_STARTS, 1 + len(worth) // 100)).astype(int))
    order = min((_order(rivals, int(start), clock) for start in starts), key=lambda found: found[1])[0]
    rows, choices, sifted = bitsets(rivals[order][:, order].toarray() > 0), {0: (0.0, 0)}, 16
    for turn, (row, gain) in enumerate(zip(rows, worth[order].tolist(), strict=True)):
        clock.check()
        choices = _decide(choices, row >> turn + 1, gain, 1 << turn)
        if len(choices) > _GROWTH * sifted:
            choices = _sift(choices, clock)
            if len(choices) > most_choices:
                return None
            sifted = len(choices)
        sifted = max(min(sifted, len(choices)), 16)
    chosen = choices[0][1]
    return order[[turn for turn in range(len(order)) if chosen >> turn & 1]]


def _order(rivals: sparse.csr_array, site: int, clock: Clock) -> tuple[Indices, float]:
    """Always the site that brings the fewest new ones into the front; and a guess at the work that this order takes."""
    size = rivals.shape[0]
    seen, costs, order, work, width = np.zeros(size, bool), np.diff(rivals.indptr) + 2.0 * size, [], 0.0, 0
    for turn in range(size):
        clock.check()
        near = rivals.indices[rivals.indptr[site] : rivals.indptr[site + 1]]
        for fresh in near[~seen[near]].tolist():
            costs[rivals.indices[rivals.indptr[fresh] : rivals.indptr[fresh + 1]]] -= 1
            costs[fresh] += 0.02 * turn - 2.0 * size
            seen[fresh], width = True, width + 1
        order.append(site)
        costs[site], width, work = np.inf, width - 1, work + float(width) ** 4
        site = int(costs.argmin())
    return np.array(order), work


def _decide(choices: Choices, blocks: int, gain: float, site: int) -> Choices:
    """The next site is the lowest bit."""
    following: Choices = {}
    for blocked, choice in choices.items():
        ahead = blocked >> 1
        if ahead not in following or following[ahead][0] < choice[0]:
            following[ahead] = choice
        if gain > 0 and not blocked & 1:
            ahead, value = ahead | blocks, choice[0] + gain
            if ahead not in following or following[ahead][0] < value:
                following[ahead] = value, choice[1] | site
    return following


def _sift(choices: Choices, clock: Clock) -> Choices:
    keys = sorted(choices, key=lambda blocked: (choices[blocked][0], -blocked.bit_count()))
    size = max(keys).bit_length() // 8 + 1
    packed = np.frombuffer(b"".join(key.to_bytes(size, "little") for key in keys), np.uint8).reshape(-1, size)
    table = np.unpackbits(packed, axis=1, bitorder="little").view(bool)
    blockers, left, kept = bitsets(np.ascontiguousarray(table.T)), (1 << len(keys)) - 1, {}
    while left:
        clock.check()
        best = left.bit_length() - 1
        kept[keys[best]], beaten = choices[keys[best]], left
        for site in table[best].nonzero()[0].tolist():
            beaten &= blockers[site]
        left ^= beaten
    return kept
