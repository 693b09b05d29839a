"""One small clean table, and the check that another spelling of it gives the same sites."""

import io
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd

CSV = """\
id,name,lat,lon,cost
0800,Darwin,-12.46,130.84,1200.5
2000,Café Süd,-33.87,151.21,15000
6000,Perth,-31.95,115.86,980
"""
ROWS = [line.split(",") for line in CSV.splitlines()]
POINTS = [[130.84, -12.46], [151.21, -33.87], [115.86, -31.95]]


def frame():
    return pd.read_csv(io.StringIO(CSV), dtype={"id": str})


def geoframe():
    table = frame()
    return gpd.GeoDataFrame(table[["id", "name", "cost"]], geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def assert_clean(sites):
    assert sites.ids.tolist() == ["0800", "2000", "6000"]
    assert sites.names.tolist() == ["Darwin", "Café Süd", "Perth"]
    assert sites.geographic
    np.testing.assert_allclose(sites.coordinates, POINTS, rtol=0, atol=1e-7)
    assert sites.amounts("cost").tolist() == [1200.5, 15000, 980]


def said(sites):
    return " ".join(sites.warnings)
