"""The polygons of one source, with their columns."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.words import counted, shown
from emsp_core.errors import InputError
from emsp_core.readers.cells import file_decimal_mark, typed
from emsp_core.readers.columns import find_positions
from emsp_core.readers.contents import Contents, column_text
from emsp_core.readers.crs import in_degrees, parse_crs
from emsp_core.readers.files import read_contents
from emsp_core.readers.positions.shapes import read_shapes, usable_shapes
from emsp_core.readers.regions.polygons import polygons_only, to_degrees


@dataclass(frozen=True, eq=False)
class Area:
    """Polygons as their source has them."""

    label: str
    shapes: np.ndarray
    table: pd.DataFrame
    """One row for each shape."""
    crs: Any = None
    """A pyproj CRS, or None if the source names none."""
    notices: tuple[str, ...] = ()

    @property
    def fits_globe(self) -> bool:
        """Whether the numbers have a CRS, or could be degrees."""
        return self.crs is not None or _could_be_degrees(self.shapes)

    def placed(self, geographic: bool) -> np.ndarray:
        """Valid polygons, in longitude and latitude or in the source's own numbers."""
        if not geographic:
            return polygons_only(self.shapes)
        if not self.fits_globe:
            raise InputError(
                f"The polygons of {shown(self.label)} have no CRS, and their numbers are not degrees. "
                "Save them with their CRS (for a shapefile, the .prj file), longitude first."
            )
        return self._in_degrees

    @cached_property
    def _in_degrees(self) -> np.ndarray:
        return to_degrees(self.shapes, self.crs)


def read_areas(sources: Any, crs: Any = None) -> tuple[Area, ...]:
    """The areas of one source or a list of them. `crs` serves those that have none and are not in degrees."""
    listed = [] if sources is None else sources if isinstance(sources, list | tuple) else [sources]
    areas = [read_area(source) for source in listed]
    return tuple(area if area.fits_globe or crs is None else replace(area, crs=parse_crs(crs)) for area in areas)


def read_area(source: Any, part: str | None = None, crs: Any = None) -> Area:
    """The polygons of a path, bytes, an open file, a GeoDataFrame or a shapely geometry."""
    if is_bare_shape(source):
        shapes = np.array([source], object)
        return area_of(Contents("Shape", pd.DataFrame(index=[1]), "the region", shapes), crs)
    if (contents := read_contents(source, part)) is None:
        raise InputError(
            "A region must be a file of polygons, a GeoDataFrame or a shapely geometry. "
            f"This {type(source).__name__} is none of those."
        )
    if part is None and len(contents.parts) > 1 and not has_polygons(contents) and _can_be_read_again(source):
        others = ((name, read_contents(source, name)) for name in contents.parts if name != contents.part)
        for name, other in others:
            if other is not None and has_polygons(other):
                return area_of(replace(other, notices=(f"Read the polygons of {shown(name)}.", *other.notices)), crs)
    return area_of(contents, crs)


def area_of(contents: Contents, crs: Any = None) -> Area:
    """`crs` replaces the one that the contents declare."""
    shapes, declared, table = _shapes(contents)
    kept = _is_polygon(shapes) & ~table.index.isin(list(contents.faults))
    if not kept.any():
        raise InputError(
            f"{shown(contents.label)} holds no polygons. A region needs areas, not points or lines: "
            "a GeoJSON, GeoPackage, shapefile or KML file of them, or a table with a WKT column."
        )
    notices = list(contents.notices)
    if not kept.all():
        notices.append(f"Passed over {counted(int((~kept).sum()), 'row')} of {shown(contents.label)} with no polygon.")
    system = None if crs is None and declared is None else parse_crs(declared if crs is None else crs)
    if crs is None and system is not None and in_degrees(system) and not _could_be_degrees(shapes[kept]):
        system = None  # GeoJSON claims to be in degrees whatever it holds
    table, assumed = typed(table[kept], file_decimal_mark(contents, None), keep=())
    return Area(contents.label, shapes[kept], table, system, (*notices, *assumed.values()))


def is_bare_shape(source: Any) -> bool:
    return not isinstance(source, pd.DataFrame | pd.Series) and hasattr(source, "geom_type")


def has_polygons(contents: Contents) -> bool:
    return bool(_is_polygon(_shapes(contents)[0]).any())


def _shapes(contents: Contents) -> tuple[np.ndarray, Any, pd.DataFrame]:
    """The shapes, their CRS, and the other columns."""
    table = contents.table
    if contents.shapes is not None:
        return contents.shapes, contents.crs, table
    shapes, crs, rest = np.full(len(table), None), None, table
    for position in find_positions(table):
        if position.kind == "wkt" and not _is_polygon(shapes).any():
            shapes, crs = read_shapes(column_text(table[position.columns[0]]))
            rest = table.drop(columns=position.columns[0])
    return shapes, crs, rest


def _is_polygon(shapes: np.ndarray) -> np.ndarray:
    import shapely

    return usable_shapes(shapes) & (shapely.get_dimensions(shapes) == 2)


def _could_be_degrees(shapes: np.ndarray) -> bool:
    import shapely

    return bool((abs(shapely.total_bounds(shapes)) <= [360.001, 90.001] * 2).all())


def _can_be_read_again(source: Any) -> bool:
    if isinstance(source, str | os.PathLike):
        return os.path.isfile(os.path.expanduser(source))
    return isinstance(source, bytes) or source.seekable()
