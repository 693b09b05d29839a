"""The chosen sites as GeoJSON and GeoPackage."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from emsp_core.exports.tables import Tell
from emsp_core.sites.tabulating import distinct_names, holds_position

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


_UNPLACED = (
    "GeoJSON holds only longitudes and latitudes, so these sites' plain coordinates are in columns and not points. "
    "Save a .gpkg file for points, or give the sites' CRS when you load them."
)


def to_file(frame: "GeoDataFrame", extension: str, tell: Tell) -> bytes:
    if extension == ".gpkg":
        return _geopackage(frame)
    if frame.crs is None:
        tell(_UNPLACED)
        frame = _unplaced(frame)
    return _geojson(frame)


def _unplaced(frame: "GeoDataFrame") -> "GeoDataFrame":
    """Every reader takes a GeoJSON point for degrees, so the features get none."""
    frame, axes = frame.copy(), (frame.geometry.x.to_numpy(), frame.geometry.y.to_numpy())
    if not holds_position(frame.drop(columns="geometry"), np.column_stack(axes)):
        for name, axis in zip(distinct_names("xy", frame.columns), axes, strict=True):
            frame[name] = axis
    return frame.set_geometry([None] * len(frame))


def _geojson(frame: "GeoDataFrame") -> bytes:
    features = _plain(frame).replace([np.inf, -np.inf], np.nan).to_geo_dict(drop_id=True)
    return json.dumps(features, ensure_ascii=False, allow_nan=False).encode()


def _geopackage(frame: "GeoDataFrame") -> bytes:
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
    kinds = {}
    for name, column in frame.drop(columns="geometry").items():
        if column.dtype.kind not in "biuf" or (column.dtype.kind == "u" and (column >= 2**63).any()):
            kinds[name] = "string"
        elif column.dtype in (np.float16, np.longdouble):  # GDAL has no such fields
            kinds[name] = "float64"
    return frame.astype(kinds)
