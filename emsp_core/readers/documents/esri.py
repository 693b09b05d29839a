"""Esri JSON, as an ArcGIS feature service answers."""

import re
from typing import Any

import numpy as np

from emsp_core.common.caps import check_site_count
from emsp_core.readers.contents import Contents, cell_text
from emsp_core.readers.documents.fields import Record, as_list, as_record, record_table
from emsp_core.readers.documents.geojson import cut_short
from emsp_core.readers.positions.shapes import enclosed, from_geojson

_FIRST_OF_ESRI = 37_000  # codes from here on are Esri's own, and those below are EPSG's


def is_esri(document: Any) -> bool:
    features = as_list(as_record(document).get("features"))
    return any("attributes" in as_record(feature) for feature in features[:100])


def read_esri(document: Record) -> Contents:
    check_site_count(len(document["features"]))
    features = list(map(as_record, document["features"]))
    geometries = [as_record(feature.get("geometry")) for feature in features]
    references = (holder["spatialReference"] for holder in (document, *geometries) if "spatialReference" in holder)
    return Contents(
        "Esri JSON",
        record_table([as_record(feature.get("attributes")) for feature in features]),
        shapes=np.fromiter(map(_shape, geometries), object, len(features)),
        crs=_crs(next(references, None)),
        notices=cut_short(document),
    )


def _shape(geometry: Record) -> Any:
    def flat(points: Any) -> list[Any]:
        return [as_list(point)[:2] for point in as_list(points)]

    if "x" in geometry:
        return from_geojson({"type": "Point", "coordinates": [geometry["x"], geometry.get("y")]})
    if "points" in geometry:
        return from_geojson({"type": "MultiPoint", "coordinates": flat(geometry["points"])})
    lines = [flat(line) for line in as_list(geometry.get("rings") or geometry.get("paths"))]
    shape = from_geojson({"type": "MultiLineString", "coordinates": lines})
    return enclosed(shape) if "rings" in geometry else shape


def _crs(reference: Any) -> str | None:
    match reference:
        case {"latestWkid": code} | {"wkid": code} if re.fullmatch(r"[0-9]{1,7}", digits := cell_text(code)):
            return f"{'EPSG' if int(digits) < _FIRST_OF_ESRI else 'ESRI'}:{digits}"
        case {"wkt": str(text)}:
            return text
    return None
