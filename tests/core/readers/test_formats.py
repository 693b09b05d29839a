import io
import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

from emsp_core import InputError, load_sites
from tests.core.readers.clean import CSV, POINTS, assert_clean, frame, geoframe, said, zipped


def workbook():
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    book.active.append(["Made in", 2024])
    sheet = book.create_sheet("Sites")
    for row in [["Our depots"], [], list(frame()), *frame().astype({"id": int}).to_numpy().tolist()]:
        sheet.append([None, *row])
    sheet["B4"].number_format = "0000"
    other = book.create_sheet("Old")
    for row in (["lat", "lon"], [-20, 140]):
        other.append(row)
    book.save(data := io.BytesIO())
    return data


def shapefile(folder, places, prefix=""):
    places.to_file(folder / "depots.shp")
    return {prefix + path.name: path.read_bytes() for path in folder.glob("depots.*")}


def test_a_workbook_opens_on_the_sheet_with_positions_and_names_the_others():
    sites = load_sites(workbook())
    assert_clean(sites)
    assert "Read the sheet 'Sites'" in said(sites)
    assert "'Notes', 'Old'" in said(sites)


def test_a_sheet_can_be_chosen_from_a_stream_that_was_already_read():
    load_sites(data := workbook())
    assert load_sites(data, sheet="old").coordinates.tolist() == [[140, -20]]
    with pytest.raises(InputError, match="The sheets are: 'Notes', 'Sites', 'Old'"):
        load_sites(data, sheet="New")


def test_an_old_xls_workbook_loads():
    assert_clean(load_sites(Path(__file__).with_name("sites.xls")))


@pytest.mark.parametrize("crs", [4326, 3577])
@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.kml", "a.geojsonl"])
def test_spatial_files_in_any_crs_give_the_clean_result(tmp_path, name, crs):
    geoframe().to_crs(crs).to_file(tmp_path / name, driver="KML" if name == "a.kml" else None)
    assert_clean(load_sites(tmp_path / name))


def test_the_format_is_told_by_content_not_by_name(tmp_path):
    (tmp_path / "a.csv").write_bytes(workbook().getvalue())
    assert_clean(load_sites(tmp_path / "a.csv"))


def test_a_geopackage_layer_can_be_chosen(tmp_path):
    path = tmp_path / "a.gpkg"
    gpd.GeoDataFrame(geometry=[shapely.box(140, -30, 142, -28)], crs=4326).to_file(path, layer="region")
    geoframe().to_file(path, layer="depots")
    assert_clean(load_sites(path))
    assert load_sites(path, layer="region").coordinates.tolist() == [[141, -29]]


@pytest.mark.parametrize("prefix", ["", "export/data/"])
def test_a_zipped_shapefile_loads_flat_or_in_a_folder(tmp_path, prefix):
    members = {"__MACOSX/._depots.shp": b"shadow", **shapefile(tmp_path, geoframe().to_crs(3577), prefix)}
    assert_clean(load_sites(zipped(members)))


def test_a_projected_shapefile_with_no_prj_is_planar_until_its_crs_is_named(tmp_path):
    members = shapefile(tmp_path, geoframe().to_crs(3577))
    del members["depots.prj"]
    assert not load_sites(zipped(members)).geographic
    assert_clean(load_sites(zipped(members), crs="EPSG:3577"))


def test_a_lone_shp_asks_for_its_companions(tmp_path):
    shapes = shapefile(tmp_path, geoframe())["depots.shp"]
    for upload in (shapes, zipped({"a.shp": shapes})):
        with pytest.raises(InputError, match=r"Zip the \.shp with"):
            load_sites(upload)


def test_a_kmz_gives_the_placemarks_of_every_folder_or_of_one():
    ring = "<LinearRing><coordinates>140,-30 142,-30 142,-28 140,-28 140,-30</coordinates></LinearRing>"
    kmz = zipped(
        {
            "doc.kml": f"""<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>
            <Folder><name>Shops</name><Placemark><name>A</name>
              <ExtendedData><Data name="cost"><value>12</value></Data></ExtendedData>
              <Point><coordinates> 151.2, -33.9, 0 </coordinates></Point></Placemark></Folder>
            <Folder><name>Farms</name><Placemark><name>B</name>
              <Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon></Placemark></Folder></Document></kml>"""
        }
    )
    assert load_sites(kmz).coordinates.tolist() == [[151.2, -33.9], [141, -29]]
    assert load_sites(kmz, layer="Shops").amounts("cost").tolist() == [12]


def test_parquet_loads():
    assert_clean(load_sites(frame().set_index("id").to_parquet()))


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_geoparquet_loads(encoding):
    geoframe().to_crs(3577).to_parquet(data := io.BytesIO(), geometry_encoding=encoding)
    assert_clean(load_sites(data))


def test_geojson_ids_may_be_on_the_features():
    assert_clean(load_sites(geoframe().set_index("id").to_json().encode()))


def test_json_records_load():
    assert_clean(load_sites(frame().to_json(orient="records").encode()))


def test_a_feature_without_a_shape_is_listed():
    document = json.loads(geoframe().to_json())
    document["features"][1]["geometry"] = None
    assert "Left out row 2: the shape is missing" in said(load_sites(json.dumps(document).encode()))


def test_polygons_and_lines_become_a_point_on_them_with_a_notice():
    horseshoe = shapely.box(140, -30, 150, -20) - shapely.box(141, -29, 151, -21)
    shapes = [horseshoe, shapely.LineString([(120, -20), (121, -25), (125, -25)])]
    sites = load_sites(gpd.GeoSeries(shapes, crs=4326))
    assert shapely.intersects(shapes, shapely.points(sites.coordinates)).all()
    assert "representative point each: 2 rows" in said(sites)


@pytest.mark.parametrize("make", [frame, geoframe, lambda: geoframe().to_crs(3577).set_index("id")])
def test_frames_load_and_are_left_as_they_were(make):
    source = make()
    assert_clean(load_sites(source))
    pd.testing.assert_frame_equal(source, make())


def test_an_array_is_planar_unless_it_is_said_to_be_geographic():
    assert not load_sites(POINTS).geographic
    assert load_sites(np.array(POINTS), geographic=True).geographic
    assert load_sites(POINTS).ids.tolist() == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([[1, 2], [np.nan, 3]], {}, "impossible in row 2"),
        ([[-33, 151]], {"geographic": True}, "longitude first"),
        ([[1, 2, 3]], {"geographic": True}, "two columns"),
        ([[1, 2], [3]], {}, "none of those"),
        (None, {}, "none of those"),
        (b"%PDF-1.7 lat,lon", {}, "not a kind of file"),
        (b"<html><body>Sign in</body></html>", {}, "not a kind of file"),
        (b'{"type": "FeatureCollection", "features": [', {}, "not valid JSON at line 1"),
        (zipped({"a.pdf": CSV}), {}, "only 'a.pdf'. Unzip it"),
        (zipped({"a.csv": CSV})[:60], {}, "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_source_is_refused_with_the_cause(source, options, message):
    with pytest.raises(InputError, match=message):
        load_sites(source, **options)
