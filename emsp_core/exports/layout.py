"""Where to draw sites, and what a drawing of them can truly show. The app's map and the report's both ask here."""

import math

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.rules import Problem
from emsp_core.search import Result
from emsp_core.sites import Sites

_LANDMARKS = 500
_LONGEST_NAME = 22


def plane_positions(sites: Sites) -> Floats:
    """Two numbers per site: its coordinates, their first two principal components, or a matrix's classical scaling."""
    if sites.coordinates is None:
        assert sites.matrix is not None
        return _classical_scaling(sites.matrix)
    if sites.coordinates.shape[1] <= 2:
        return _two_columns(sites.coordinates)
    centred = sites.coordinates - sites.coordinates.mean(axis=0)
    return _two_columns(centred @ _leading(centred.T @ centred)[1])


def positions_among(others: Sites, sites: Sites) -> Floats:
    """Where other sites go on a drawing of these, with NaN for any whose place is not known."""
    if has_own_positions(sites) and others.coordinates is not None:
        return _two_columns(others.coordinates)
    if sites.coordinates is not None and others.coordinates is not None:
        middle = sites.coordinates.mean(axis=0)
        centred = sites.coordinates - middle
        return (others.coordinates - middle) @ _leading(centred.T @ centred)[1]
    found = pd.Index(sites.ids, dtype=object).get_indexer(others.ids)
    return np.where(found[:, None] >= 0, plane_positions(sites)[found], np.nan)


def closest_ends(result: Result, positions: Floats) -> Floats | None:
    """Where the closest pair is, given where the candidates are. One of the two may be an existing site."""
    if not result.closest_ids:
        return None
    sites, existing = result.problem.sites, result.problem.existing_sites
    one, other = result.closest_ids
    start = positions[sites.find([one])[0]]
    ends = [positions[sites.find([other])]] if other != one and other in result.selected else []
    if existing is not None:  # they may come from another file, whose ids repeat the candidates'
        ends.append(positions_among(existing, sites)[existing.ids == other])
    known = [end for end in np.vstack(ends) if np.isfinite(end).all()]
    return np.array([start, min(known, key=lambda end: math.dist(start, end))]) if known else None


def has_own_positions(sites: Sites) -> bool:
    """Whether the sites are drawn at their own coordinates, so that a scale bar is true."""
    return sites.coordinates is not None and sites.coordinates.shape[1] <= 2


def discs_are_true(problem: Problem) -> bool:
    """Whether all that lies within a distance of a site is a disc on the map. By road it is not."""
    return has_own_positions(problem.sites) and (problem.sites.matrix is None or problem.distance is not None)


def cover_radius(result: Result) -> float:
    """How far a site reaches, or 0 if the result says nothing of coverage."""
    radius = result.problem.cover_radius
    return radius if result.selected and radius and not isinstance(radius, str) else 0.0


def outline_rings(sites: Sites) -> list[Floats]:
    """The outer edges and the holes of the region that the sites lie in."""
    if sites.outline is None or not has_own_positions(sites):
        return []
    import shapely

    parts = shapely.get_parts(shapely.get_parts(sites.outline))
    west, south, east, north = sites.outline.bounds
    tolerance = min(max(east - west, north - south), np.sqrt(shapely.area(parts).sum())) / 5000
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.simplify(parts, tolerance))]


def road_lines(sites: Sites) -> list[Floats]:
    return list(sites.travel.lines) if sites.travel is not None and has_own_positions(sites) else []


def short_name(name: object) -> str:
    """A site's name as it is written on a map. Capitals take room and shout, but a few of them may be a code."""
    text = " ".join(str(name).split())
    if text.isupper() and len(text) > 3 and not any(map(str.isdigit, text)):
        text = text.title().replace("'S", "'s")
    if len(text) <= _LONGEST_NAME:
        return text
    whole_words = text[:_LONGEST_NAME].rpartition(" ")[0]
    return (whole_words if len(whole_words) > 4 else text[: _LONGEST_NAME - 1]) + "…"


def plane_caption(sites: Sites) -> str | None:
    """What a reader must know if the drawing does not show the distances that count."""
    if sites.coordinates is None:
        return "Positions are estimated from the distance matrix, so distances on the page are approximate."
    if road_lines(sites):
        return "Distances are measured along the roads."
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
