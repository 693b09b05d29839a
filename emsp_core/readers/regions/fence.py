"""Keeping the candidates inside some polygons and outside others."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.words import name_list, number, shown
from emsp_core.errors import InputError
from emsp_core.readers.regions.areas import Area
from emsp_core.readers.regions.polygons import polygons_only, union
from emsp_core.sites import Sites

_MARGIN = 0.02


@dataclass(frozen=True)
class Fence:
    """A site stays if it is in any area of `inside` and in none of `outside`. An area includes its edge."""

    inside: tuple[Area, ...] = ()
    outside: tuple[Area, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.inside or self.outside)

    def __str__(self) -> str:
        sides = {"inside": self.inside, "outside": self.outside}
        return " and ".join(f"{side} {name_list([a.label for a in areas])}" for side, areas in sides.items() if areas)

    def keep(self, sites: Sites) -> Sites:
        """The sites that pass, with their ids and row numbers unchanged."""
        if not self:
            return sites
        points, geographic = sites.coordinates, sites.geographic
        if points is None or points.shape[1] < 2:
            raise InputError("These sites have no positions on a map, so no region applies. Add their coordinates.")
        points = points[:, :2]
        kept = self.passes(points, geographic)
        if not kept.any():
            raise InputError(f"No site is {self}. {self._extents(points, geographic)}")
        outline = sites.outline
        if outline is None and not self.inside:
            outline = _surroundings(points, geographic)
        told = f"Kept the {kept.sum():,} of {len(sites):,} sites that are {self}."
        return replace(
            sites if kept.all() and sites.dataset is None else sites.take(np.flatnonzero(kept)),
            outline=self.clip(outline, geographic),
            warnings=(*sites.warnings, *self.notices(geographic), told),
        )

    def passes(self, points: Floats, geographic: bool) -> Mask:
        kept = ~_covered(self.outside, points, geographic)
        return kept & _covered(self.inside, points, geographic) if self.inside else kept

    def clip(self, region: Any, geographic: bool) -> Any:
        """What the fence leaves of a region, or of everywhere if that is None."""
        if self.inside:
            allowed = union(_shapes(self.inside, geographic))
            region = allowed if region is None else _areal(region & allowed)
        return _areal(region - union(_shapes(self.outside, geographic))) if self.outside else region

    def notices(self, geographic: bool) -> list[str]:
        notices: list[str] = []
        for area in (*self.inside, *self.outside):
            notices += area.notices
            if not geographic and area.crs is not None:
                notices.append(
                    f"The sites have no CRS, and are taken to share that of {shown(area.label)}, {area.crs.name}."
                )
        return notices

    def _extents(self, points: Floats, geographic: bool) -> str:
        import shapely

        def span(west: float, south: float, east: float, north: float) -> str:
            return f"{number(west)} to {number(east)} across and {number(south)} to {number(north)} up"

        polygons = shapely.total_bounds(_shapes(self.inside or self.outside, geographic))
        return (
            f"The sites span {span(*points.min(axis=0), *points.max(axis=0))}, and the polygons {span(*polygons)}. "
            "Use other polygons, or check the CRS of both."
        )


def _shapes(areas: tuple[Area, ...], geographic: bool) -> np.ndarray:
    return np.concatenate([area.placed(geographic) for area in areas])


def _areal(shape: Any) -> Any:
    return polygons_only(np.array([shape], object))[0]


def _covered(areas: tuple[Area, ...], points: Floats, geographic: bool) -> Mask:
    return first_holder(_shapes(areas, geographic), points) >= 0 if areas else np.zeros(len(points), bool)


def first_holder(shapes: np.ndarray, points: Floats) -> np.ndarray:
    """For each point, the position of the first shape that holds it, or −1."""
    import shapely

    order = np.argsort(points[:, 0])
    x, y = points[order].T
    holders = np.full(len(points), -1)
    for place, (shape, (west, south, east, north)) in enumerate(zip(shapes, shapely.bounds(shapes), strict=True)):
        strip = slice(x.searchsorted(west, "left"), x.searchsorted(east, "right"))
        near = strip.start + np.flatnonzero((y[strip] >= south) & (y[strip] <= north) & (holders[strip] < 0))
        if len(near):
            # A prepared shape builds its index on first use, which two threads must not do at once.
            shapely.prepare(own := shapely.from_wkb(shape.wkb))
            holders[near[shapely.intersects_xy(own, x[near], y[near])]] = place
    return holders[np.argsort(order)]


def _surroundings(points: Floats, geographic: bool) -> Any:
    """A box round the points, in which the areas ruled out show as holes."""
    import shapely

    margin = _MARGIN * (np.ptp(points, axis=0).max() or 1)
    box = shapely.box(*(points.min(axis=0) - margin), *(points.max(axis=0) + margin))
    return box & shapely.box(-180, -90, 180, 90) if geographic else box
