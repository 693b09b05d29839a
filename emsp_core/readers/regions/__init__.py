"""Regions: polygons that candidates are kept inside or outside of, or are laid over as a grid."""

from emsp_core.readers.regions.areas import Area, area_of, has_polygons, read_area, read_areas
from emsp_core.readers.regions.fence import Fence
from emsp_core.readers.regions.laying import lay_grid, spacing_for

__all__ = ["Area", "Fence", "area_of", "has_polygons", "lay_grid", "read_area", "read_areas", "spacing_for"]
