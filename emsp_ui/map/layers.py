"""The parts of a map, as the data that the scripts in browser/ draw."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from emsp_core import Sites
from emsp_core.common.arrays import Floats, Indices
from emsp_core.exports import basemap, layout
from emsp_core.exports.palette import BLUE as BLUE
from emsp_core.exports.palette import ORANGE as ORANGE
from emsp_ui.map import looks
from emsp_ui.map.geometry import corners_of, layout_of, thinned
from emsp_ui.map.serving import kept, packed

_OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_DIGITS = 6


@dataclass(frozen=True)
class Crowd:
    """Some sites of a set, placed on a map."""

    shown: Indices
    at: Floats
    content: bytes


def site_name(sites: Sites, index: int) -> str:
    """A site's name with its id, or the id alone."""
    name, site_id = "" if sites.names is None else str(sites.names[index]), str(sites.ids[index])
    return f"{name} ({site_id})" if name and name != site_id else f"Site {site_id}"


def points(sites: Sites, indices: Indices, at: Floats, columns: Sequence[str]) -> bytes:
    """Sites with their drawing coordinates, and what their tooltips say."""
    x, y = at.round(_DIGITS).T.tolist()
    names = None if sites.names is None else list(map(str, sites.names[indices]))
    details = [[name, looks.cell_texts(sites.table[name].iloc[indices])] for name in columns if name in sites.table]
    return packed({"x": x, "y": y, "ids": sites.ids[indices].tolist(), "names": names, "details": details})


def crowd(sites: Sites, among: Sites, columns: tuple[str, ...]) -> Crowd:
    """As many of these sites as a browser can draw, on the map of the sites `among`."""
    frame = layout_of(among)

    def make() -> Crowd:
        if sites is among:
            shown, at = frame.shown, frame.points
        else:
            at = frame.place(layout.positions_among(sites, among))
            known = np.flatnonzero(np.isfinite(at).all(axis=1))
            shown = known[thinned(at[known])]
        return Crowd(shown, at[shown], points(sites, shown, at[shown], columns))

    return kept(sites, ("crowd", frame, columns), make)


def styling(sites: Sites, look: looks.Look) -> tuple[bytes, list[dict[str, Any]]]:
    """How each drawn candidate looks, and the legend to that."""

    def make() -> tuple[bytes, list[dict[str, Any]]]:
        style = looks.styling(sites, layout_of(sites).shown, look)
        content = {
            "symbols": [symbol.data() for symbol in style.symbols],
            "kinds": style.kinds.tolist() if look.colour_by else None,
            "radii": style.radii.round(1).tolist() if look.size_by else None,
        }
        return packed(content), style.legend

    return kept(sites, ("styling", look.colour_by, look.size_by), make)


def ground(sites: Sites) -> tuple[bytes, Floats]:
    """The outline and the roads, and the corners of the sites and the outline together."""
    frame = layout_of(sites)

    def make() -> tuple[bytes, Floats]:
        rings = [frame.place_line(ring) for ring in layout.outline_rings(sites)]
        roads = [frame.place_line(road) for road in layout.road_lines(sites) if len(road)]
        content = {"outline": list(map(flat, rings)), "roads": list(map(flat, roads))}
        return packed(content), corners_of(np.vstack([frame.corners, *rings]))

    return kept(sites, "ground", make)


def flat(line: Floats) -> list[float]:
    """A line as x, y, x, y and so on."""
    values: list[float] = line.round(_DIGITS).ravel().tolist()
    return values


def frame(sites: Sites, corners: Floats, length_unit: str) -> dict[str, Any]:
    """What the drawing coordinates mean, and what the view should hold."""
    drawn = layout_of(sites)
    return {
        "geographic": drawn.geographic,
        "origin": drawn.origin.tolist(),
        "scale": drawn.scale,
        "sites": flat(drawn.corners),
        "bounds": flat(corners),
        "unit": length_unit if drawn.geographic else "units" if layout.has_own_positions(sites) else None,
    }


def offline_basemap() -> dict[str, Any]:
    return {
        "credit": basemap.CREDIT,
        "stepsPerDegree": basemap.STEPS_PER_DEGREE,
        "fineFrom": basemap.FINE_FROM,
        "nameSpacing": basemap.NAME_SPACING,
        "townSize": basemap.TOWN_SIZE,
    }


def street_tiles() -> dict[str, str]:
    """OpenStreetMap's tiles, which need no key, or those that EMSP_TILES names."""
    if address := os.environ.get("EMSP_TILES", "").strip():
        if not all(part in address for part in ("{z}", "{x}", "{y}")):
            return {"fault": "No street map: EMSP_TILES must be an address with {z}, {x} and {y} in it."}
        return {"address": address, "credit": os.environ.get("EMSP_TILES_CREDIT", "")}
    link = "https://www.openstreetmap.org/copyright"
    return {"address": _OPENSTREETMAP, "credit": "© OpenStreetMap contributors", "link": link}
