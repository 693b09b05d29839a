"""KML placemarks."""

from typing import Any
from xml.etree import ElementTree

import numpy as np

from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, choose
from emsp_core.readers.crs import WGS84
from emsp_core.readers.documents.fields import record_table

_ALL = "All folders"


def read_kml(root: ElementTree.Element, layer: str | None) -> Contents:
    folders = {
        mark: (folder.findtext("{*}name") or "").strip()
        for folder in root.iterfind(".//{*}Folder")
        for mark in folder.iterfind("{*}Placemark")
    }
    marks = root.findall(".//{*}Placemark")
    names = tuple(filter(None, dict.fromkeys(folders.values())))
    part = _ALL if layer is None else choose(layer, (_ALL, *names), "layer")
    marks = [mark for mark in marks if part in (_ALL, folders.get(mark))]
    linked = root.find(".//{*}NetworkLink") is not None
    links = "The KML file links to other files or addresses, which are never opened."
    if not marks:
        raise InputError(f"{links if linked else 'The KML file has no placemarks.'} Save the places themselves as KML.")
    records = [_fields(mark) | ({"folder": folders.get(mark)} if len(names) > 1 else {}) for mark in marks]
    return Contents(
        "KML",
        record_table(records),
        shapes=np.fromiter(map(_shape, marks), object, len(marks)),
        crs=WGS84,
        parts=(_ALL, *names) if len(names) > 1 else (),
        part=part,
        notices=(links,) if linked else (),
    )


def _fields(mark: ElementTree.Element) -> dict[str, Any]:
    fields = {tag: text for tag in ("name", "description") if (text := mark.findtext(f"{{*}}{tag}"))}
    fields |= {item.get("name", ""): item.findtext("{*}value") or "" for item in mark.iterfind(".//{*}Data")}
    return fields | {item.get("name", ""): item.text or "" for item in mark.iterfind(".//{*}SimpleData")}


def _shape(mark: ElementTree.Element) -> Any:
    import shapely

    try:
        parts = [shapely.Point(_points(point)[0]) for point in mark.iterfind(".//{*}Point")]
        parts += [shapely.LineString(_points(line)) for line in mark.iterfind(".//{*}LineString")]
        for polygon in mark.iterfind(".//{*}Polygon"):
            outer, *holes = (
                _points(ring) for side in ("outer", "inner") for ring in polygon.iterfind(f"{{*}}{side}BoundaryIs/*")
            )
            parts.append(shapely.Polygon(outer, holes))
    except (shapely.errors.ShapelyError, ValueError, IndexError):
        return None
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)


def _points(element: ElementTree.Element) -> list[tuple[float, float]]:
    text = ",".join(piece.strip() for piece in (element.findtext("{*}coordinates") or "").split(","))
    return [(float(lon), float(lat)) for lon, lat, *_ in (point.split(",") for point in text.split())]
