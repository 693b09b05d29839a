"""Travel distances: from a routing tool's table, or by the shortest paths on a file of roads."""

from emsp_core.readers.travel.access import TRAVELS
from emsp_core.readers.travel.joining import add_travel, from_table_alone, read_with_travel, with_own_matrix
from emsp_core.readers.travel.layouts import distance_columns, routing_tool_table
from emsp_core.readers.travel.road_files import MAX_PBF_BYTES, MAX_VERTICES
from emsp_core.readers.travel.travel_files import TravelFile
from emsp_core.readers.travel.travel_options import MEASURES, TravelOptions
from emsp_core.readers.travel.two_way import TWO_WAY

__all__ = [
    "MAX_PBF_BYTES",
    "MAX_VERTICES",
    "MEASURES",
    "TRAVELS",
    "TWO_WAY",
    "TravelFile",
    "TravelOptions",
    "add_travel",
    "distance_columns",
    "from_table_alone",
    "read_with_travel",
    "routing_tool_table",
    "with_own_matrix",
]
