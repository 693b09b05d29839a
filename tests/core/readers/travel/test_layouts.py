"""Each routing tool's layout, beside a location file and alone."""

import datetime
import io
import json
import os

import numpy as np
import pandas as pd
import pytest

from emsp_core import InputError, load_sites
from emsp_core.readers.travel import distance_columns

TOWNS = b"id,lat,lon,cost\n1,60.1,24.9,5\n2,60.2,24.9,6\n3,60.1,25.1,7\n"
POSITIONS = [[24.9001, 60.1], [24.9, 60.2001], [25.1, 60.1]]
DIRECTED = [[0, 10, 95], [14, 0, 30], [95, 30, 0]]
MEAN = [[0, 12, 95], [12, 0, 30], [95, 30, 0]]
PAIRS = [(i + 1, j + 1, DIRECTED[i][j]) for i in range(3) for j in range(3)]
DOUBLED = (2 * np.array(DIRECTED)).tolist()
WAYPOINTS = [{"location": position} for position in POSITIONS]
OSRM = {"code": "Ok", "durations": DIRECTED, "distances": DOUBLED, "sources": WAYPOINTS, "destinations": WAYPOINTS}
PLACES = [{"lon": lon, "lat": lat} for lon, lat in POSITIONS]
VALHALLA = {
    "sources_to_targets": [
        [{"from_index": i, "to_index": j, "time": time, "distance": 2 * time} for j, time in enumerate(row)]
        for i, row in enumerate(DIRECTED)
    ],
    "sources": [PLACES],
    "targets": PLACES,
    "units": "miles",
}


def listed(header, row, pairs=PAIRS):
    return "\n".join([header, *(row.format(*pair, 2 * pair[2]) for pair in pairs)]).encode()


def saved(table, method, **options):
    getattr(table, method)(file := io.BytesIO(), **options)
    return file.getvalue()


FRAME = pd.DataFrame(PAIRS, columns=["from_id", "to_id", "travel_time"])
ARCGIS = listed("OID,OriginOID,DestinationOID,DestinationRank,Total_Time,Total_Distance", "9,{},{},1,{},{}")
LAYOUTS = {
    "OSRM": (json.dumps(OSRM).encode(), "s"),
    "openrouteservice": (
        json.dumps(
            {**OSRM, "durations": None, "distances": DIRECTED} | {"metadata": {"query": {"units": "km"}}}
        ).encode(),
        "km",
    ),
    "Valhalla": (json.dumps(VALHALLA).encode(), "s"),
    "concise Valhalla": (json.dumps({"sources_to_targets": {"durations": DIRECTED}}).encode(), "s"),
    "r5py": (listed("from_id,to_id,travel_time", "{},{},{}"), "min"),
    "r5r": (listed('"","from_id","to_id","travel_time_p50"', '"7","{}","{}",{}'), "min"),
    "QNEAT3": (
        listed("origin_id;destination_id;entry_cost;network_cost;exit_cost;total_cost", "{};{};1;2;1;{},0"),
        "units",
    ),
    "QGIS": (listed("InputID,TargetID,Distance", "{},{},{}", [pair for pair in PAIRS if pair[2]]), "units"),
    "ArcGIS": (ARCGIS, "units"),
    "units in cells": (b",1,2,3\n1,-,10000 m,95 km\n2,14km,,30 km\n3,95 km,30 km,0 km\n", "km"),
    "clock times": (b",1,2,3\n1,0:00,0:10,1:35\n2,14 min,-,0:30:00\n3,1 h 35 min,0:30,x\n", "min"),
    "Excel times": (
        saved(pd.DataFrame(DIRECTED, [1, 2, 3], [1, 2, 3]).map(lambda m: datetime.time(*divmod(m, 60))), "to_excel"),
        "min",
    ),
    "Excel pairs": (saved(FRAME, "to_excel", index=False), "min"),
    "Parquet": (saved(FRAME, "to_parquet"), "min"),
    "DataFrame": (FRAME, "min"),
    "square DataFrame": (pd.DataFrame(DIRECTED, [1, 2, 3], [1, 2, 3]), "units"),
    "bare square": (b"0,10,95\n14,0,30\n95,30,0\n", "units"),
    "array": (np.array(DIRECTED), "units"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_loads_beside_a_location_file_and_alone(layout):
    source, unit = LAYOUTS[layout]
    beside, alone = load_sites(TOWNS, distances=source), load_sites(source)
    for sites in (beside, alone):
        assert (sites.ids.tolist(), sites.matrix.tolist(), sites.unit) == (["1", "2", "3"], MEAN, unit)
        assert any("There and back differ" in notice for notice in sites.warnings)
    assert (beside.amounts("cost").tolist(), beside.coordinates[0].tolist()) == ([5, 6, 7], [24.9, 60.1])


@pytest.mark.parametrize("layout", ["OSRM", "Valhalla"])
def test_a_routing_tool_s_answer_brings_its_positions(layout):
    sites = load_sites(LAYOUTS[layout][0])
    assert (sites.coordinates.tolist(), sites.geographic) == (POSITIONS, True)


@pytest.mark.parametrize(("layout", "unit"), [("OSRM", "m"), ("Valhalla", "mi"), ("ArcGIS", "units")])
def test_the_measure_can_be_chosen(layout, unit):
    source = LAYOUTS[layout][0]
    for column in ("distance", distance_columns(source)[1]):
        for sites in (
            load_sites(TOWNS, distances=source, distance_column=column),
            load_sites(source, distance_column=column),
        ):
            assert (sites.matrix[0].tolist(), sites.unit) == ([0, 24, 190], unit)
    assert "--distance-column can take" in load_sites(source).warnings[0]


@pytest.mark.parametrize("layout", ["r5py", "units in cells", "square DataFrame", "OSRM"])
def test_the_order_of_the_sites_does_not_matter(layout):
    sites = load_sites(b"id,lat,lon\n3,60.1,25.1\n1,60.1,24.9\n2,60.2,24.9\n", distances=LAYOUTS[layout][0])
    assert sites.matrix.tolist() == [[0, 95, 30], [95, 0, 12], [30, 12, 0]]


def test_ids_are_text():
    sites = load_sites(b"id,x,y\n007,0,0\n7,1,0\nNA,0,1\n", distances=b"from,to,km\n7,NA,3\n007,7,1\nNA,007,2\n")
    assert (sites.matrix.tolist(), sites.unit) == ([[0, 1, 2], [1, 0, 3], [2, 3, 0]], "km")


def test_pairs_need_no_known_headings_beside_a_location_file():
    assert load_sites(TOWNS, distances=listed("von,nach,Weg", "{},{},{}")).matrix.tolist() == MEAN


def test_arcgis_row_numbers_find_sites_that_have_other_ids():
    assert load_sites(b"id,x,y\nA,0,0\nB,1,0\nC,0,1\n", distances=ARCGIS).matrix.tolist() == MEAN


def test_a_row_that_is_left_out_does_not_shift_the_order():
    sites = load_sites(TOWNS.replace(b"60.2,24.9", b","), distances=LAYOUTS["concise Valhalla"][0])
    assert (sites.ids.tolist(), sites.matrix[0, 1]) == (["1", "3"], 95)


def test_regions_come_before_distances():
    import shapely

    west = shapely.box(24, 60, 25, 61)
    for sites in (load_sites(TOWNS, inside=west, distances=FRAME), load_sites(LAYOUTS["OSRM"][0], inside=west)):
        assert sites.matrix.tolist() == [[0, 12], [12, 0]]


def test_a_list_of_pairs_comes_from_a_path_an_open_file_or_a_pipe(tmp_path):
    (path := tmp_path / "times.csv").write_bytes(data := LAYOUTS["r5py"][0])
    out, into = os.pipe()
    os.write(into, data)
    os.close(into)
    with open(out, "rb") as pipe, path.open() as text:
        for source in (path, str(path), text, pipe):
            assert load_sites(source).matrix.tolist() == MEAN


def test_sites_with_columns_named_from_and_to_stay_sites():
    assert load_sites(b"id,lat,lon,from,to\nA,60,25,8,16\nB,61,25,9,17\n").matrix is None
    with pytest.raises(InputError, match="no column 'north'"):
        load_sites(b"id,lat,lon,from,to\nA,60,25,8,16\n", lat="north")


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        (listed("from_id,to_id,time", "a{},a{},{}"), "such as 'a1'.* are not those of the sites.*--id"),
        (
            listed("from_id,to_id,time", "{},{},{}", [(i - 1, j - 1, d) for i, j, d in PAIRS]),
            "from 0, and the other from 1",
        ),
        (LAYOUTS["r5py"][0] + b"\n1,2,11", "'1' to '2' is listed as both 10 and 11"),
        (LAYOUTS["r5py"][0] + b"\n1,4,far", "'far', which is not clearly a number"),
        (LAYOUTS["r5py"][0] + b"\n1,4,1,5", "a separator too many at line 11"),
        (LAYOUTS["r5py"][0] + b"\n,2,11", "no id in row 10"),
        (LAYOUTS["r5py"][0].replace(b"95", b"-95"), "'1' to '3' is -95"),
        (b"from_id,to_id,time\n", "no rows"),
        (b"from_id,to_id\n1,2\n", "no column of distances"),
        (LAYOUTS["units in cells"][0].replace(b"14km", b"14 min"), "mix 'm', 'km', 'min'"),
        (LAYOUTS["units in cells"][0].replace(b"14km", b"14"), "numbers with no unit"),
        (LAYOUTS["OSRM"][0][:-20], "damaged or cut short"),
        (b'{"durations": [[0, 1], [1]]}', "damaged or cut short"),
        (b'{"durations": [[0, 1], [1, 0]]}', "its 2 points do not match the 3 sites"),
        (LAYOUTS["OSRM"][0].replace(b"60.", b"50."), "do not match"),
        (TOWNS, "No distances were found"),
        ("no-such-file.csv", "cannot be read from 'no-such-file.csv'"),
        (np.zeros((3, 2)), "as many rows as columns"),
        (7, "must be a path"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_file_is_refused_with_the_cause(distances, message):
    with pytest.raises(InputError, match=message):
        load_sites(TOWNS, distances=distances)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (TOWNS, {"two_way": "longer"}, "--two-way has nothing"),
        (TOWNS, {"unit": "min"}, "--unit has nothing"),
        (TOWNS, {"missing": 0}, "--missing has nothing"),
        (TOWNS, {"distances": FRAME, "measure": "time"}, "--measure has nothing"),
        (TOWNS, {"distances": FRAME, "roads": b""}, "--distances has nothing"),
        (TOWNS, {"distances": DIRECTED, "distance_column": "time"}, "--distance-column has nothing"),
        (DIRECTED, {"distance_column": "time"}, "--distance-column has nothing"),
        (FRAME, {"id": "y"}, "--id has nothing"),
        (FRAME, {"distance_column": "km"}, "no distance column 'km'"),
        (FRAME, {"two_way": "max"}, "--two-way must be one of"),
        (FRAME, {"missing": float("nan")}, "--missing must be a number"),
        (FRAME, {"unit": " "}, "--unit must be a short name"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_option_that_cannot_apply_is_refused(source, options, message):
    with pytest.raises(InputError, match=message):
        load_sites(source, **options)


def test_a_unit_is_named_and_never_converted():
    plain, named = load_sites(FRAME), load_sites(FRAME, unit="hours")
    assert (named.unit, named.matrix.tolist()) == ("hours", MEAN)
    assert "does not convert" in named.warnings[-1]
    assert plain.fingerprint != named.fingerprint == load_sites(plain, unit="hours").fingerprint
