"""The offline basemap, made light: a browser with no graphics card pays for every corner on every redraw."""

import json
from functools import cache, lru_cache

import numpy as np
import shapely

from emsp_core.readers import datasets

_SHADES = (66, 90, 46, 110, 78, 56)  # opacities
_LEAST_MARGIN = 10.0  # degrees around the sites that are drawn in full detail
_COARSE = 0.4  # degrees


@lru_cache(maxsize=12)
def countries_around(bounds: tuple[float, float, float, float]) -> bytes:
    """The whole world as JSON rows of rings and a shade: detailed near these bounds, and coarse elsewhere."""
    (west, south, east, north), (lands, shades) = bounds, _shaded_lands()
    span = max(east - west, north - south)
    margin = max(span / 4, _LEAST_MARGIN)
    areas = [
        shapely.box(west - margin + turn, south - margin, east + margin + turn, north + margin)
        for turn in (-360, 0, 360)
    ]
    near = shapely.intersects(lands, shapely.union_all(areas))
    drawn = np.where(near, shapely.simplify(lands, span / 3000), shapely.simplify(lands, _COARSE))
    kept = near | (shapely.area(lands) > _COARSE)
    rows = [
        {"rings": [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(land)], "shade": int(shade)}
        for land, shade in zip(drawn[kept], shades[kept], strict=True)
    ]
    return json.dumps(rows, separators=(",", ":")).encode()


@cache
def _shaded_lands() -> tuple[np.ndarray, np.ndarray]:
    """Every mainland and island, with its country's shade: the first that no larger neighbour has."""
    countries = shapely.get_parts(shapely.from_geojson(datasets.BASEMAP.read_bytes()))
    tree, shades = shapely.STRtree(countries), np.full(len(countries), -1)
    for place in np.argsort(-shapely.area(countries)):
        taken = shades[tree.query(countries[place], predicate="intersects")]
        shades[place] = next((shade for shade in _SHADES if shade not in taken), _SHADES[-1])
    lands, owners = shapely.get_parts(countries, return_index=True)
    return lands, shades[owners]
