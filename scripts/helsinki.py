"""The example of walking times, from an OpenStreetMap extract of central Helsinki."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

from emsp_core.readers.travel.access import directions
from emsp_core.readers.travel.remembering import Progress
from emsp_core.readers.travel.road_files import read_roads


def cafes(extract: Path) -> pd.DataFrame:
    points = pyogrio.read_dataframe(extract, layer="points")
    points = points[points["other_tags"].str.contains('"amenity"=>"cafe"', na=False)]
    lat, lon = points.geometry.y.round(7), points.geometry.x.round(7)
    quarter = np.where(lat > lat.median(), "north", "south") + np.where(lon > lon.median(), "-east", "-west")
    names = points["name"].fillna("Café")
    return pd.DataFrame({"id": points["osm_id"], "name": names, "quarter": quarter, "lat": lat, "lon": lon})


def footways(extract: Path) -> str:
    """GeoJSON of all that is open to walkers, as one shape with no tags."""
    roads = read_roads(extract, Progress())
    along, against = directions(roads.tags, "walk")
    lines = [shapely.get_coordinates(line).round(7).tolist() for line in roads.lines[along | against]]
    return json.dumps({"type": "MultiLineString", "coordinates": lines}, separators=(",", ":")) + "\n"
