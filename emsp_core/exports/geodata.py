"""The chosen sites as GeoJSON and GeoPackage."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from emsp_core.sites.tabulate import distinct_names

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def to_geojson(frame: "GeoDataFrame") -> bytes:
    features = _plain(frame).replace([np.inf, -np.inf], np.nan).to_geo_dict(drop_id=True)
    return json.dumps(features, ensure_ascii=False, allow_nan=False).encode()


def to_geopackage(frame: "GeoDataFrame") -> bytes:
    frame = _plain(frame)
    # SQLite ignores the case of names, and GDAL would take over a user's column named fid or geom.
    names = distinct_names(frame.columns)
    geometry = names[list(frame.columns).index("geometry")]
    frame = frame.set_axis(names, axis=1).set_geometry(geometry)
    fid, geom = distinct_names(["fid", "geom"], names)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # planar sites have none
        path = Path(folder, "sites.gpkg")
        options = {"FID": fid, "GEOMETRY_NAME": geom}
        frame.to_file(path, driver="GPKG", layer="sites", index=False, geometry_type="Point", layer_options=options)
        return path.read_bytes()


def _plain(frame: "GeoDataFrame") -> "GeoDataFrame":
    """Numbers and booleans stay; dates, lists and the like become text, which every GIS reads."""
    others = [name for name, kind in frame.dtypes.items() if name != "geometry" and kind.kind not in "biuf"]
    return frame.astype(dict.fromkeys(others, "string"))
