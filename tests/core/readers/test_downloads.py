"""Files as public services and other programs hand them out."""

import gzip
import io
import json
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import openpyxl
import pytest
import shapely

from emsp_core import InputError, load_sites
from emsp_core.common import caps
from emsp_core.readers.source import read_sites
from tests.core.readers.clean import CSV, POINTS, ROWS, assert_clean, frame, geoframe, said, zipped
from tests.core.readers.test_formats import workbook

RECORDS = frame().to_dict("records")
TABS = CSV.replace(",", "\t")


def each(make):
    return [make({key: row[key] for key in ("id", "name", "cost")}, row["lon"], row["lat"]) for row in RECORDS]


def corners(x, y):
    return {"northeast": {"lat": y + 1, "lng": x + 1}, "southwest": {"lat": y - 1, "lng": x - 1}}


DOCUMENTS = {
    "wrapped": {"links": [{"rel": "self"}] * 5, "result": {"data": {"stations": RECORDS}}},
    "nested position": {"results": each(lambda own, x, y: own | {"geometry": {"location": {"lat": y, "lng": x}}})},
    "each with a box": {
        "results": each(lambda own, x, y: own | {"viewport": corners(x, y), "location": {"lat": y, "lng": x}})
    },
    "each with entrances": each(lambda own, x, y: own | {"lat": y, "lng": x, "access": [*corners(x, y).values()]}),
    "each with an outline": each(
        lambda own, x, y: own | {"lat": y, "lng": x, "outline": [{"lat": y + 1, "lng": x, "alt": 3}] * 4}
    ),
    "typed values": {"bindings": [{key: {"type": "literal", "value": row[key]} for key in row} for row in RECORDS]},
    "names by language": [
        row | {"name": [{"text": row["name"], "language": "en"}, {"text": "?", "language": "fr"}]} for row in RECORDS
    ],
    "listed position": each(lambda own, x, y: own | {"coordinates": [x, y]}),
    "fields and geometry": each(
        lambda own, x, y: {"fields": own, "geometry": {"type": "Point", "coordinates": [x, y]}}
    ),
    "lists in lists": {"states": [{"name": "a", "sites": RECORDS[:2]}, {"name": "b", "sites": RECORDS[2:]}]},
    "under their ids": {row["id"]: {key: row[key] for key in row if key != "id"} for row in RECORDS},
    "columns": frame().to_dict(),
    "columns as lists": {"data": frame().to_dict("list")},
    "headings beside rows": frame().to_dict("split"),
    "rows": ROWS,
    "wrapped GeoJSON": {"data": json.loads(geoframe().to_json())},
    "Esri": {
        "spatialReference": {"wkid": "4283"},
        "features": each(lambda own, x, y: {"attributes": own, "geometry": {"x": x, "y": y}}),
    },
    "Overpass": {
        "elements": [
            *each(lambda own, x, y: {"type": "node", "id": own.pop("id"), "lat": y, "lon": x, "tags": own})[:2],
            {"type": "way", "id": 6000, "nodes": [1, 2, 3, 4, 1], "tags": {"name": "Perth", "cost": "980"}},
            *(
                {"type": "node", "id": number, "lat": -31.95 + up, "lon": 115.86 + across}
                for number, (across, up) in enumerate([(-1, -1), (1, -1), (1, 1), (-1, 1)], 1)
            ),
        ]
    },
    "TopoJSON": {
        "type": "Topology",
        "transform": {"scale": [0.01, 0.01], "translate": [100, -40]},
        "arcs": [[[0, 0], [400, 0], [0, 400]], [[0, 0], [0, 400], [400, 0]]],
        "objects": {
            "land": {"type": "Polygon", "arcs": [[0, -2]]},
            "sites": {
                "type": "GeometryCollection",
                "geometries": each(
                    lambda own, x, y: {
                        "type": "Point",
                        "properties": own,
                        "coordinates": [100 * (x - 100), 100 * (y + 40)],
                    }
                ),
            },
        },
    },
}
WAYPOINT = (
    '<wpt lat="{lat}" lon="{lon}"><name>{name}</name><extensions><id>{id}</id><cost>{cost}</cost></extensions></wpt>'
)
GPX = f"""<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/0">
{"".join(WAYPOINT.format(**row) for row in RECORDS)}<trk><trkseg><trkpt lat="-20" lon="140"/></trkseg></trk></gpx>"""


def lines(form):
    return "\n".join(form.format(*row) for row in ROWS)


TEXTS = {
    "aligned": lines("{:<5}{:<10}{:>7} {:>7} {:>7}"),
    "aligned, name last": lines("{0:<5}{2:>7} {3:>7} {4:>7} {1}"),
    "aligned under notes": "Depots\nlat and lon are in degrees\n\n"
    + lines("{:<5}{:<14}{:<8}{:<8}{}").replace("name     ", "site name").replace("cost\n", "cost\n---- -----\n"),
    "wide gaps": lines("{}  {}  {}  {}  {}"),
    "single spaces": lines("{} {} {} {} {}"),
    "quote never closed": lines("{}\t{}\t{}\t{}\t{}\tx").replace("1200.5\tx", '1200.5\t"tall'),
    "quotes that pair up": lines("{}|x|{}|{}|{}|{}").replace("0800|x", '0800|"a').replace("6000|x", '6000|6"'),
    "quotes in one row": lines("{}\tx\t{}\t{}\t{}\t{}\ty")
    .replace("0800\tx", '0800\t"a')
    .replace("1200.5\ty", '1200.5\t6"'),
    "quotes among commas": lines("{},x,{},{},{},{}").replace("0800,x", '0800,"a').replace("6000,x", '6000,6"'),
    "a true quoted line break": lines("{}\t{}\t{}\t{}\t{}\tx").replace("1200.5\tx", '1200.5\t"a\nb\tc"'),
    "GPX": GPX,
    "one record a line": "\n".join(map(json.dumps, RECORDS)),
    **{kind: json.dumps(document) for kind, document in DOCUMENTS.items()},
}


@pytest.mark.parametrize("kind", TEXTS)
def test_each_kind_gives_the_clean_result(kind):
    assert_clean(load_sites(TEXTS[kind].encode()))


def test_sites_are_preferred_to_the_regions_that_list_them_though_both_have_positions():
    regions = [{"lat": -25, "lon": 130, "sites": RECORDS[:2]}, {"lat": -26, "lon": 120, "sites": RECORDS[2:]}]
    assert_clean(load_sites(json.dumps(regions).encode()))


def test_quotes_round_part_of_a_cell_are_kept():
    assert load_sites(TABS.replace("Perth", '"Old" Perth').encode()).names[2] == '"Old" Perth'


def test_an_aligned_list_needs_no_header_and_may_have_blank_cells():
    sites = load_sites(
        b"AS001  -12.4600  130.8400   30.4 NT DARWIN AIRPORT       GSN\n"
        b"AS002  -33.8700  151.2100    6.0    SYDNEY\n"
        b"AS003  -31.9500  115.8600  115.4 WA PERTH METRO EAST END GSN\n"
    )
    assert sites.coordinates.tolist() == POINTS
    assert sites.ids.tolist() == ["AS001", "AS002", "AS003"]
    assert sites.names.tolist() == ["DARWIN AIRPORT", "SYDNEY", "PERTH METRO EAST END"]


def test_other_layers_can_be_chosen():
    assert load_sites(GPX.encode(), layer="track points").coordinates.tolist() == [[140, -20]]
    assert read_sites([[101, -39], [105, -39]], inside=TEXTS["TopoJSON"].encode()).ids.tolist() == ["1"]


def test_esri_rings_keep_their_holes_and_a_first_page_is_reported():
    rings = [shapely.get_coordinates(shapely.box(-size, -size, size, size)).tolist() for size in (5, 3, 1)]
    data = json.dumps({"exceededTransferLimit": True, "features": [{"attributes": {}, "geometry": {"rings": rings}}]})
    sites = read_sites([[0, 0], [2, 0], [4, 0]], inside=data.encode())
    assert sites.ids.tolist() == ["1", "3"]
    assert "only its first features" in said(sites)


def test_a_node_and_a_way_with_one_number_get_different_ids():
    place = {"id": 5, "center": {"lat": 1, "lon": 2}}
    data = json.dumps({"elements": [place | {"type": "node"}, place | {"type": "way"}]})
    assert load_sites(data.encode()).ids.tolist() == ["node/5", "way/5"]


PACKED = {
    "gzip": lambda: gzip.compress(CSV.encode()),
    "gzip in parts": lambda: gzip.compress(CSV.encode()[:30]) + gzip.compress(CSV.encode()[30:]),
    "gzip of JSON": lambda: gzip.compress(TEXTS["Esri"].encode()),
    "beside notes": lambda: zipped({"README.txt": "lat, lon\n" * 99, "codes.csv": "a,b\n" * 99, "d/a.TSV": TABS}),
    "workbook": lambda: zipped({"a.xlsx": workbook().getvalue()}),
    "gzip in a zip": lambda: zipped({"a.csv.gz": gzip.compress(CSV.encode())}),
    "transit feed": lambda: zipped(
        {
            "shapes.txt": "shape_id,shape_pt_lat,shape_pt_lon\n" + "1,2,3\n" * 99,
            "feed/stops.txt": CSV.replace("id,name,lat,lon", "stop_id,stop_name,stop_lat,stop_lon"),
        }
    ),
}


@pytest.mark.parametrize("kind", PACKED)
def test_a_packed_table_gives_the_clean_result(kind):
    assert_clean(load_sites(PACKED[kind]()))


def test_a_member_or_its_sheet_can_be_chosen():
    data = zipped({"a.csv": CSV, "old/b.csv": "lat,lon\n-20,140\n"})
    assert "name the layer: 'old/b.csv'" in said(load_sites(data))
    assert len(load_sites(data, layer="b.csv")) == len(load_sites(PACKED["workbook"](), sheet="Old")) == 1


def test_the_limits_hold_inside_archives_and_documents(monkeypatch):
    with pytest.raises(InputError, match="packed more than 2 times"):
        load_sites(gzip.compress(PACKED["gzip in a zip"]()))
    with pytest.raises(InputError, match="nested too deeply"):
        load_sites(b"[" * 100_000)
    with pytest.raises(InputError, match="entities"):
        load_sites(GPX.replace("<gpx", '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx').encode())
    monkeypatch.setattr(caps, "MAX_SITES", 2)
    for kind in ("aligned", "GPX", *DOCUMENTS):
        with pytest.raises(InputError, match="limit of 2 sites"):
            load_sites(TEXTS[kind].encode())
    monkeypatch.setattr(caps, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked"):
        load_sites(gzip.compress(bytes(1001)))


def test_flatgeobuf_loads_whole_or_not_at_all(tmp_path):
    geoframe().to_crs(3577).to_file(path := tmp_path / "a.fgb", SPATIAL_INDEX="NO")
    assert_clean(load_sites(data := path.read_bytes()))
    for end in range(12, len(data), 61):
        with pytest.raises(InputError):
            load_sites(data[:end])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8", ["Łódź", "Café Süd", "東京"]),
        ("cp1252", ["Évry", "Café Süd", "Cañete"]),
        ("cp1251", ["Москва", "Новосибирск", "Нижний Новгород"]),
    ],
)
def test_a_shapefile_needs_no_cpg(tmp_path, encoding, names):
    geoframe().assign(name=names).to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink()
    sites = load_sites(tmp_path / "a.shp")
    assert sites.names.tolist() == names
    assert ("no .cpg" in said(sites)) == (encoding != "utf-8")


def test_a_geopackage_that_is_open_elsewhere_is_read_with_its_last_edits(tmp_path):
    geoframe().to_file(path := tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path, isolation_level=None)) as editor:
        editor.execute("PRAGMA journal_mode=WAL")
        editor.execute("UPDATE a SET name = 'New' WHERE id = '6000'")
        before = {file.name: file.read_bytes() for file in tmp_path.glob("a.gpkg*")}
        assert load_sites(path).names[2] == load_sites(zipped(before)).names[2] == "New"
        assert "-wal file" in said(load_sites(before["a.gpkg"]))
        assert path.read_bytes() == before["a.gpkg"]


def test_a_strict_open_xml_workbook_loads():
    def strict(xml):
        for kind in (b"spreadsheetml", b"officeDocument", b"drawingml"):
            xml = xml.replace(b"schemas.openxmlformats.org/%b/2006" % kind, b"purl.oclc.org/ooxml/%b" % kind)
        return xml.replace(b"<workbook ", b'<workbook conformance="strict" ')

    with zipfile.ZipFile(workbook()) as archive:
        assert_clean(load_sites(zipped({name: strict(archive.read(name)) for name in archive.namelist()})))


def test_a_workbook_s_escaped_line_ends_become_line_ends():
    book = openpyxl.Workbook()
    for row in (["name", "lat_x000D_", "lon"], ["Old_x000D_\nMill", "-20_x000D_", 140]):
        book.active.append(row)
    book.save(data := io.BytesIO())
    sites = load_sites(data)
    assert sites.names.tolist() == ["Old\nMill"]
    np.testing.assert_array_equal(sites.coordinates, [[140, -20]])
