"""Works out every selection of a small subproblem, as all pairs of a subset from each half of its sites."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from emsp_core.algorithms.auto.lifted import knobs
from emsp_core.algorithms.auto.lifted.subproblem import Subproblem
from emsp_core.common.arrays import Floats, Indices


def is_small(part: Subproblem) -> bool:
    size = len(part.free)
    fewer, half = min(part.count, size - part.count), (size + 1) // 2
    return fewer == 0 or (
        math.comb(size, fewer) <= knobs.MOST_LISTED
        and math.comb(half, min(fewer, half // 2)) * half <= knobs.MOST_TABLE
    )


def best_selections(part: Subproblem, floor: float, most: int) -> list[tuple[float, Indices]]:
    """The `most` best that keep the subproblem's rules and are worth more than `floor`, best first, with spreads."""
    size, found = len(part.free), []
    one, other = slice(0, size // 2), slice(size // 2, size)
    # One clash costs more than any selection is worth.
    forfeit = 2 * (part.constant + part.linear.sum() + part.distances.sum() + 1)
    pairs = np.where(part.clash, -forfeit, part.distances)
    np.fill_diagonal(pairs, 2 * part.linear)
    for taken in range(max(0, part.count - (size - size // 2)), min(part.count, size // 2) + 1):
        left, right = _subsets(size // 2, taken), _subsets(size - size // 2, part.count - taken)
        spreads = left @ pairs[one, other] @ right.T
        spreads += part.constant + (left @ pairs[one, one] * left).sum(axis=1)[:, None] / 2
        spreads += (right @ pairs[other, other] * right).sum(axis=1) / 2
        i, j = np.nonzero(spreads > max(floor, -1))
        for weights, limit in zip(part.weights, part.most, strict=True):
            fits = (left @ weights[one])[i] + (right @ weights[other])[j] <= limit
            i, j = i[fits], j[fits]
        for best in np.argsort(-spreads[i, j])[:most]:
            chosen = np.append(left[i[best]], right[j[best]]) > 0
            found.append((float(spreads[i[best], j[best]]), np.append(part.held, part.free[chosen])))
    return sorted(found, key=lambda pair: -pair[0])[:most]


@lru_cache(maxsize=64)
def _subsets(size: int, count: int) -> Floats:
    """A row of zeros and ones for each subset."""
    members = np.array(list(combinations(range(size), count)), int)
    table = np.zeros((len(members), size))
    np.put_along_axis(table, members, 1, axis=1)
    return table
