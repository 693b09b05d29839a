"""How far a matrix of distances is from conditionally negative definite, the property that all cuts rest on."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular

from emsp_core.common.arrays import Floats
from emsp_core.common.clock import Clock

EXACT_UP_TO = 1200
"""Beyond this many rows, eigenvalues take too long for a step that cannot be stopped."""
BLOCK = 256


def least_shift(distances: Floats, clock: Clock) -> float:
    """A λ with ⟨(Q − λI)b, b⟩ ≤ 0 whenever Σb = 0: the least, or for a large matrix a little more.

    It is negative if Q has room to spare.
    """
    n, largest = len(distances), float(distances.max(initial=0))
    if n < 2 or largest == 0:
        return 0.0
    rounding = 1e-14 * n * largest
    if n <= EXACT_UP_TO:
        return float(np.linalg.eigvalsh(_centred(distances, slice(None), largest))[-1]) + rounding
    some = np.linspace(0, n - 1, EXACT_UP_TO).astype(int)
    estimate = least_shift(distances[np.ix_(some, some)], clock)  # a part never needs more than the whole
    shift, growth = (1.5 * estimate, 1.5) if estimate > rounding else (rounding, 8)
    while not _is_enough(distances, shift, largest, clock):
        shift *= growth
    return shift + rounding


def _centred(distances: Floats, rows: slice, largest: float, means: Floats | None = None) -> Floats:
    """Centring leaves the all-ones direction with the eigenvalue 0; the last term sinks it below the largest other."""
    means = distances.mean(axis=0) if means is None else means
    return distances[rows] - means - means[rows, None] + (means.mean() - 2 * largest / len(means))


def _is_enough(distances: Floats, shift: float, largest: float, clock: Clock) -> bool:
    means = distances.mean(axis=0)
    return is_positive_definite(lambda rows: -_centred(distances, rows, largest, means), len(distances), shift, clock)


def is_positive_definite(rows_of: Callable[[slice], Floats], n: int, shift: float, clock: Clock) -> bool:
    """Whether a symmetric matrix plus shift·I has a Cholesky factor, found in blocks so that it can be stopped."""
    factor = np.zeros((n, n))
    for start in range(0, n, BLOCK):
        clock.check()
        rows = slice(start, min(start + BLOCK, n))
        size = rows.stop - start
        strip = rows_of(rows)[:, start:] - factor[:start, rows].T @ factor[:start, start:]
        try:
            corner = np.linalg.cholesky(strip[:, :size] + shift * np.eye(size))
        except np.linalg.LinAlgError:
            return False
        if rows.stop < n:
            factor[rows, rows.stop :] = solve_triangular(corner, strip[:, size:], lower=True)
    return True
