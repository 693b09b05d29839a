"""The map's deck.gl layers. Every colour is translucent or mid-toned, so that it suits both themes."""

import json
from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pydeck as pdk
import streamlit as st
from streamlit import runtime

from emsp_core.common.arrays import Floats, Indices
from emsp_core.sites import Sites
from emsp_ui.map.countries import countries_around
from emsp_ui.map.geometry import layout_of

Colour = tuple[int, int, int]
ORANGE, BLUE, GREY, GREEN, VIOLET = (232, 89, 12), (59, 130, 246), (122, 134, 154), (18, 160, 110), (151, 96, 240)
_MOST_INLINE = 300  # rows; the browser reads a page's own JSON far more slowly than a file's
_candidates: WeakKeyDictionary[Sites, bytes] = WeakKeyDictionary()


def site_name(sites: Sites, index: int) -> str:
    """A site's name with its id, or the id alone."""
    name, site_id = "" if sites.names is None else str(sites.names[index]), str(sites.ids[index])
    return f"{name} ({site_id})" if name and name != site_id else f"Site {site_id}"


def basemap(sites: Sites) -> pdk.Layer:
    """Countries as shades with no outlines: without a graphics card, outlines take seconds to draw."""
    data, shade = _url(countries_around(layout_of(sites).bounds)), "[134, 146, 152, shade]"
    return pdk.Layer("SolidPolygonLayer", data, id="basemap", get_polygon="rings", get_fill_color=shade, pickable=False)


def axes(sites: Sites) -> list[pdk.Layer]:
    """A labelled grid, for sites with no geography."""
    layout = layout_of(sites)
    west, south, east, north = np.add(layout.bounds, [-3, -3, 3, 3]).tolist()
    grid, labels = [], []
    for value, x in layout.ticks(0):
        grid.append([[x, south], [x, north]])
        labels.append({"at": [x, south], "text": f"{value:,.10g}", "anchor": "middle", "offset": [0, 12]})
    for value, y in layout.ticks(1):
        grid.append([[west, y], [east, y]])
        labels.append({"at": [west, y], "text": f"{value:,.10g}", "anchor": "end", "offset": [-6, 0]})
    frame = [[west, north], [west, south], [east, south]]
    return [
        paths("grid", grid, (*GREY, 50), 1),
        paths("axes", [frame], (*GREY, 200), 1),
        _text("ticks", labels, GREY, 12, get_text_anchor="anchor", get_pixel_offset="offset"),
    ]


def candidates(sites: Sites, layer_id: str) -> pdk.Layer:
    shown = layout_of(sites).shown
    if sites not in _candidates:
        _candidates[sites] = _json(_rows(sites, shown))
    data = _url(_candidates[sites])
    radius = 4 if len(shown) <= 600 else 2.6 if len(shown) <= 10_000 else 2.1
    # A clear edge makes a speck large enough to click.
    edge = {"stroked": True, "get_line_color": [*GREY, 0], "get_line_width": 2}
    return _dots(layer_id, data, radius, (*GREY, 135), **edge)


def markers(
    layer_id: str,
    sites: Sites,
    indices: Indices,
    colour: Colour,
    radii: Floats | float,
    notes: Sequence[str] | str,
    *,
    hollow: bool = False,
    pickable: bool = True,
) -> pdk.Layer:
    """Prominent sites, as dots with a white edge or as rings. `notes` is the tooltip's second line."""
    rows = _rows(sites, indices)
    for i, (row, radius) in enumerate(zip(rows, np.broadcast_to(radii, len(rows)), strict=True)):
        row |= {"radius": round(float(radius), 1), "note": notes if isinstance(notes, str) else notes[i]}
    return _dots(
        layer_id,
        _inline_or_url(rows),
        "radius",
        (*colour, 0 if hollow else 255),
        stroked=True,
        get_line_color=list(colour) if hollow else [255, 255, 255],
        get_line_width=2 if hollow else 0.8,
        pickable=pickable,
    )


def crosses(sites: Sites, indices: Indices) -> pdk.Layer:
    rows = [row | {"text": "x"} for row in _rows(sites, indices)]
    return _text("excluded", rows, VIOLET, 20, font_weight=700)


def discs(sites: Sites, indices: Indices, radius: float, on_sphere: bool) -> pdk.Layer:
    """Plain circles where those are true enough, as they draw far faster; else outlines that follow the projection."""
    layout, fill = layout_of(sites), (*ORANGE, 60)
    edge = {"stroked": True, "get_line_color": [*ORANGE, 210], "get_line_width": 1, "pickable": False}
    if layout.keeps_circles(indices, radius, on_sphere):
        size, units = (1000 * radius, "'meters'") if on_sphere else (radius * layout.scale, "'common'")
        centres = [{"at": at} for at in layout.points[indices].round(5).tolist()]
        return _dots("discs", _inline_or_url(centres), size, fill, radius_units=units, **edge)
    rings = _inline_or_url([{"ring": ring} for ring in layout.discs(indices, radius, on_sphere).round(5).tolist()])
    style = {"get_polygon": "ring", "get_fill_color": list(fill), "line_width_units": "'pixels'"}
    return pdk.Layer("PolygonLayer", rings, id="disc-outlines", **style, **edge)


def paths(layer_id: str, lines: list[Any], colour: tuple[int, ...], width: float) -> pdk.Layer:
    return pdk.Layer(
        "PathLayer",
        [{"path": line} for line in lines],
        id=layer_id,
        get_path="path",
        get_color=list(colour),
        get_width=width,
        width_units="'pixels'",
        pickable=False,
    )


def _dots(layer_id: str, data: Any, radius: float | str, fill: tuple[int, ...], **more: Any) -> pdk.Layer:
    style = {"get_radius": radius, "get_fill_color": list(fill), "pickable": True}
    style |= {"radius_units": "'pixels'", "line_width_units": "'pixels'"}
    return pdk.Layer("ScatterplotLayer", data, id=layer_id, get_position="at", **(style | more))


def _text(layer_id: str, rows: list[dict[str, Any]], colour: Colour, size: int, **more: Any) -> pdk.Layer:
    style = {"get_color": list(colour), "get_size": size, "font_family": "'sans-serif'", "pickable": False}
    return pdk.Layer("TextLayer", rows, id=layer_id, get_position="at", get_text="text", **(style | more))


def _rows(sites: Sites, indices: Indices) -> list[dict[str, Any]]:
    points = layout_of(sites).points[indices].round(5).tolist()
    return [
        {"at": at, "site": i, "name": site_name(sites, i), "note": ""}
        for at, i in zip(points, indices.tolist(), strict=True)
    ]


def _inline_or_url(rows: list[dict[str, Any]]) -> list[dict[str, Any]] | str:
    return rows if len(rows) <= _MOST_INLINE else _url(_json(rows))


def _json(rows: list[dict[str, Any]]) -> bytes:
    return json.dumps(rows, separators=(",", ":")).encode()


def _url(content: bytes) -> Any:
    """Serves JSON as Streamlit serves images: at an address made from its hash, for as long as a page shows it.

    The browser fetches and triangulates a layer again only when its address changes.
    """
    if not runtime.exists():
        return json.loads(content)
    path = runtime.get_instance().media_file_mgr.add(content, "application/json", str(hash(content)))
    base = st.get_option("server.baseUrlPath").strip("/")
    return f"/{base}{path}" if base else path
