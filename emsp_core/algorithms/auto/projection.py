"""Ways to lay sites out flat, which is what sector cuts need: the plane, the sphere, a matrix of planar distances."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats, Indices
from emsp_core.sites.spaces import EARTH_RADIUS_KM, Euclidean, GreatCircle, Matrix, Space


@dataclass(frozen=True)
class Projection:
    """A view of the sites in which shortest paths are straight lines."""

    space: Space
    """The distances that the projection shows exactly."""
    flat: Floats
    """Each site's place in the view."""
    shadow: Floats
    """Each site seen from above: on the sphere, the first two coordinates of its unit vector."""
    bend: Floats
    """For each site, a bound on the second derivative of its `offsets` in the angle."""
    curved: bool = False
    signs: Floats | None = None
    """Where no hemisphere holds all sites: −1 for those that the projection shows by their antipodes, else 1."""
    excess: float = 0.0
    """The largest eigenvalue of the true distances less the projection's."""
    measured: dict[int, Any] = field(default_factory=dict)
    """What sector cuts keep, for each number of sectors."""

    def offsets(self, normals: Floats, sites: Indices) -> Floats:
        """Each site's signed distance from the lines through the centre with these normals."""
        across = normals @ self.shadow.take(sites, axis=0).T
        return EARTH_RADIUS_KM * np.arcsin(across) if self.curved else across


def find_projection(space: Space, gap: float) -> Projection | None:
    """A projection of these sites, or None if they have none that is good enough to prove this gap."""
    if isinstance(space, GreatCircle):
        return _sphere(space)
    if isinstance(space, Euclidean):
        varying = space.points[:, np.ptp(space.points, axis=0) > 0]
        return _plane(space, varying) if varying.shape[1] <= 2 else None
    assert isinstance(space, Matrix)
    return _planar_matrix(space, gap)


def _plane(space: Space, points: Floats, excess: float = 0.0) -> Projection:
    flat = np.zeros((space.size, 2))
    flat[:, : points.shape[1]] = points - (points.min(axis=0) + points.max(axis=0)) / 2
    return Projection(space, flat, flat, np.hypot(*flat.T), excess=excess)


def _sphere(space: GreatCircle) -> Projection:
    """Sites beyond the horizon are shown by their antipodes."""
    turned = space.points @ np.linalg.svd(_pole(space.points)[None])[2][[1, 2, 0]].T
    turned[:, 2] *= np.sign(turned[:, 2].sum()) or 1
    signs = np.where(turned[:, 2] < 0, -1.0, 1.0)
    shadow, height = turned[:, :2] * signs[:, None], np.maximum(np.abs(turned[:, 2]), 1e-30)
    bend = EARTH_RADIUS_KM * np.hypot(*shadow.T) / height
    if signs.min() > 0:
        return Projection(space, shadow / height[:, None], shadow, bend, curved=True)
    folded = GreatCircle(space.points * signs[:, None])
    return Projection(folded, shadow / height[:, None], shadow, bend, curved=True, signs=signs)


def _pole(points: Floats) -> Floats:
    """The centre of the view. No site may be on its horizon, where the view is imprecise, so it is nudged."""
    middle, random = points.mean(axis=0), np.random.default_rng(0)
    if (points @ middle).min() > 0.05:
        return middle
    poles = middle + 0.03 * random.normal(size=(24, 3))
    return max(poles, key=lambda pole: np.abs(points @ pole).min() / np.linalg.norm(pole))


def _planar_matrix(space: Matrix, gap: float) -> Projection | None:
    """Recovers points from their distances to a few landmarks, and measures what that leaves unexplained."""
    if not 3 <= space.size <= 2000:
        return None
    landmarks = np.unique(np.linspace(0, space.size - 1, 64).astype(int))
    squares = space.distances[:, landmarks] ** 2
    squares -= squares[landmarks].mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    sizes, axes = np.linalg.eigh(-squares[landmarks] / 2)
    kept = sizes[-2:] > 1e-9 * sizes[-1]
    points = -squares @ axes[:, -2:][:, kept] / (2 * np.sqrt(sizes[-2:][kept]))
    if not kept.any():
        return None
    plane, everyone = Euclidean(points), np.arange(space.size)
    error = space.distances - plane.between(everyone, everyone)
    if np.abs(error).max() > gap * space.diameter:
        return None
    return _plane(plane, points, float(np.linalg.eigvalsh(error)[-1]))
