"""Travel distances: from a routing tool's table, or by the shortest paths on a file of roads."""

from emsp_core.readers.travel.access import TRAVELS
from emsp_core.readers.travel.joining import add_travel, read_with_travel
from emsp_core.readers.travel.layouts import distance_columns
from emsp_core.readers.travel.travel_options import MEASURES, TravelOptions
from emsp_core.readers.travel.two_way import TWO_WAY

__all__ = ["MEASURES", "TRAVELS", "TWO_WAY", "TravelOptions", "add_travel", "distance_columns", "read_with_travel"]
