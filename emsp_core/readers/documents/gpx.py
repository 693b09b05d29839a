"""GPX, from a GPS receiver."""

from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from emsp_core.common.caps import check_site_count
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, choose
from emsp_core.readers.crs import WGS84
from emsp_core.readers.documents.fields import Record, record_table
from emsp_core.readers.positions.shapes import from_geojson

_LAYERS = {"waypoints": "wpt", "route points": "rtept", "track points": "trkpt"}


def read_gpx(root: Element, layer: str | None) -> Contents:
    layers = {name: points for name, tag in _LAYERS.items() if (points := root.findall(f".//{{*}}{tag}"))}
    if not layers:
        raise InputError("The GPX file has no waypoints, routes or tracks. It needs a point for each site.")
    name = next(iter(layers)) if layer is None else choose(layer, list(layers), "layer")
    check_site_count(len(points := layers[name]))
    table, shapes = record_table(list(map(_fields, points))), np.fromiter(map(_shape, points), object, len(points))
    return Contents("GPX", table, shapes=shapes, crs=WGS84, parts=tuple(layers), part=name)


def _fields(point: Element) -> Record:
    # The point's own elements come last, so that an extension's or a link's cannot replace them.
    items = [*point.iterfind("{*}extensions/*"), *point.iterfind("{*}extensions/*/*"), *point]
    return {item.tag.rpartition("}")[2]: item.text for item in items if item.text and item.text.strip()}


def _shape(point: Element) -> Any:
    numbers = [point.get(axis, "").replace(",", ".").replace("−", "-") for axis in ("lon", "lat")]
    return from_geojson({"type": "Point", "coordinates": numbers})
