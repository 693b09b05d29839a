"""The example of walking times, from an OpenStreetMap extract of central Helsinki."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

from emsp_core.readers.travel.access import directions, in_tunnel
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
    """GeoJSON of all that is open to walkers, as two shapes: what is in the open, and what is in tunnels."""
    roads, features = read_roads(extract, Progress()), []
    along, against = directions(roads.tags, "walk")
    for tunnel in (False, True):
        lines = roads.lines[(along | against) & (in_tunnel(roads.tags) == tunnel)]
        points = [shapely.get_coordinates(line).round(7).tolist() for line in lines]
        geometry = {"type": "MultiLineString", "coordinates": points}
        features.append({"type": "Feature", "properties": {"tunnel": tunnel}, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":")) + "\n"
