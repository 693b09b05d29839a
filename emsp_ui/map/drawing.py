"""What goes on one map, gathered with its legend."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from emsp_core import Sites
from emsp_core.common import words
from emsp_core.common.arrays import Floats, Mask
from emsp_core.exports import palette
from emsp_core.exports.layout import plane_caption, short_name
from emsp_ui.map import layers
from emsp_ui.map.geometry import corners_of, layout_of, thinned
from emsp_ui.map.looks import Look, speck_radius
from emsp_ui.map.serving import packed, sent
from emsp_ui.map.symbols import Symbol

_MOST_MARKS = 10_000
_MOST_DISCS = 2_000
_MANY = 200  # marks, from which each is drawn smaller
_SHAPE_OF = {palette.GREEN: "triangle", palette.VIOLET: "diamond", palette.EXISTING: "square"}


@dataclass(frozen=True)
class Marks:
    """Sites to pick out, with their entry in the legend."""

    label: str
    ids: Sequence[str]
    colour: palette.Colour = palette.ORANGE
    hollow: bool = False
    radius: float = 5.0
    shape: str | None = None
    """One of `palette.SHAPES`. By default the colour picks it, so that colour is never all that tells marks apart."""
    named: bool = False
    """Whether the sites' names are written beside them, as far as there is room."""

    @property
    def symbol(self) -> Symbol:
        return Symbol(self.colour, self.shape or _SHAPE_OF.get(self.colour, "circle"), self.radius, self.hollow)


@dataclass
class Drawing:
    sites: Sites
    look: Look
    marks: list[dict[str, Any]] = field(default_factory=list)
    discs: list[dict[str, Any]] = field(default_factory=list)
    pair: dict[str, Any] | None = None
    places: dict[str, Any] | None = None
    legend: list[dict[str, Any]] = field(default_factory=list)
    beyond: list[Floats] = field(default_factory=list)
    """Points that the view should hold, besides the candidates."""

    def mark(
        self, marks: Marks, radii: Floats | None = None, notes: Sequence[str] | None = None, *, under: bool = False
    ) -> None:
        """`radii` and `notes`, for the tooltip, have an item for each site. `under` puts it below earlier marks."""
        if not len(marks.ids):
            return
        sites, found = self.sites, self.sites.find(marks.ids)
        at = layout_of(sites).points[found]
        shown = thinned(at, _MOST_MARKS)
        names = (sites.ids if sites.names is None else sites.names)[found[shown]]
        named = marks.named and self.look.labels
        each = {
            "radii": None if radii is None else radii[shown].round(1).tolist(),
            "notes": None if notes is None else [notes[i] for i in shown],
            "names": [short_name(name or sites.ids[i]) for name, i in zip(names, found[shown], strict=True)]
            if named
            else None,
        }
        content = layers.points(sites, found[shown], at[shown], self.look.told)
        layer = self._layer(marks, content, len(shown)) | {"candidates": True, "each": sent(packed(each))}
        self.marks.insert(0 if under else len(self.marks), layer)

    def mark_others(self, others: Sites, marks: Marks) -> Floats:
        """Marks all of a set that need not be candidates, below earlier marks. Returns where they are drawn."""
        crowd = layers.crowd(others, self.sites, self.look.told)
        if len(crowd.shown):
            self.marks.insert(0, self._layer(marks, crowd.content, len(crowd.shown)) | {"each": {}})
            self.beyond.append(corners_of(crowd.at))
        return crowd.at

    def add_discs(self, centres: Floats, radius: float, on_sphere: bool, symbol: Symbol, label: str) -> None:
        """`radius` is in km on a sphere, and otherwise in the sites' coordinates."""
        if radius > 0 and 0 < len(centres) <= _MOST_DISCS:
            size = {"km": radius} if on_sphere else {"radius": radius * layout_of(self.sites).scale}
            self.discs.append({"centres": layers.flat(centres), "symbol": symbol.data(), **size})
            self.legend.append(symbol.entry(label))

    def join(self, ends: Floats, on_sphere: bool, label: str) -> None:
        """Rings two points, given in the sites' coordinates, and draws the way between them."""
        frame, symbol = layout_of(self.sites), Symbol(palette.CLOSEST, radius=9, hollow=True)
        line = frame.line(ends, on_sphere)
        self.pair = {"line": layers.flat(line), "ends": layers.flat(frame.place(ends)), "symbol": symbol.data()}
        self.legend.append(replace(symbol, radius=7).entry(label))

    def cover(self, places: Sites, covered: Mask) -> None:
        """Covered places are filled, and the others hollow. Styled candidates keep their own colours and shapes."""
        crowd = layers.crowd(places, self.sites, self.look.told)
        if not len(crowd.shown):
            return
        radius, styled = speck_radius(len(crowd.shown)), bool(self.look.colour_by or self.look.size_by)
        drawn = "apart" if places is not self.sites else "as candidates" if styled else "instead of candidates"
        colours = (palette.GREY, palette.GREY) if drawn == "as candidates" else (palette.UNCOVERED, palette.COVERED)
        missed = Symbol(colours[0], radius=radius + 0.8, hollow=True, opacity=0.85)
        reached = Symbol(colours[1], radius=radius, opacity=0.75)
        self.places = {
            "points": sent(crowd.content),
            "covered": "".join(np.where(covered[crowd.shown], "1", "0").tolist()),
            "symbols": [missed.data(), reached.data()],
            "drawn": drawn,
        }
        self.beyond.append(corners_of(crowd.at))
        for label, symbol, count in (("Covered", reached, covered.sum()), ("Not covered", missed, (~covered).sum())):
            self.legend.append(replace(symbol, radius=3.5).entry(f"{label}: {words.counted(int(count), 'place')}"))

    def scene(self, length_unit: str) -> dict[str, Any]:
        sites = self.sites
        candidates, (style, keys) = layers.crowd(sites, sites, self.look.told), layers.styling(sites, self.look)
        ground, corners = layers.ground(sites)
        return {
            "frame": layers.frame(sites, corners_of(np.vstack([corners, *self.beyond])), length_unit),
            "ground": sent(ground),
            "candidates": sent(candidates.content),
            "styling": sent(style),
            "places": self.places,
            "discs": self.discs,
            "pair": self.pair,
            "marks": self.marks,
            "legend": [*self.legend, *self._about_candidates(len(candidates.shown), plain=not keys), *keys],
        }

    def _layer(self, marks: Marks, content: bytes, shown: int) -> dict[str, Any]:
        """Also enters the marks in the legend."""
        symbol = marks.symbol if shown <= _MANY else replace(marks.symbol, radius=0.7 * marks.radius)
        part = f" ({shown:,} of {len(marks.ids):,} drawn)" if shown < len(marks.ids) else ""
        self.legend.append(replace(marks.symbol, radius=min(marks.radius, 6.5)).entry(marks.label + part))
        return {"label": marks.label, "points": sent(content), "symbol": symbol.data()}

    def _about_candidates(self, shown: int, plain: bool) -> list[dict[str, Any]]:
        total = words.counted(len(self.sites), "candidate")
        label = total if shown == len(self.sites) else f"Thinned: {shown:,} of {total}"
        specks = plain and not (self.places and self.places["drawn"] != "apart")
        entries = [Symbol(palette.CANDIDATE, radius=2.5).entry(label) if specks else {"label": label}]
        if self.sites.outline is not None:
            entries.insert(0, {"line": "outline", "label": "Outline"})
        if caption := plane_caption(self.sites):
            entries.append({"label": caption})
        return entries
