import csv
import datetime
import io
import json
import zipfile
from dataclasses import replace

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from emsp_core import EmspError, InputError, Problem, Sites, exports, load_sites, save, solve
from emsp_core.exports.layout import plane_positions
from tests.enumeration import LAYOUTS, random_sites
from tests.samples import NAMES, every_rule, towns

TABLES = (".csv", ".xlsx", ".geojson", ".gpkg")


def choose_all(sites):
    return solve(Problem(sites, count=len(sites)))


def layout(name, n=6):
    return random_sites(np.random.default_rng(0), n, name)


@pytest.mark.parametrize("extension", TABLES)
def test_an_export_loads_again_with_the_same_ids_positions_and_columns(extension, tmp_path):
    sites = towns()
    save(choose_all(sites), tmp_path / f"sites{extension}")
    again = load_sites(tmp_path / f"sites{extension}")
    assert list(again.ids) == list(sites.ids)
    assert again.geographic
    np.testing.assert_allclose(again.coordinates, sites.coordinates, rtol=1e-13)
    assert list(again.amounts("rent")) == list(sites.amounts("rent"))
    assert list(again.texts("zone")) == list(sites.texts("zone"))
    assert [name.removeprefix("'") for name in again.names] == NAMES


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
@pytest.mark.parametrize("kind", ["plane", "dateline", "space"])
def test_sites_with_no_position_columns_get_them_and_load_again(kind, extension, tmp_path):
    sites = layout(kind)
    save(choose_all(sites), tmp_path / f"sites{extension}")
    again = load_sites(tmp_path / f"sites{extension}")
    assert (list(again.ids), again.geographic) == (list(sites.ids), sites.geographic)
    np.testing.assert_allclose(again.coordinates, sites.coordinates, rtol=1e-13)


@pytest.mark.parametrize("extension", TABLES)
@pytest.mark.parametrize(
    "content",
    [
        "Ref;Breite Latitude;Longitude\n01;-33,5;151,25\n02;-37,75;144,5\n03;-12,25;130,75\n",
        "id,lat,lon\n01,33°30'S,151°15'E\n02,37°45'S,144°30'E\n03,12°15'S,130°45'E\n",
        'id,location\n01,"-33.5, 151.25"\n02,"-37.75, 144.5"\n03,"-12.25, 130.75"\n',
        "id,wkt\n01,POINT (151.25 -33.5)\n02,POINT (144.5 -37.75)\n03,POINT (130.75 -12.25)\n",
        "id,lat,lon\n01,-17.5,181.25\n02,-16.75,179.5\n03,-13.25,188.75\n",
    ],
)
def test_positions_written_any_way_survive_an_export(content, extension, tmp_path):
    (tmp_path / "in.csv").write_text(content, "utf-8")
    sites = load_sites(tmp_path / "in.csv")
    save(choose_all(sites), tmp_path / f"out{extension}")
    again = load_sites(tmp_path / f"out{extension}")
    assert list(again.ids) == list(sites.ids)
    np.testing.assert_allclose(again.coordinates, sites.coordinates)


def test_the_site_table_repeats_nothing_that_the_users_columns_hold():
    assert list(exports.site_table(choose_all(towns()))) == list(towns().table)


def test_our_columns_give_way_to_the_users_of_the_same_name():
    problem = replace(every_rule(), sites=towns(id=list("aabbccdd"), throughput=["own"] * 8))
    result = solve(problem)
    table = exports.site_table(result)
    assert dict(zip(table.site_id, table.site_throughput, strict=True)) == result.throughput
    assert set(table.throughput) == {"own"}
    assert set(table["id"]) <= set("abcd")


def test_csv_cells_and_headings_cannot_run_as_formulas_and_numbers_stay_numbers():
    notes = ["+cmd", "-2+3", " =1", "\t=1", "-5", "+61", None, "plain"]
    data = exports.render(choose_all(towns(**{"=note": notes})), ".csv")
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))
    assert [row["'=note"] for row in rows] == ["'+cmd", "'-2+3", "' =1", "'\t=1", "-5", "+61", "", "plain"]
    assert (rows[0]["name"], rows[0]["id"], rows[0]["lat"]) == ("'=1+1", "0100", "-33.87")


def test_guarded_csv_text_is_read_back_as_it_was(tmp_path):
    notes = ["+cmd", "-2+3", "'=1", "''@2", "'s-Hertogenbosch", "'-5", "it's - so", "plain"]
    save(choose_all(towns(**{"=note": notes})), tmp_path / "sites.csv")
    again = load_sites(tmp_path / "sites.csv")
    assert (list(again.table["=note"]), again.names[0]) == (notes, "=1+1")
    assert any("apostrophe" in notice for notice in again.warnings)


def test_csv_has_a_byte_order_mark_only_when_excel_needs_one():
    assert exports.render(choose_all(towns()), ".csv").startswith(b"\xef\xbb\xbfid,")
    assert exports.render(choose_all(layout("plane")), ".csv").startswith(b"id,")


def test_excel_keeps_text_as_text_on_every_sheet():
    sites = replace(towns(long=[12345678901234567] * 8, bell=["a\x07"] * 8), label="=label")
    book = openpyxl.load_workbook(io.BytesIO(exports.render(choose_all(sites), ".xlsx")))
    columns = {column[0].value: [cell.value for cell in column[1:]] for column in book["Sites"].columns}
    assert (columns["name"], columns["id"][0], columns["beds"][0]) == (NAMES, "0100", 50)
    assert (columns["long"][0], columns["bell"][0]) == ("12345678901234567", "a\ufffd")
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n"}
    assert ("Result", "Proved best") in book["Summary"].values


def test_a_geodataframe_has_ids_throughput_and_points_in_wgs84():
    result = solve(every_rule())
    frame = result.to_geodataframe()
    assert dict(zip(frame["id"], frame.throughput, strict=True)) == result.throughput
    assert frame.crs.to_epsg() == 4326
    assert list(frame.geometry.x) == list(frame.lon)


@pytest.mark.parametrize("extension", [".geojson", ".gpkg"])
def test_columns_with_names_that_a_gis_reserves_keep_their_values(extension, tmp_path):
    columns = {name: [f"{name}!"] * 8 for name in ("geometry", "Geometry", "fid", "geom", "ZONE")}
    save(choose_all(towns(**columns)), tmp_path / f"sites{extension}")
    frame = geopandas.read_file(tmp_path / f"sites{extension}")
    assert {f"{name}!" for name in columns} <= set(map(str, frame.iloc[0]))
    assert list(frame.geometry.y) == list(towns().table.lat)


@pytest.mark.parametrize("extension", exports.FORMATS)
def test_every_format_takes_odd_columns(extension):
    odd = {
        "when": pd.to_datetime(["2020-01-31T10:00"] * 7 + [None], utc=True),
        "far": [np.inf, np.nan] * 4,
        "few": pd.array([1, None] * 4, "Int64"),
        "kind": pd.Categorical(["=a", None] * 4),
        "mixed": [1, "two", [3], {"four": 4}, None, 6.5, True, b"8"],
    }
    data = exports.render(choose_all(towns(**odd)), extension)
    assert len(data) > 500
    if extension.endswith("json"):
        json.loads(data, parse_constant=pytest.fail)


@pytest.mark.parametrize("kind", LAYOUTS)
def test_every_kind_of_sites_goes_into_every_format_that_can_hold_it(kind):
    sites = layout(kind)
    for result in (solve(Problem(sites, count=3)), solve(Problem(sites, count=3, separation=1e6))):
        assert list(result.to_geodataframe()["id"]) == list(result.selected)
        assert all(exports.render(result, extension) for extension in exports.formats_for(sites))


@pytest.mark.parametrize("columns", [None, ["east", "north"]])
def test_planar_sites_in_geojson_keep_their_coordinates_and_do_not_claim_to_be_degrees(columns, tmp_path):
    points = np.array([[1.0, 2], [30, 4], [5, 60]])
    sites = load_sites(pd.DataFrame(points, columns=columns), coordinates=columns) if columns else load_sites(points)
    with pytest.warns(UserWarning, match=r"plain coordinates.*\.gpkg"):
        save(choose_all(sites), tmp_path / "sites.geojson")
    features = json.loads((tmp_path / "sites.geojson").read_text())["features"]
    assert [feature["geometry"] for feature in features] == [None] * 3
    assert [list(feature["properties"].values())[1:] for feature in features] == points.tolist()


@pytest.mark.parametrize("extension", [".geojson", ".gpkg"])
def test_numbers_of_kinds_that_gdal_lacks_keep_their_values(extension, tmp_path):
    halves, serials = np.arange(8, dtype=np.float16) / 2, np.full(8, 2**64 - 1, np.uint64)
    save(choose_all(towns(half=halves, serial=serials)), tmp_path / f"sites{extension}")
    frame = geopandas.read_file(tmp_path / f"sites{extension}")
    assert (list(frame.half), set(frame.serial)) == (list(halves), {str(2**64 - 1)})


def test_text_too_long_for_a_cell_goes_on_in_the_next_columns(tmp_path):
    texts = ["ab" * 20_000, "😀" * 17_000, "c" * 32_767, *"short"]
    with pytest.warns(UserWarning, match="sites.xlsx: Column .story. has text longer"):
        save(choose_all(towns(story=texts)), tmp_path / "sites.xlsx")
    sheets = pd.read_excel(tmp_path / "sites.xlsx", None)
    parts = sheets["Sites"].filter(like="story").fillna("")
    assert list(parts.sum(axis=1)) == texts
    assert parts.map(lambda text: len(text.encode("utf-16-le")) // 2).max(axis=None) == 32_767
    assert "story" in sheets["Notes"].Note[0]


def test_dates_before_1900_are_kept_as_text_in_a_workbook():
    notes, dates = [], pd.to_datetime(["1788-01-26", "1899-12-31", "1900-01-01", "2020-01-31"] * 2)
    data = exports.render(choose_all(towns(founded=dates)), ".xlsx", tell=notes.append)
    cells = [row[-1] for row in openpyxl.load_workbook(io.BytesIO(data))["Sites"].values][1:5]
    assert cells == ["1788-01-26", "1899-12-31", datetime.datetime(1900, 1, 1), datetime.datetime(2020, 1, 31)]
    assert len(notes) == 1 and "before 1900" in notes[0]


def test_text_that_excel_would_read_as_an_escape_is_escaped():
    data = exports.render(choose_all(towns(code=["a_x0041_b"] * 8)), ".xlsx")
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        assert any(b"a_x005F_x0041_b" in book.read(part) for part in book.namelist())


def test_a_failure_inside_a_library_is_our_error_and_leaves_the_earlier_file(tmp_path, monkeypatch):
    monkeypatch.setattr(geopandas.GeoDataFrame, "to_file", lambda *_, **__: 1 / 0)
    (target := tmp_path / "sites.gpkg").write_text("earlier")
    for answer in (choose_all(towns()), [solve(Problem(towns(), count=count)) for count in (2, 3)]):
        with pytest.raises(EmspError, match=r"\.gpkg file \(ZeroDivisionError"):
            save(answer, target)
    assert target.read_text() == "earlier"


def test_sites_with_only_distances_have_no_geometry_and_no_gis_file():
    result = choose_all(layout("matrix"))
    assert result.to_geodataframe().geometry.isna().all()
    with pytest.raises(InputError, match="no positions"):
        exports.render(result, ".gpkg")


def test_a_sweep_is_saved_as_one_row_per_value_and_as_its_sites(tmp_path):
    results = [solve(Problem(towns(), count=count, separation=2000)) for count in (2, 3, 6)]
    for name in ("sweep.csv", "sweep.xlsx", "sweep.gpkg", "sweep.geojson"):
        save(results, tmp_path / name)
    curve = pd.read_csv(tmp_path / "sweep.csv")
    assert (list(curve["count"]), list(curve.status)) == ([2, 3, 6], ["optimal", "optimal", "infeasible"])
    sites = pd.read_excel(tmp_path / "sweep.xlsx", "Sites", dtype={"id": str})
    for table in (sites, *(geopandas.read_file(tmp_path / name) for name in ("sweep.gpkg", "sweep.geojson"))):
        assert list(table["count"]) == [2, 2, 3, 3, 3]
        assert tuple(table["id"]) == results[0].selected + results[1].selected


@pytest.mark.parametrize(
    ("name", "cause"), [("a.pdf", r"\.csv"), ("a", "no extension"), ("no/a.csv", "no folder"), ("d.csv", "a folder")]
)
def test_a_file_that_cannot_be_written_is_refused_and_leaves_nothing_behind(name, cause, tmp_path):
    (tmp_path / "d.csv").mkdir()
    with pytest.raises(InputError, match=cause):
        save(choose_all(towns()), tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["d.csv"]


def test_a_failed_export_leaves_the_earlier_file_whole(tmp_path):
    (tmp_path / "a.gpkg").write_text("earlier")
    with pytest.raises(InputError):
        save(choose_all(layout("matrix")), tmp_path / "a.gpkg")
    assert (tmp_path / "a.gpkg").read_text() == "earlier"


@pytest.mark.parametrize("n", [1, 2, 3, 700])
def test_a_flat_matrix_and_a_tilted_plane_are_drawn_with_their_true_distances(n):
    rng = np.random.default_rng(n)
    flat = rng.random((n, 2))
    tilted = flat @ np.linalg.qr(rng.normal(size=(5, 2)))[0].T + 7
    ids, table = np.arange(n).astype(str).astype(object), pd.DataFrame(index=range(n))
    for sites in (Sites(ids, table, matrix=squareform(pdist(flat))), Sites(ids, table, tilted)):
        positions = plane_positions(sites)
        assert positions.shape == (n, 2)
        np.testing.assert_allclose(pdist(positions), pdist(flat), atol=1e-7)
