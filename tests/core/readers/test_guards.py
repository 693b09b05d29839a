"""The limits, and that a file can make us open nothing else."""

import io
import json
import socket
import sqlite3
from contextlib import closing

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from emsp_core import InputError, load_sites
from emsp_core.common import caps
from tests.core.readers.clean import CSV, assert_clean, geoframe, said, zipped

PLACEMARK = "<Placemark><name>{}</name><Point><coordinates>151,-33</coordinates></Point></Placemark>"


@pytest.fixture
def address():
    """A listener of our own on the loopback interface. The test fails if anything connects to it."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/sites"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.fixture
def virtual_layer(tmp_path):
    (tmp_path / "private.csv").write_text(CSV, encoding="utf-8")
    source = f"<SrcDataSource>{tmp_path / 'private.csv'}</SrcDataSource>"
    return f'<OGRVRTDataSource><OGRVRTLayer name="private">{source}</OGRVRTLayer></OGRVRTDataSource>'


def test_a_virtual_layer_is_refused_under_any_name(virtual_layer):
    as_shapefile = zipped({"a.shp": virtual_layer, "a.shx": "", "a.dbf": ""})
    for upload in (virtual_layer.encode(), as_shapefile, zipped({"doc.kml": virtual_layer})):
        with pytest.raises(InputError, match=r"not a (kind of file|shapefile)"):
            load_sites(upload)


def test_a_virtual_layer_inside_kml_is_not_followed(virtual_layer):
    kml = f"<kml><!-- {virtual_layer} -->{PLACEMARK.format('A')}</kml>"
    assert load_sites(kml.encode()).names.tolist() == ["A"]


def test_an_upload_that_holds_a_path_is_only_text(tmp_path):
    (tmp_path / "private.csv").write_text(CSV, encoding="utf-8")
    with pytest.raises(InputError, match="no rows"):
        load_sites(io.StringIO(str(tmp_path / "private.csv")))


def test_an_address_is_not_a_source(address):
    with pytest.raises(InputError, match="no file or bundled set"):
        load_sites(address)


def test_a_kml_link_is_reported_and_not_followed(address):
    kml = f"<kml><NetworkLink><Link><href>{address}</href></Link></NetworkLink>{PLACEMARK.format('A')}</kml>"
    assert "never opened" in said(load_sites(kml.encode()))


def test_xml_entities_are_refused(address):
    kml = f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{address}">]><kml>{PLACEMARK.format("&a;")}</kml>'
    with pytest.raises(InputError, match="entities"):
        load_sites(kml.encode())


def test_a_geojson_crs_link_is_not_followed_and_a_named_crs_replaces_it(address):
    document = json.loads(geoframe().to_json()) | {"crs": {"type": "link", "properties": {"href": address}}}
    with pytest.raises(InputError, match="a link"):
        load_sites(json.dumps(document).encode())
    assert_clean(load_sites(json.dumps(document).encode(), crs=4326))


def test_a_crs_that_names_a_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="other files"):
        load_sites(CSV.encode(), crs=f"+proj=longlat +ellps=GRS80 +nadgrids={tmp_path / 'grid.gsb'}")


def test_a_geopackage_view_is_not_run(tmp_path):
    geoframe().to_file(path := tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE VIEW everything AS SELECT * FROM a")
    with pytest.raises(InputError, match="view or virtual table, 'everything'"):
        load_sites(path.read_bytes())


def test_names_in_a_zip_never_become_paths(tmp_path):
    geoframe().to_file(tmp_path / "a.shp")
    members = {f"{tmp_path}/out{path.suffix}": path.read_bytes() for path in tmp_path.iterdir()}
    assert_clean(load_sites(zipped(members)))
    assert not list(tmp_path.glob("out*"))


def test_an_upload_over_200_mb_is_refused():
    with pytest.raises(InputError, match="limit of 200 MB"):
        load_sites(bytes(caps.MAX_UPLOAD_BYTES + 1))


def test_a_zip_that_declares_over_1_gb_is_refused_unread():
    data = bytearray(zipped({"doc.kml": "<kml/>"}))
    size = data.index(b"PK\x01\x02") + 24
    data[size : size + 4] = (2**30 + 1).to_bytes(4, "little")
    with pytest.raises(InputError, match="limit of 1 GB unpacked"):
        load_sites(bytes(data))


def test_a_small_parquet_file_that_repeats_a_long_text_is_refused():
    column = pa.DictionaryArray.from_arrays(pa.array([0] * 3000), pa.array(["x" * 500_000]))
    pq.write_table(pa.table({"note": column}), data := io.BytesIO(), store_schema=False, write_statistics=False)
    with pytest.raises(InputError, match="limit of 1 GB unpacked"):
        load_sites(data)


def test_over_2_million_rows_are_refused():
    with pytest.raises(InputError, match="limit of 2,000,000 sites"):
        load_sites(pd.DataFrame({"x": 0, "y": 0}, range(caps.MAX_SITES + 1), dtype="int8").to_parquet())


@pytest.mark.parametrize("make", [CSV.encode, lambda: geoframe().to_json().encode(), geoframe])
def test_the_site_limit_is_exact_in_every_kind_of_source(monkeypatch, make):
    monkeypatch.setattr(caps, "MAX_SITES", 3)
    assert_clean(load_sites(make()))
    monkeypatch.setattr(caps, "MAX_SITES", 2)
    with pytest.raises(InputError, match="limit of 2 sites"):
        load_sites(make())


def test_a_matrix_over_10_000_rows_is_refused_from_its_first_lines():
    labelled = ",".join(["", *(f"s{i}" for i in range(12_000))]) + "\ns0,0,1\ns1,1,0\n"
    for text in (labelled, "10001 5\n0 1 2.5\n"):
        with pytest.raises(InputError, match="limit of 10,000"):
            load_sites(text.encode())
