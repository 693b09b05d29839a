"""Roads from an OpenStreetMap extract, or from any layer of lines."""

import io
import re
import tempfile
import warnings
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np
import pandas as pd

from emsp_core.common.words import shown
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, column_text
from emsp_core.readers.crs import WGS84
from emsp_core.readers.files import read_contents
from emsp_core.readers.travel.access import TAGS
from emsp_core.readers.travel.remembering import Progress
from emsp_core.readers.travel.travel_files import TravelFile, fetch

MAX_PBF_BYTES = 100 * 2**20
MAX_ROAD_BYTES = 500 * 2**20
MAX_VERTICES = 4_000_000

_READING = "Reading the roads"
_PBF = re.compile(rb"\0\0..\n\tOSMHeader", re.DOTALL)
_OSM_XML = re.compile(rb"<osm[\s>]")
_CLIP = "Cut it down to the area of the sites, for example with `osmium extract`."
_OTHER_HEADINGS = {"highway": ("fclass",), "oneway": ("one_way",), "maxspeed": ("speed_kph", "speed_kmh", "speed")}
_XML_AT_A_TIME = 2**22


@dataclass(frozen=True, eq=False)
class RoadLayer:
    label: str
    lines: np.ndarray
    """Shapely line strings."""
    tags: pd.DataFrame
    """For each line, all of `TAGS` as lower-case text."""
    crs: Any
    is_osm: bool = False


def read_roads(source: Any, progress: Progress) -> RoadLayer:
    progress.report(_READING, 0)
    if isinstance(source, pd.DataFrame | pd.Series) and (contents := read_contents(source)):
        label, layer = "roads", _lines_in(contents, "roads")
    else:
        file = fetch(source, "roads")
        label, layer = file.label, _read_file(file, progress)
    if layer is None or not len(layer.lines):
        raise InputError(f"{shown(label)} holds no roads. Give an OpenStreetMap extract, or a layer of lines.")
    return layer


def _read_file(file: TravelFile, progress: Progress) -> RoadLayer | None:
    is_pbf = _PBF.match(file.data)
    if len(file.data) > (limit := MAX_PBF_BYTES if is_pbf else MAX_ROAD_BYTES):
        raise InputError(f"{shown(file.label)} is over the limit of {limit / 2**20:g} MB for such roads. {_CLIP}")
    if is_pbf:
        return _read_pbf(file)
    if _OSM_XML.search(file.data[:2000]):
        return _read_xml(file, progress)
    contents = file.contents()
    layer = _lines_in(contents, file.label)
    for part in contents.parts:
        if layer is None and part != contents.part:
            layer = _lines_in(file.contents(part), file.label)
    return layer


def _read_pbf(file: TravelFile) -> RoadLayer:
    """GDAL sees only a copy in a folder of its own. The copy starts with zeros, so no driver takes it for text."""
    import pyogrio
    import shapely

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        path = Path(folder, "roads.osm.pbf")
        path.write_bytes(file.data)
        try:
            # Not in Arrow batches, which end without an error where a file is cut short.
            ways = pyogrio.read_dataframe(
                path, layer="lines", columns=["highway", "other_tags"], where="highway IS NOT NULL"
            )
        except RuntimeError:
            raise _damaged(file) from None
    lines = ways.geometry.to_numpy()
    _check_vertices(shapely.get_num_coordinates(lines).sum())
    return RoadLayer(file.label, lines, _tags(ways), WGS84, is_osm=True)


def _read_xml(file: TravelFile, progress: Progress) -> RoadLayer:
    """Not through GDAL, which picks its driver by words in the text, and needs the nodes before the ways."""
    import shapely

    nodes: dict[str, tuple[float, float]] = {}
    ways: list[tuple[list[str], dict[str, str]]] = []
    way: tuple[list[str], dict[str, str]] = ([], {})

    def start(element: str, values: dict[str, str]) -> None:
        nonlocal way
        if element in ("node", "way", "relation"):
            way = ([], {})
        if "lon" in values and element in ("node", "nd"):
            lon, lat = nodes[values.get("id") or values["ref"]] = float(values["lon"]), float(values["lat"])
            if not (abs(lon) <= 180 and abs(lat) <= 90):
                raise _damaged(file)
        if element == "nd" and "ref" in values:
            way[0].append(values["ref"])
        elif element == "tag" and values["k"] in TAGS:
            way[1][values["k"]] = values["v"]
            if values["k"] == "highway" and way[0]:
                ways.append(way)

    def refuse_doctype(*_: Any) -> None:
        raise InputError(f"{shown(file.label)} declares a DOCTYPE, which can name other files. Remove that line.")

    parser, stream = expat.ParserCreate(), io.BytesIO(file.data)
    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    try:
        while piece := stream.read(_XML_AT_A_TIME):
            parser.Parse(piece, stream.tell() == len(file.data))
            progress.report(_READING, stream.tell() / len(file.data))
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError):
        raise _damaged(file) from None
    _check_vertices(sum(len(references) for references, _ in ways))
    lines, tags = [], []
    for references, way_tags in ways:
        # An extract lacks the nodes beyond its edge, and no road joins the ends that this leaves.
        for present, run in groupby(references, nodes.__contains__):
            if present and len(points := [nodes[node] for node in run]) > 1:
                lines.append(shapely.LineString(points))
                tags.append(way_tags)
    return RoadLayer(file.label, np.array(lines, object), _tags(pd.DataFrame(tags)), WGS84, is_osm=True)


def _lines_in(contents: Contents, label: str) -> RoadLayer | None:
    import shapely

    shapes = contents.shapes
    if shapes is None:
        texts = (column_text(column) for _, column in contents.table.items())
        wkt = next((text for text in texts if text.head(100).str.contains("LINESTRING", case=False).any()), None)
        if wkt is None:
            return None
        shapes = shapely.from_wkt(wkt.to_numpy(object), on_invalid="ignore")
    _check_vertices(shapely.get_num_coordinates(shapes).sum())
    parts, rows = shapely.get_parts(shapes, return_index=True)
    is_line = shapely.get_dimensions(parts) == 1
    if not is_line.any():
        return None
    return RoadLayer(label, parts[is_line], _tags(contents.table).iloc[rows[is_line]], contents.crs)


def _tags(table: pd.DataFrame) -> pd.DataFrame:
    """From columns of their own, or from the `other_tags` in which GDAL packs them."""
    columns = {str(name).lower(): column for name, column in table.items()}
    packed = column_text(columns["other_tags"]) if "other_tags" in columns else None
    tags = pd.DataFrame("", table.index, list(TAGS), dtype="str")
    for tag in TAGS:
        if heading := next((name for name in (tag, *_OTHER_HEADINGS.get(tag, ())) if name in columns), None):
            tags[tag] = column_text(columns[heading]).str.lower()
        elif packed is not None:
            having = packed[packed.str.contains(f'"{tag}"=>', regex=False)]
            tags.loc[having.index, tag] = having.str.extract(f'"{tag}"=>"([^"]*)"')[0].fillna("").str.lower()
    return tags


def _check_vertices(count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(f"The road network is over the limit of {MAX_VERTICES:,} vertices. {_CLIP}")


def _damaged(file: TravelFile) -> InputError:
    return InputError(f"{shown(file.label)} is damaged or cut short, and cannot be read. Download or export it again.")
