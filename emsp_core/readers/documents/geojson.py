"""GeoJSON, and JSON lists of records.

GDAL is not used here, because it follows a "crs" link to any address and picks its driver by words in the text.
"""

import json
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.caps import check_markup, check_site_count, check_table_shape
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, numbered
from emsp_core.readers.crs import WGS84


def read_json(text: str) -> Contents:
    check_markup(text.count("{") + text.count("["))
    document = _parse(text)
    if isinstance(document, dict):
        if "type" not in document or document["type"] == "Topology":
            raise InputError(
                "This JSON file is not GeoJSON. Export the sites as a GeoJSON FeatureCollection; "
                "or, if it is a saved scenario, open it as one."
            )
        items = document.get("features") if "features" in document else [document]
    else:
        items = document
    if not isinstance(items, list) or not items:
        raise InputError("The GeoJSON file has no features. It needs one for each site.")
    check_site_count(len(items))
    items = [item if isinstance(item, dict) else {} for item in items]
    if isinstance(document, list) and not any("geometry" in item or "coordinates" in item for item in items):
        return Contents("JSON", record_table(items))
    shapes = np.fromiter((_shape(item.get("geometry", item)) for item in items), object, len(items))
    return Contents("GeoJSON", record_table([_properties(item) for item in items]), shapes=shapes, crs=_crs(document))


def record_table(records: list[dict[str, Any]]) -> pd.DataFrame:
    """One column for each key, with values kept in the types they have."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_table_shape(len(records), len(keys))
    columns = {_cell(key): pd.Series([_cell(record.get(key)) for record in records], dtype=object) for key in keys}
    return numbered(pd.DataFrame(columns, index=range(len(records))))


def _parse(text: str) -> Any:
    try:
        try:
            return json.loads(text, strict=False)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or error.lineno == 1 or "\n" in text[: error.pos].strip():
                raise
            return json.loads("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")  # one feature a line
    except json.JSONDecodeError as error:
        raise InputError(
            f"The file is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. "
            "Correct it there, or export it again."
        ) from None


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    has_own = "id" not in feature or any(key.strip().lower() == "id" for key in properties)
    return properties if has_own else {"id": feature["id"], **properties}


def _cell(value: Any) -> Any:
    if isinstance(value, dict | list):
        value = json.dumps(value, ensure_ascii=False)
    # JSON can spell half a character, which no table can store.
    return value.encode(errors="replace").decode().strip() if isinstance(value, str) else value


def _shape(geometry: Any) -> Any:
    import shapely

    try:
        if geometry["type"] == "Point":
            return shapely.Point(*map(float, geometry["coordinates"][:2]))
        return shapely.geometry.shape(geometry)
    except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
        return None


def _crs(document: Any) -> str:
    match document:
        case {"crs": {"properties": {"name": str(name)}}}:
            return name
        case {"crs": {"properties": {"code": code}}}:
            return f"EPSG:{code}"
        case {"crs": {"type": _}}:
            return "(unnamed, or a link)"
    return WGS84
