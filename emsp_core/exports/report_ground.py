"""What the report's map is drawn on: its frame, the basemap, and shapes as SVG path data in page coordinates."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from emsp_core.common import words
from emsp_core.common.arrays import Floats
from emsp_core.exports import basemap, layout
from emsp_core.sites import Sites
from emsp_core.sites.spaces import EARTH_RADIUS_KM

WIDTH = 900
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
_LONGEST_BAR = 140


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

    def place_line(self, line: Floats) -> Floats:
        """A line in one piece, wherever it crosses a meridian."""
        line = self.unwrap(line)
        if self.geographic:
            line[:, 0] = np.unwrap(line[:, 0], period=360)
        return self.place(line)

    def scale_bar(self) -> tuple[float, str]:
        """A round length, in pixels and in words."""
        pixels = self.pixels / (_KM_PER_DEGREE if self.geographic else 1)
        power = 10.0 ** math.floor(math.log10(_LONGEST_BAR / pixels))
        length = max(step * power for step in (1, 2, 5) if step == 1 or step * power * pixels <= _LONGEST_BAR)
        if not self.geographic:
            return round(length * pixels, 1), words.distance(length, "units")
        text = words.distance(length, "km") if length >= 1 else words.distance(1000 * length, "m")
        return round(length * pixels, 1), f"{text} north to south" if self.world else f"about {text}"


@dataclass(frozen=True)
class Ground:
    land: str
    lakes: str
    states: str
    outline: str
    roads: str
    towns: list[tuple[str, float, float]]
    """The places to name, greatest first."""


def ground(sites: Sites, frame: Frame) -> Ground:
    outline = _areas(map(frame.place_line, layout.outline_rings(sites)), frame)
    roads = _lines(map(frame.place_line, layout.road_lines(sites)), frame)
    if not sites.geographic:
        return Ground("", "", "", outline, roads, [])
    zoom = float(frame.stretch[0])
    world = basemap.at_zoom(zoom)
    names = world.names(zoom)
    at = frame.place(frame.unwrap(np.array([place[1:] for place in names]).reshape(-1, 2)))
    seen = np.flatnonzero(((at > 0) & (at < [WIDTH, frame.height])).all(axis=1))
    land, lakes, states = (_in_view(lines, frame) for lines in (world.land, world.lakes, world.states))
    towns = [(names[i][0], round(at[i, 0], 1), round(at[i, 1], 1)) for i in seen]
    return Ground(_areas(land, frame), _areas(lakes, frame), _lines(states, frame), outline, roads, towns)


def discs(centres: Floats, radius: float, on_sphere: bool, frame: Frame) -> str:
    """All that is within the radius of each centre. On a sphere the radius is in km."""
    bearings = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    if not on_sphere:
        circle = np.column_stack([np.cos(bearings), np.sin(bearings)]) * radius
        return "".join(_ring(frame.place(centre + circle)) for centre in centres)
    reach, outlines = radius / EARTH_RADIUS_KM, []
    for lon, lat in np.radians(centres):
        sines = np.sin(lat) * np.cos(reach) + np.cos(lat) * np.sin(reach) * np.cos(bearings)
        east = np.arctan2(np.sin(bearings) * np.sin(reach) * np.cos(lat), np.cos(reach) - np.sin(lat) * sines)
        ring = np.degrees(np.column_stack([lon + east, np.arcsin(np.clip(sines, -1, 1))]))
        if abs(lat) + reach >= np.pi / 2:  # a disc over a pole is a band along the map's edge
            ring, pole = ring[ring[:, 0].argsort()], math.copysign(90, lat)
            ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])
        outlines.append(_ring(frame.place(ring)))
    return "".join(outlines)


def _in_view(lines: list[Floats], frame: Frame) -> list[Floats]:
    """Those of the basemap's lines that may show, on whichever turn of the world they do."""
    corners, starts = np.concatenate(lines), np.cumsum([0, *map(len, lines[:-1])])
    low, high = np.minimum.reduceat(corners, starts), np.maximum.reduceat(corners, starts)
    half = np.abs([WIDTH / 2, frame.height / 2] / frame.stretch)
    found = []
    for turn in np.array([[-360, 0], [0, 0], [360, 0]]):
        seen = ((low + turn < frame.centre + half) & (high + turn > frame.centre - half)).all(axis=1)
        found += [frame.place(lines[i] + turn) for i in np.flatnonzero(seen)]
    return found


def _areas(rings: Iterable[Floats], frame: Frame) -> str:
    shapes = [shapely.make_valid(shapely.Polygon(ring)) for ring in rings if len(ring) > 3]
    edges = shapely.get_rings(_clipped(shapes, frame))
    return "".join(_ring(shapely.get_coordinates(edge)) for edge in edges if edge.length > 2)


def _lines(lines: Iterable[Floats], frame: Frame) -> str:
    pieces = _clipped([shapely.LineString(line) for line in lines if len(line) > 1], frame)
    return "".join(_path(shapely.get_coordinates(piece)) for piece in pieces if piece.length > 0.3)


def _clipped(shapes: Iterable[shapely.Geometry], frame: Frame) -> np.ndarray:
    window = shapely.box(-5, -5, WIDTH + 5, frame.height + 5)
    return shapely.get_parts(shapely.simplify(shapely.intersection(np.array(shapes, object), window), 0.4))


def _path(page: Floats) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in page)


def _ring(page: Floats) -> str:
    return _path(page) + "Z"


def _central_meridian(longitudes: Floats) -> float:
    """Opposite the widest stretch with no sites, or Greenwich if they go all round."""
    ordered = np.unique(longitudes % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = gaps.argmax()
    return 0.0 if gaps[widest] < 45 else float((ordered[widest] + gaps[widest] / 2) % 360 - 180)
