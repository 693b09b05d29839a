"""The map: faint candidates under the chosen sites, on an offline basemap or on plain axes.

maps.show_result(result, key="chosen")
maps.show_result(result, key=f"small-{i}", size=(300, 220), legend=False)      # a small multiple
maps.show_sites(sites, key="preview")                                          # only the candidates
maps.show_sites(sites, key="change", marks=[maps.Marks("Kept", kept_ids), maps.Marks("Added", ids, maps.GREEN),
                                            maps.Marks("Dropped", other_ids, maps.VIOLET, hollow=True)])

A map keeps the user's zoom for as long as its key and its sites stay the same. Browsers allow about 16 on a page.
"""

import html
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pydeck as pdk
import streamlit as st

from emsp_core import Problem, Result, Sites
from emsp_core.common.arrays import Floats, Indices
from emsp_core.exports.layout import plane_caption
from emsp_ui.map import layers
from emsp_ui.map.geometry import layout_of
from emsp_ui.map.layers import BLUE, GREEN, GREY, ORANGE, VIOLET, Colour
from emsp_ui.session import state

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "VIOLET", "Marks", "show_result", "show_sites"]
_MOST_DISCS = 2000
_TOOLTIP = {
    "html": "<b>{name}</b><div>{note}</div>",
    "style": {"backgroundColor": "#1f2937", "color": "#fff", "borderRadius": "6px", "fontSize": "13px"},
}


@dataclass(frozen=True)
class Marks:
    """Sites to pick out, with their entry in the legend."""

    label: str
    ids: Sequence[str]
    colour: Colour = ORANGE
    hollow: bool = False
    radius: float = 5.0


@dataclass
class _Clicks:
    """Streamlit dims a map while anything on it is selected. New layer ids after each click end the selection."""

    count: int = 0


@dataclass
class _Drawing:
    sites: Sites
    suffix: str
    layers: list[pdk.Layer] = field(default_factory=list)
    legend: list[tuple[str, Colour, str]] = field(default_factory=list)

    def mark(self, marks: Marks, radii: Floats | None = None, notes: Sequence[str] | None = None) -> None:
        if len(marks.ids):
            layer = layers.markers(
                f"marks-{len(self.layers)}{self.suffix}",
                self.sites,
                self.sites.find(marks.ids),
                marks.colour,
                marks.radius if radii is None else radii,
                notes or marks.label,
                hollow=marks.hollow,
            )
            self.layers.append(layer)
            self.legend.append(("ring" if marks.hollow else "dot", marks.colour, marks.label))


class _Deck(pdk.Deck):
    def to_json(self) -> str:
        """pydeck indents its JSON, which triples what the browser has to read."""
        return json.dumps(self, default=pdk.bindings.json_tools.default_serialize, separators=(",", ":"))


def show_sites(
    sites: Sites, *, key: str, marks: Sequence[Marks] = (), size: tuple[int, int] = (700, 440), legend: bool = True
) -> None:
    """Draws the candidates and any marked sites. `size` is the width to fit the view to, and the height, in pixels."""
    drawing = _Drawing(sites, "")
    for group in marks:
        drawing.mark(group)
    _show(drawing, key, size, legend, None)


def show_result(
    result: Result,
    *,
    key: str,
    marks: Sequence[Marks] = (),
    size: tuple[int, int] = (700, 440),
    legend: bool = True,
    on_click: Callable[[str], None] | None = None,
) -> None:
    """Draws a selection with its discs, closest pair and fixed sites. `on_click` is given the clicked site's id."""
    problem, sites, chosen = result.problem, result.problem.sites, result.indices
    drawing = _Drawing(sites, f"-{state.page_state(_Clicks).count}" if on_click else "")
    on_sphere = sites.geographic and problem.distance != "euclidean"
    if reach := _disc_radius(result):
        drawing.layers.append(layers.discs(sites, chosen, reach, on_sphere))
    if result.closest_ids:
        pair = sites.find(result.closest_ids)
        line = layout_of(sites).line(pair[0], pair[1], on_sphere).round(5).tolist()
        drawing.layers.append(layers.paths("closest-line", [line], BLUE, 3))
        drawing.layers.append(layers.markers("closest", sites, pair, BLUE, 9, "", hollow=True, pickable=False))

    radius = 3.5 if len(chosen) > 200 or size[1] < 300 else 5.0
    if reach:  # a smaller marker lets a small disc show
        ring = layout_of(sites).discs(chosen[:1], reach, on_sphere)[0]
        disc = float(np.ptp(ring[:, 0])) / 2 * layout_of(sites).pixels_per_unit(*size)
        radius = min(radius, max(0.65 * disc, 3.5)) if disc > 4 else radius
    meaning, amounts = _amounts(result, chosen)
    if amounts is None:
        drawing.mark(Marks("Chosen", result.selected, radius=radius))
    else:
        radii = (0.7 if len(chosen) > 200 else 1) * (3.5 + 7 * np.sqrt(amounts / (amounts.max(initial=0) or 1)))
        notes = [f"Chosen · {meaning} {amount:,.10g}" for amount in amounts]
        drawing.mark(Marks(f"Chosen, sized by {meaning}", result.selected), radii, notes)
    if reach:
        drawing.legend.append(("disc", ORANGE, "Half the separation: discs never overlap"))
    if result.closest_ids:
        drawing.legend.append(("pair", BLUE, "Closest pair"))
    _mark_fixed(drawing, problem)
    for group in marks:
        drawing.mark(group)
    _show(drawing, key, size, legend, on_click)


def _disc_radius(result: Result) -> float:
    """Half the separation, or 0 for no discs where the picture does not show true distances."""
    problem, sites = result.problem, result.problem.sites
    measured = sites.matrix is None or problem.distance is not None
    true_to_scale = measured and sites.coordinates is not None and sites.coordinates.shape[1] <= 2
    if not true_to_scale or problem.separation in ("max", 0) or not 0 < len(result.selected) <= _MOST_DISCS:
        return 0.0
    return float(problem.separation) / 2


def _amounts(result: Result, chosen: Indices) -> tuple[str, Floats | None]:
    if result.throughput is not None:
        return "throughput", np.array([result.throughput[site] for site in result.selected], float)
    if result.problem.capacity is not None:
        return result.problem.capacity, result.problem.capacities[chosen]
    return "", None


def _mark_fixed(drawing: _Drawing, problem: Problem) -> None:
    drawing.mark(Marks("Always included", problem.include, GREEN, hollow=True, radius=8))
    if problem.exclude:
        drawing.layers.append(layers.crosses(problem.sites, problem.sites.find(problem.exclude)))
        drawing.legend.append(("cross", VIOLET, "Excluded"))


def _show(
    drawing: _Drawing, key: str, size: tuple[int, int], legend: bool, on_click: Callable[[str], None] | None
) -> None:
    sites, layout = drawing.sites, layout_of(drawing.sites)
    tiles = layout.geographic and state.current().tiles
    if layout.geographic:
        ground, view = [] if tiles else [layers.basemap(sites)], pdk.View("MapView", controller=True, repeat=True)
    else:
        ground, view = layers.axes(sites), pdk.View("OrthographicView", controller=True, flip_y=False)
    # With no style Streamlit picks tiles to suit the theme; only pydeck's default style leaves them out.
    background: dict[str, Any] = {"map_provider": "carto", "map_style": None} if tiles else {"map_provider": None}
    deck = _Deck(
        layers=[*ground, layers.candidates(sites, f"candidates{drawing.suffix}"), *drawing.layers],
        views=[view],
        initial_view_state=layout.view(*size),
        tooltip=_TOOLTIP,
        **background,
    )
    key = f"map-{key}-{sites.fingerprint[:12]}"

    def clicked() -> None:
        for rows in st.session_state[key]["selection"]["objects"].values():
            if on_click and rows:
                state.page_state(_Clicks).count += 1
                on_click(str(sites.ids[rows[0]["site"]]))

    alt = f"Map of {len(sites):,} candidate sites"
    with st.container(gap="xsmall"):
        st.pydeck_chart(deck, height=size[1], key=key, on_select=clicked if on_click else "ignore", alt=alt)
        if legend:
            st.html(_legend(drawing))


def _legend(drawing: _Drawing) -> str:
    sites, shown = drawing.sites, len(layout_of(drawing.sites).shown)
    candidates = f"{shown:,} candidates" if shown == len(sites) else f"Thinned: {shown:,} of {len(sites):,} candidates"
    entries = [
        f'<span><i class="{shape}" style="--c:rgb{colour}"></i>{html.escape(label)}</span>'
        for shape, colour, label in [*drawing.legend, ("speck", GREY, candidates)]
    ]
    if caption := plane_caption(sites):
        entries.append(f"<span>{caption}</span>")
    return f'<div class="emsp-legend">{"".join(entries)}</div>'
