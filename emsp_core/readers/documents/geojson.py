"""GeoJSON."""

from typing import Any

import numpy as np

from emsp_core.common.caps import check_site_count
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents
from emsp_core.readers.crs import WGS84
from emsp_core.readers.documents.fields import Record, as_list, as_record, record_table
from emsp_core.readers.positions.shapes import from_geojson

_GEOMETRY_KEYS = {"type", "coordinates", "geometries", "bbox", "crs", "id", "properties"}


def is_geojson(document: Any) -> bool:
    if as_record(document).get("type") == "FeatureCollection":
        return True
    return any(map(_is_feature, _items(document)[:100]))


def read_geojson(document: Any) -> Contents:
    if not (items := _items(document)):
        raise InputError("The GeoJSON file has no features. It needs one for each site.")
    check_site_count(len(items))
    items = list(map(as_record, items))
    shapes = np.fromiter((from_geojson(item.get("geometry", item)) for item in items), object, len(items))
    table = record_table(list(map(properties, items)))
    return Contents("GeoJSON", table, shapes=shapes, crs=declared_crs(document), notices=cut_short(document))


def properties(feature: Record) -> Record:
    own = as_record(feature.get("properties"))
    has_own = "id" not in feature or any(key.strip().lower() == "id" for key in own)
    return own if has_own else {"id": feature["id"], **own}


def declared_crs(document: Any) -> str:
    match document:
        case {"crs": {"properties": {"name": str(name)}}}:
            return name
        case {"crs": {"properties": {"code": code}}}:
            return f"EPSG:{code}"
        case {"crs": {"type": _}}:
            return "(unnamed, or a link)"
    return WGS84


def cut_short(document: Any) -> tuple[str, ...]:
    """A notice if a feature service says that it sent only its first page."""
    match document:
        case {"exceededTransferLimit": True} | {"properties": {"exceededTransferLimit": True}}:
            return ("The service that made this file sent only its first features. Download the rest too.",)
    return ()


def _items(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    return as_list(document["features"]) if "features" in as_record(document) else [document]


def _is_feature(item: Any) -> bool:
    match item:
        case {"type": "Feature"} | {"geometry": {"type": _} | None, "properties": _}:
            return True
        case {"type": str(), "coordinates": list()} | {"type": "GeometryCollection"}:
            return set(item) <= _GEOMETRY_KEYS and from_geojson(item) is not None
    return False
