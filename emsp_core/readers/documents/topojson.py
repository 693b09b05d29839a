"""TopoJSON, in which shapes share their edges and coordinates are steps on a lattice of whole numbers."""

from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.common.caps import check_markup, check_site_count
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, choose
from emsp_core.readers.documents.fields import Record, as_list, as_record, record_table
from emsp_core.readers.documents.geojson import declared_crs, properties
from emsp_core.readers.positions.shapes import from_geojson

_LISTS_AROUND_LINES = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_BAD_NUMBERS = (ValueError, TypeError, LookupError, OverflowError)


def read_topojson(document: Record, layer: str | None) -> Contents:
    layers = {name: _members(as_record(item)) for name, item in as_record(document.get("objects")).items()}
    if not (layers := {name: members for name, members in layers.items() if members}):
        raise InputError("The TopoJSON file has no objects. It needs one for each site.")
    likeliest = max(layers, key=lambda name: (layers[name][0].get("type") == "Point", len(layers[name])))
    name = likeliest if layer is None else choose(layer, list(layers), "layer")
    check_site_count(len(members := layers[name]))
    with np.errstate(all="ignore"):
        topology = _Topology(document)
        shapes = np.fromiter(map(topology.shape, members), object, len(members))
    table = record_table(list(map(properties, members)))
    return Contents("TopoJSON", table, shapes=shapes, crs=declared_crs(document), parts=tuple(layers), part=name)


def _members(item: Record) -> list[Record]:
    return list(map(as_record, as_list(item.get("geometries")))) if "geometries" in item else [item]


class _Topology:
    def __init__(self, document: Record) -> None:
        transform = document.get("transform")
        self._corners = 0
        self._scale, self._shift = np.ones(2), np.zeros(2)
        try:
            if transform:
                self._scale, self._shift = _pairs([transform["scale"], transform["translate"]])
            steps = map(_pairs, as_list(document.get("arcs")))
            self._arcs = [self._placed(arc.cumsum(axis=0) if transform else arc) for arc in steps]
        except _BAD_NUMBERS:
            raise InputError("The TopoJSON file's arcs or transform are not numbers. Export it again.") from None

    def shape(self, member: Record) -> Any:
        try:
            return from_geojson(self._geometry(member))
        except InputError:
            raise
        except _BAD_NUMBERS:
            return None

    def _geometry(self, member: Record) -> Record:
        kind = member["type"]
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": [self._geometry(part) for part in member["geometries"]]}
        if kind == "Point":
            return {"type": kind, "coordinates": self._placed(_pairs([member["coordinates"]]))[0].tolist()}
        if kind == "MultiPoint":
            return {"type": kind, "coordinates": self._placed(_pairs(member["coordinates"])).tolist()}
        return {"type": kind, "coordinates": self._lines(member["arcs"], _LISTS_AROUND_LINES[kind])}

    def _lines(self, arcs: Any, depth: int) -> list[Any]:
        if depth:
            return [self._lines(inner, depth - 1) for inner in arcs]
        pieces = [self._arcs[arc] if arc >= 0 else self._arcs[~arc][::-1] for arc in arcs]
        self._corners += sum(map(len, pieces))
        check_markup(self._corners)  # a long arc can be named any number of times
        return list(np.concatenate([pieces[0][:1], *(piece[1:] for piece in pieces)]).tolist())

    def _placed(self, points: Floats) -> Floats:
        return points * self._scale + self._shift


def _pairs(points: Any) -> Floats:
    return np.array([(point[0], point[1]) for point in points], float).reshape(-1, 2)
