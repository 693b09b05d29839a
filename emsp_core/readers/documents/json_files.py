"""Telling the kinds of JSON apart."""

import json
import re
from typing import Any

from emsp_core.common.caps import check_markup
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents
from emsp_core.readers.documents.esri import is_esri, read_esri
from emsp_core.readers.documents.geojson import is_geojson, read_geojson
from emsp_core.readers.documents.overpass import is_overpass, read_overpass
from emsp_core.readers.documents.records import read_records
from emsp_core.readers.documents.topojson import read_topojson

_START = re.compile(r"[\s\x1e]*(\{(?![\dA-Fa-f]{8}-)|\[\s*[\[{\]])")


def looks_like_json(text: str) -> bool:
    commented = text[:10_000].lstrip().startswith(("//", "/*")) and '"Feature' in text[:10_000]
    return commented or _START.match(text[:10_000]) is not None


def read_json(text: str, part: str | None = None) -> Contents:
    check_markup(text.count("{") + text.count("["))
    try:
        return _read(_parse(text.replace("\x1e", "")), part)
    except RecursionError:
        raise InputError("The JSON file is nested too deeply. Export the sites as a plain list.") from None


def _read(document: Any, part: str | None) -> Contents:
    match document:
        case {"emsp_scenario": _}:
            raise InputError("This JSON file is not GeoJSON but a saved scenario. Open it as one.")
        case {"type": "Topology"}:
            return read_topojson(document, part)
        case {"durations": [list(), *_]} | {"distances": [list(), *_]} | {"sources_to_targets": _} if part is None:
            # Its lists of points would pass for sites, and their distances would be lost without a word.
            raise InputError("This JSON file is a routing tool's answer. Give it as the distances between the sites.")
    if is_overpass(document):
        return read_overpass(document)
    return _features(document) or read_records(document, part, _features)


def _features(document: Any) -> Contents | None:
    if is_esri(document):
        return read_esri(document)
    return read_geojson(document) if is_geojson(document) else None


def _parse(text: str) -> Any:
    try:
        try:
            return json.loads(text, strict=False)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or error.lineno == 1 or "\n" in text[: error.pos].strip():
                raise
            return json.loads("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")  # one record a line
    except json.JSONDecodeError as error:
        raise InputError(
            f"The file is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. "
            "Correct it there, or export it again."
        ) from None
    except ValueError:
        raise InputError("The JSON file has a number with thousands of digits. Export it again.") from None
