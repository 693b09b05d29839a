"""Where to draw sites that have no geography."""

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.sites import Sites

_LANDMARKS = 500


def plane_positions(sites: Sites) -> Floats:
    """Two numbers per site: its coordinates, their first two principal components, or a matrix's classical scaling."""
    if sites.coordinates is None:
        assert sites.matrix is not None
        return _classical_scaling(sites.matrix)
    if sites.coordinates.shape[1] <= 2:
        return _two_columns(sites.coordinates)
    centred = sites.coordinates - sites.coordinates.mean(axis=0)
    return _two_columns(centred @ _leading(centred.T @ centred)[1])


def plane_caption(sites: Sites) -> str | None:
    """What a reader must know if the drawing does not show the distances that count."""
    if sites.coordinates is None:
        return "Positions are estimated from the distance matrix, so distances on the page are approximate."
    if sites.matrix is not None:
        return "Distances come from the matrix, not from the positions shown."
    if (dimensions := sites.coordinates.shape[1]) > 2:
        return f"The first two principal components of {dimensions} coordinates: sites may look closer than they are."
    return None


def _classical_scaling(distances: Floats) -> Floats:
    """Scales a few hundred landmarks and places every site by its distances to them, which is quick at any size."""
    landmarks = np.linspace(0, len(distances) - 1, min(len(distances), _LANDMARKS)).astype(int)
    scale = float(distances.max()) or 1.0
    squares = (distances[:, landmarks] / scale) ** 2
    squares -= squares[landmarks].mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = _leading(-squares[landmarks] / 2)
    real = values > 1e-12
    return _two_columns(-squares @ vectors[:, real] / np.sqrt(values[real]) * scale / 2)


def _leading(symmetric: Floats) -> tuple[Floats, Floats]:
    """The two largest eigenvalues and their vectors, signed so that the picture is the same on every machine."""
    values, vectors = np.linalg.eigh(symmetric)
    values, vectors = values[::-1][:2], vectors[:, ::-1][:, :2]
    return values, vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(values))])


def _two_columns(points: Floats) -> Floats:
    return np.pad(points.astype(float), ((0, 0), (0, 2 - points.shape[1])))
