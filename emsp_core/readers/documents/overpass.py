"""OpenStreetMap objects, as the Overpass service answers in JSON."""

from collections import Counter
from typing import Any

import numpy as np

from emsp_core.common.caps import check_markup, check_site_count
from emsp_core.common.words import shown
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, cell_text
from emsp_core.readers.crs import WGS84
from emsp_core.readers.documents.fields import Record, as_cell, as_list, as_record, record_table
from emsp_core.readers.positions.shapes import enclosed, from_geojson

_KINDS = ("node", "way", "relation")
_MOST_TAGS = 200

Key = tuple[str, str]


def is_overpass(document: Any) -> bool:
    document = as_record(document)
    elements = as_list(document.get("elements"))
    return "osm3s" in document or any(as_record(element).get("type") in _KINDS for element in elements[:100])


def read_overpass(document: Record) -> Contents:
    known: dict[Key, Record] = {}
    for element in map(as_record, as_list(document.get("elements"))):
        if element.get("type") != "count":  # one object may come twice: with its tags, and bare as part of another
            key = (str(element.get("type")), cell_text(element.get("id")))
            known[key] = known.get(key, {}) | element
    parts = {part for element in known.values() for part in _parts(element)}
    check_markup(sum(len(_parts(known.get(part, {}))) for element in known.values() for part in _parts(element)))
    sites = {key: element for key, element in known.items() if element.get("tags") or key not in parts}
    remark = [f"Overpass says: {shown(document['remark'])}. Objects may be missing."] if "remark" in document else []
    if not sites:
        raise InputError(" ".join(["The Overpass answer has no objects. Run a query that finds some.", *remark]))
    check_site_count(len(sites))

    tags = Counter(tag for element in sites.values() for tag in as_record(element.get("tags")))
    kept = {tag for tag, _ in tags.most_common(_MOST_TAGS)} | {"name"}
    if len(tags) > _MOST_TAGS:
        remark.append(f"Of {len(tags):,} tags, only the {_MOST_TAGS} most common became columns.")
    clash = len({number for _, number in sites}) < len(sites)  # nodes and ways are numbered apart
    records = []
    for (kind, number), element in sites.items():
        own = {"id": f"{kind}/{number}" if clash else number, "osm_type": kind}
        found = as_record(element.get("tags")).items()
        records.append(
            own | {f"tags.{tag}" if tag in own else tag: as_cell(text) for tag, text in found if tag in kept}
        )
    shapes = np.fromiter((_shape(element, known) for element in sites.values()), object, len(sites))
    return Contents("Overpass JSON", record_table(records), shapes=shapes, crs=WGS84, notices=tuple(remark))


def _parts(element: Record) -> list[Key]:
    members = [_key(as_record(member)) for member in as_list(element.get("members"))]
    return [("node", str(node)) for node in as_list(element.get("nodes"))] + members


def _key(member: Record) -> Key:
    return str(member.get("type")), str(member.get("ref"))


def _shape(element: Record, known: dict[Key, Record]) -> Any:
    if "lat" in element or "center" in element:
        return from_geojson({"type": "Point", "coordinates": _corner(element.get("center", element))})
    ways = [known.get(_key(member), {}) | member for member in map(as_record, as_list(element.get("members")))]
    lines = [line for way in ways or [element] if len(line := _line(way, known)) > 1]
    if lines:
        shape = from_geojson({"type": "MultiLineString", "coordinates": lines})
        return enclosed(shape) or shape
    match element:
        case {"bounds": {"minlon": west, "minlat": south, "maxlon": east, "maxlat": north}}:
            diagonal = from_geojson({"type": "MultiPoint", "coordinates": [[west, south], [east, north]]})
            return diagonal and diagonal.centroid
    return None


def _line(way: Record, known: dict[Key, Record]) -> list[list[Any]]:
    nodes = as_list(way.get("geometry")) or [known.get(("node", str(node))) for node in as_list(way.get("nodes"))]
    return [_corner(node) for node in nodes if "lat" in as_record(node)]


def _corner(node: Any) -> list[Any]:
    return [as_record(node).get("lon"), as_record(node).get("lat")]
