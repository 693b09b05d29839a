"""The report's map, as shapes in page coordinates."""

from dataclasses import dataclass

import numpy as np

from emsp_core.common import words
from emsp_core.common.arrays import Floats
from emsp_core.exports import basemap, layout, palette
from emsp_core.exports.report_ground import WIDTH, Frame, Ground, discs, ground
from emsp_core.search import Result
from emsp_core.sites import site_list

MOST_CANDIDATES = 8_000
MOST_DETAILED = 300
"""With more chosen sites than this, numbers and discs would hide the map."""
_MOST_NAMED = 60
_LEADING_TOWNS, _MOST_TOWNS = 8, 36
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
_ROLES = ("chosen", "candidate", "existing", "closest", "included", "excluded", "covered", "uncovered")
_COLOURS = palette.LIGHT | {role: palette.css(getattr(palette, role.upper())) for role in _ROLES}


@dataclass(frozen=True)
class Label:
    text: str
    x: float
    y: float
    anchor: str
    """Which part of the text is at x, so that a wider font grows away from the site."""


@dataclass(frozen=True)
class Marker:
    x: float
    y: float
    title: str
    label: Label | None
    """Its number, and its name too where that fits."""
    included: bool


@dataclass(frozen=True)
class Map:
    """`candidates`, `discs`, `reach` and `crowd` are SVG path data."""

    height: int
    geographic: bool
    ground: Ground
    candidates: str
    discs: str
    reach: str
    """Discs of the cover radius."""
    others: dict[str, Floats]
    """Where the covered and uncovered places and the excluded and existing sites are, as far as there are any."""
    markers: list[Marker]
    crowd: str
    """The chosen sites, if there are too many for markers."""
    closest: Floats | None
    towns: list[tuple[Label, float, float]]
    scale: tuple[float, str] | None
    keys: list[tuple[str, str]]
    """The legend's entries for what not every map has, each with its kind of mark."""
    captions: list[str]

    colours = _COLOURS
    shapes = palette.SHAPES
    credit = basemap.CREDIT

    @property
    def land(self) -> str:
        return self.ground.land


class _Lettering:
    """Finds room for texts, so that none touches another, a marker, the scale bar or the edge."""

    def __init__(self, markers: Floats, height: int) -> None:
        self.size = np.array([WIDTH, height])
        self.taken = [(WIDTH / 2, height - 12.0, WIDTH / 2, 12.0), *((x, y, 5.0, 5.0) for x, y in markers)]

    def beside(self, x: float, y: float, text: str, gap: float = 9) -> Label | None:
        # The reader's font is not known, so widths are generous guesses.
        width = sum(12 if ord(letter) > 0x2E7F else 8.5 if letter.isupper() else 6.8 for letter in text)
        boxes, half = np.array(self.taken), np.array([width / 2, 6])  # boxes are a centre and a half size
        for side, rise in _SIDES if text.isdigit() else _SIDES[:4]:  # at a corner, a long text seems another site's
            spot = np.array([x + side * (half[0] + gap), y + rise * (gap + 6)])
            on_page = (spot >= half).all() and (spot <= self.size - half).all()
            if on_page and not (np.abs(boxes[:, :2] - spot) < boxes[:, 2:] + half).all(axis=1).any():
                self.taken.append((spot[0], spot[1], half[0], half[1]))
                return Label(text, round(x + side * gap, 1), round(spot[1], 1), ("end", "middle", "start")[side + 1])
        return None

    def towns(self, towns: list[tuple[str, float, float]]) -> list[tuple[Label, float, float]]:
        return [
            (label, x, y)
            for name, x, y in towns
            if (label := self.beside(x, y, name, 4) or self.beside(x, y, name, 10))
        ]


def draw(result: Result) -> Map:
    problem, sites, chosen = result.problem, result.problem.sites, result.indices
    positions = layout.plane_positions(sites)
    others = _others(result, positions)
    frame = Frame(np.vstack([positions, *others.values(), *layout.outline_rings(sites)]), sites.geographic)
    positions, others = frame.unwrap(positions), {kind: frame.unwrap(at) for kind, at in others.items()}
    page, under = frame.place(positions), ground(sites, frame)
    shown, detailed = _thin(page), len(chosen) <= MOST_DETAILED
    captions = [caption] if (caption := layout.plane_caption(sites)) else []
    if len(shown) < len(page):
        captions.append(f"Crowded candidates are thinned: {len(shown):,} dots stand for all {len(page):,}.")

    apart, reach, on_sphere = "", "", result.unit == "km" and sites.geographic
    if detailed and layout.discs_are_true(problem):
        reaching = np.vstack([positions[chosen], others.get("existing", np.zeros((0, 2)))])
        if (radius := layout.cover_radius(result)) and len(reaching) <= 4 * MOST_DETAILED:
            reach = discs(reaching, radius, on_sphere, frame)
        elif not isinstance(problem.separation, str) and problem.separation and len(chosen) > 1:
            apart = discs(positions[chosen], problem.separation / 2, on_sphere, frame)

    others = {kind: _thin(frame.place(at), MOST_CANDIDATES // 2).round(1) for kind, at in others.items()}
    lettering = _Lettering(np.vstack([page[chosen[:MOST_DETAILED]], *others.get("existing", [])]), frame.height)
    towns = lettering.towns(under.towns[:_LEADING_TOWNS])
    markers = _markers(result, page[chosen], lettering) if detailed else []
    towns += lettering.towns(under.towns[_LEADING_TOWNS:_MOST_TOWNS])
    ends = layout.closest_ends(result, positions)
    return Map(
        frame.height,
        sites.geographic,
        under,
        _dots(shown),
        apart,
        reach,
        others,
        markers,
        "" if detailed else _dots(_thin(page[chosen])),
        None if ends is None else frame.place(frame.unwrap(ends)).round(1),
        towns,
        frame.scale_bar() if layout.has_own_positions(sites) else None,
        _keys(result, others, under, bool(reach)),
        captions,
    )


def _others(result: Result, positions: Floats) -> dict[str, Floats]:
    """From the bottom of the map up."""
    problem, sites = result.problem, result.problem.sites
    found: dict[str, Floats] = {}
    if (covered := result.covered_places) is not None:
        places = layout.positions_among(problem.places, sites)
        found |= {"covered": places[covered], "uncovered": places[~covered]}
    found["excluded"] = positions[problem.excluded]
    if (existing := problem.existing_sites) is not None:
        found["existing"] = layout.positions_among(existing, sites)
    known = {kind: at[np.isfinite(at).all(axis=1)] for kind, at in found.items()}
    return {kind: at for kind, at in known.items() if len(at)}


def _keys(result: Result, others: dict[str, Floats], under: Ground, reach: bool) -> list[tuple[str, str]]:
    labels = {"existing": "Existing", "excluded": "Excluded", "covered": "Covered", "uncovered": "Not covered"}
    keys = [(kind, label) for kind, label in labels.items() if kind in others]
    if result.selected and result.problem.included.any() and not result.problem.include:  # named by a column
        keys.append(("included", "Always chosen"))
    if reach:
        keys.append(("reach", f"Within {words.distance(layout.cover_radius(result), result.unit)}"))
    return keys + [
        (kind, label) for kind, label in (("outline", "Outline"), ("roads", "Roads")) if getattr(under, kind)
    ]


def _thin(page: Floats, most: int = MOST_CANDIDATES) -> Floats:
    """One point per cell of a grid, so that remote candidates stay while crowds shrink."""
    cell = 2.0
    while len(page) > most:
        column, row = (page // cell).astype(np.int64).T
        page, cell = page[np.unique(row * WIDTH + column, return_index=True)[1]], cell * 1.25
    return page


def _dots(page: Floats) -> str:
    return "".join(f"M{x:.1f} {y:.1f}h0" for x, y in page)


def _markers(result: Result, page: Floats, lettering: _Lettering) -> list[Marker]:
    sites, included, markers = result.problem.sites, result.problem.included[result.indices].tolist(), []
    names = [""] * len(page)
    if sites.names is not None and len(page) <= _MOST_NAMED:
        names = list(map(layout.short_name, sites.names[result.indices]))
    for number, (site, name, (x, y)) in enumerate(zip(result.selected, names, page, strict=True), 1):
        label = (lettering.beside(x, y, f"{number} {name}") if name else None) or lettering.beside(x, y, str(number))
        markers.append(Marker(round(x, 1), round(y, 1), site_list(sites, [site]), label, included[number - 1]))
    return markers
