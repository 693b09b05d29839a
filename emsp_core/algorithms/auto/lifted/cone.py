"""The positive part of a symmetric matrix on a subspace, as a factor F with FFᵀ equal to that part."""

import numpy as np
from scipy.linalg import get_lapack_funcs

from emsp_core.algorithms.auto.lifted import knobs
from emsp_core.common.arrays import Floats
from emsp_core.common.clock import Clock


def restricted(matrix: Floats, normals: Floats) -> Floats:
    """PMP, where P projects on the subspace at right angles to these orthonormal columns."""
    across = matrix @ normals
    across -= normals @ (normals.T @ across) / 2
    result = np.hstack([normals, across]) @ np.vstack([across.T, normals.T])
    return np.subtract(matrix, result, out=result)


class ExactCone:
    def __init__(self, normals: Floats) -> None:
        self._normals = normals
        self._solve = get_lapack_funcs("syevr", (normals,))

    def factor(self, matrix: Floats, care: int = 1) -> Floats:
        values, vectors, found, _, _ = self._solve(restricted(matrix, self._normals).T, range="V", vl=1e-10, vu=1e300)
        return np.asarray(vectors[:, :found] * np.sqrt(values[:found]))


class TrackedCone:
    """Few eigenvalues are positive and the matrix changes slowly, so the last eigenvectors are a start for the next.

    That costs n² for each vector instead of n³. What it misses makes a bound weaker, never false. It keeps to NumPy,
    because SciPy has a pool of threads of its own, and taking turns between the two is slow.
    """

    def __init__(self, normals: Floats, start: Floats, clock: Clock) -> None:
        self._normals, self._clock, self._random = normals, clock, np.random.default_rng(0)
        self._vectors = self._with_spares(start.astype(normals.dtype), start.shape[1])

    def factor(self, matrix: Floats, care: int = 1) -> Floats:
        """More care takes that many times as long."""
        for _ in range(care):
            basis, images, block = self._normals, [], self._vectors
            for _ in range(knobs.DEPTH + 1):
                self._clock.check()
                block = _orthonormal(block, basis)
                basis, block = np.hstack([basis, block]), matrix @ block
                images.append(block)
            basis = basis[:, self._normals.shape[1] :]
            values, mixes = np.linalg.eigh(basis.T @ np.hstack(images))
            values, vectors = values[::-1], basis @ mixes[:, ::-1][:, : self._vectors.shape[1]]
            used = int((values[: vectors.shape[1]] > 0).sum())
            self._vectors = self._with_spares(vectors, used)
        return np.asarray(vectors[:, :used] * np.sqrt(values[:used]))

    def _with_spares(self, vectors: Floats, used: int) -> Floats:
        size, normals = self._normals.shape
        wanted = min(used + knobs.SPARE_VECTORS, knobs.MOST_VECTORS, max((size - normals) // (knobs.DEPTH + 1), 1))
        fresh = self._random.normal(size=(size, max(wanted - vectors.shape[1], 0))).astype(vectors.dtype)
        return np.hstack([vectors[:, :wanted], fresh])


def _orthonormal(block: Floats, basis: Floats) -> Floats:
    """Twice over: once a vector has converged, the first pass leaves only rounding, which points anywhere."""
    for _ in range(2):
        wide = (block - basis @ (basis.T @ block)).astype(float)
        wide /= np.maximum(np.linalg.norm(wide, axis=0), 1e-30)
        root = np.linalg.cholesky(wide.T @ wide + 1e-10 * np.eye(wide.shape[1]))
        block = (wide @ np.linalg.inv(root).T).astype(block.dtype)
    return block
