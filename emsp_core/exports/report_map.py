"""The report's map, as shapes in page coordinates."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from emsp_core.common import words
from emsp_core.common.arrays import Floats
from emsp_core.exports.layout import plane_caption, plane_positions
from emsp_core.readers.datasets import BASEMAP
from emsp_core.search import Result
from emsp_core.sites import site_list
from emsp_core.sites.spaces import EARTH_RADIUS_KM

WIDTH = 900
MOST_CANDIDATES = 8_000
MOST_DETAILED = 300
"""With more chosen sites than this, numbers and discs would hide the map."""
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)


@dataclass(frozen=True)
class Marker:
    x: float
    y: float
    title: str
    label: tuple[float, float] | None
    """Where its number fits, if anywhere."""
    included: bool


@dataclass(frozen=True)
class Map:
    """Texts other than the captions are SVG path data."""

    height: int
    geographic: bool
    land: str
    candidates: str
    discs: str
    markers: list[Marker]
    crowd: str
    """The chosen sites, if there are too many for markers."""
    closest: Floats | None
    scale: tuple[float, str] | None
    captions: list[str]


class Frame:
    """Fits points to the page. Geographic ones are drawn plate carrée, true to scale at their middle latitude."""

    def __init__(self, points: Floats, geographic: bool) -> None:
        self.geographic = geographic
        self.meridian = _central_meridian(points[:, 0]) if geographic else 0.0
        points = self.unwrap(points)
        low, high = points.min(axis=0), points.max(axis=0)
        self.centre = (low + high) / 2
        self.world = geographic and high[0] - low[0] > 180
        squeeze = max(math.cos(math.radians(self.centre[1])), 0.1) if geographic and not self.world else 1.0
        across, down = (high - low) * [squeeze, 1] * 1.12
        if not across and not down:
            across = 2.0
        self.height = int(np.clip(WIDTH * down / across if across else math.inf, 320, 600))
        self.pixels = 1 / max(across / WIDTH, down / self.height)
        self.stretch = np.array([squeeze, -1]) * self.pixels

    def unwrap(self, points: Floats) -> Floats:
        """Longitudes that run on across the 180th meridian."""
        if not self.geographic:
            return points
        return np.column_stack([(points[:, 0] - self.meridian + 180) % 360 - 180 + self.meridian, points[:, 1]])

    def place(self, unwrapped: Floats) -> Floats:
        return (unwrapped - self.centre) * self.stretch + [WIDTH / 2, self.height / 2]


def draw(result: Result) -> Map:
    sites, chosen = result.problem.sites, result.indices
    positions = plane_positions(sites)
    frame = Frame(positions, sites.geographic)
    positions = frame.unwrap(positions)
    page, caption = frame.place(positions), plane_caption(sites)
    shown, detailed = _thin(page), len(chosen) <= MOST_DETAILED
    captions = [caption] if caption else []
    if len(shown) < len(page):
        captions.append(f"Crowded candidates are thinned: {len(shown):,} dots stand for all {len(page):,}.")
    return Map(
        frame.height,
        sites.geographic,
        _land(frame) if sites.geographic else "",
        _dots(shown),
        _discs(result, positions[chosen], frame) if detailed and not caption else "",
        _markers(result, page[chosen]) if detailed else [],
        "" if detailed else _dots(_thin(page[chosen])),
        None if result.closest_ids is None else page[sites.find(result.closest_ids)].round(1),
        None if frame.world or (caption and not sites.geographic) else _scale_bar(frame),
        captions,
    )


def _central_meridian(longitudes: Floats) -> float:
    """Opposite the widest stretch with no sites, or Greenwich if they go all round."""
    ordered = np.unique(longitudes % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = gaps.argmax()
    return 0.0 if gaps[widest] < 45 else float((ordered[widest] + gaps[widest] / 2) % 360 - 180)


@cache
def _countries() -> np.ndarray:
    return shapely.get_parts(shapely.get_parts(shapely.from_geojson(BASEMAP.read_bytes())))


def _land(frame: Frame) -> str:
    turns = [
        shapely.transform(_countries(), lambda xy, by=turn: frame.place(np.add(xy, (by, 0)))) for turn in (-360, 0, 360)
    ]
    shapes = np.concatenate(turns)
    window = shapely.box(-5, -5, WIDTH + 5, frame.height + 5)
    shapes = shapely.make_valid(shapes[shapely.intersects(shapely.envelope(shapes), window)])
    shapes = shapely.get_parts(shapely.simplify(shapely.intersection(shapes, window), 0.4))
    return "".join(_outline(shapely.get_coordinates(ring)) for ring in shapely.get_rings(shapes) if ring.length > 2)


def _thin(page: Floats) -> Floats:
    """One point per cell of a grid, so that remote candidates stay while crowds shrink."""
    cell = 2.0
    while len(page) > MOST_CANDIDATES:
        column, row = (page // cell).astype(np.int64).T
        page, cell = page[np.unique(row * WIDTH + column, return_index=True)[1]], cell * 1.25
    return page


def _dots(page: Floats) -> str:
    return "".join(f"M{x:.1f} {y:.1f}h0" for x, y in page)


def _outline(page: Floats) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in page) + "Z" if len(page) else ""


def _discs(result: Result, centres: Floats, frame: Frame) -> str:
    """Half the separation around each site: the rule holds exactly when no two discs overlap."""
    separation = result.problem.separation
    if separation == "max" or not separation or len(centres) < 2:
        return ""
    bearings = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    if result.unit != "km":
        circle = np.column_stack([np.cos(bearings), np.sin(bearings)]) * separation / 2
        return "".join(_outline(frame.place(centre + circle)) for centre in centres)
    reach, outlines = separation / 2 / EARTH_RADIUS_KM, []
    for lon, lat in np.radians(centres):
        sines = np.sin(lat) * np.cos(reach) + np.cos(lat) * np.sin(reach) * np.cos(bearings)
        east = np.arctan2(np.sin(bearings) * np.sin(reach) * np.cos(lat), np.cos(reach) - np.sin(lat) * sines)
        ring = np.degrees(np.column_stack([lon + east, np.arcsin(np.clip(sines, -1, 1))]))
        if abs(lat) + reach >= np.pi / 2:  # a disc over a pole is a band along the map's edge
            ring, pole = ring[ring[:, 0].argsort()], math.copysign(90, lat)
            ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])
        outlines.append(_outline(frame.place(ring)))
    return "".join(outlines)


def _markers(result: Result, page: Floats) -> list[Marker]:
    taken, markers = [(x, y, 4.0, 4.0) for x, y in page], []  # boxes, as centre and half size
    for number, (site, (x, y)) in enumerate(zip(result.selected, page, strict=True), 1):
        half, label = 3.3 * len(str(number)), None
        for side, rise in ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)):
            spot = (x + side * (half + 7), y + rise * 12)
            boxes = np.array(taken)
            if not (np.abs(boxes[:, :2] - spot) < boxes[:, 2:] + (half, 5)).all(axis=1).any():
                label = (round(spot[0], 1), round(spot[1], 1))
                taken.append((*spot, half, 5))
                break
        title = site_list(result.problem.sites, [site])
        markers.append(Marker(round(x, 1), round(y, 1), title, label, site in result.problem.include))
    return markers


def _scale_bar(frame: Frame) -> tuple[float, str]:
    pixels = frame.pixels / (_KM_PER_DEGREE if frame.geographic else 1)
    power = 10.0 ** math.floor(math.log10(140 / pixels))
    length = max(step * power for step in (1, 2, 5) if step == 1 or step * power * pixels <= 140)
    label = f"about {words.distance(length, 'km')}" if frame.geographic else words.distance(length, "units")
    return round(length * pixels, 1), label
