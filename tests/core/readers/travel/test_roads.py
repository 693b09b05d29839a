"""Shortest paths on layers of lines and on OpenStreetMap's ways."""

import io
import pickle
import struct
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse.csgraph import floyd_warshall

from emsp_core import InputError, load_sites
from emsp_core.common.clock import Stopped
from emsp_core.readers.travel import TravelOptions, add_travel, road_files, road_sketch, shortest_paths

KM = 1 / 111.19508  # in degrees, near where the equator meets the prime meridian
BLOCK = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1)}
CORNERS = f"lat,lon\n0,10\n0,{10 + KM}\n".encode()


def layer(*lines, crs=None, **columns):
    return gpd.GeoDataFrame(columns, geometry=[shapely.LineString(line) for line in lines], crs=crs)


def osm(**tags):
    """A block of 1 km each way. The side between the two sites has these tags, and the other three are a street."""
    nodes = "".join(f'<node id="{id}" lon="{10 + x * KM}" lat="{y * KM}"/>' for id, (x, y) in BLOCK.items())
    own = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in ({"highway": "residential"} | tags).items())
    around = '<nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="1"/><tag k="highway" v="residential"/>'
    return f'<osm><way id="1"><nd ref="1"/><nd ref="2"/>{own}</way><way id="2">{around}</way>{nodes}</osm>'.encode()


def pbf():
    """The same block, with its first side one-way, in protocol buffers."""

    def varint(n):
        return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + varint(n // 128)

    def field(number, value):
        if isinstance(value, int):
            return varint(8 * number) + varint(value)
        return varint(8 * number + 2) + varint(len(value)) + value

    def deltas(values):
        return b"".join(varint(2 * (b - a) if b >= a else 2 * (a - b) - 1) for a, b in pairwise([0, *values]))

    def blob(kind, content):
        header = field(1, kind) + field(3, len(body := field(1, content)))
        return struct.pack(">I", len(header)) + header + body

    def way(id, nodes, keys, values):
        return field(3, field(1, id) + field(2, bytes(keys)) + field(3, bytes(values)) + field(8, deltas(nodes)))

    words = field(1, b"".join(field(1, word) for word in (b"", b"highway", b"residential", b"oneway", b"yes")))
    lons, lats = np.rint((np.array(list(BLOCK.values())) * KM + [10, 0]) * 1e7).astype(int).T.tolist()
    nodes = field(2, field(1, deltas(BLOCK)) + field(8, deltas(lats)) + field(9, deltas(lons)))
    ways = way(1, [1, 2], [1, 3], [2, 4]) + way(2, [2, 3, 4, 1], [1], [2])
    data = [blob(b"OSMData", words + field(2, group)) for group in (nodes, ways)]
    return b"".join([blob(b"OSMHeader", field(4, b"OsmSchema-V0.6") + field(4, b"DenseNodes")), *data])


def both_ways(roads, **options):
    return [load_sites(CORNERS, roads=roads, two_way=rule, **options).matrix[0, 1] for rule in ("shorter", "longer")]


def by_brute_force(lines, one_way, points):
    """Cuts each line where a point meets it, and solves all pairs on the dense graph."""
    shapes, names, steps = [shapely.LineString(line) for line in lines], {}, []
    nearest = [min(shapes, key=point.distance) for point in shapely.points(points)]
    feet = [
        shape.interpolate(shape.project(point)) for shape, point in zip(nearest, shapely.points(points), strict=True)
    ]

    def name(point):
        return names.setdefault((round(point.x, 7), round(point.y, 7)), len(names))

    for shape, is_one_way in zip(shapes, one_way, strict=True):
        stops = [*shapely.points(shape.coords), *(foot for foot in feet if shape.distance(foot) < 1e-9)]
        for a, b in pairwise(sorted(stops, key=shape.project)):
            steps += [(name(a), name(b), a.distance(b)), *([] if is_one_way else [(name(b), name(a), a.distance(b))])]
    graph = np.full((len(names), len(names)), np.inf)
    for a, b, length in steps:
        graph[a, b] = length
    at, gaps = [name(foot) for foot in feet], shapely.distance(feet, shapely.points(points))
    return (floyd_warshall(graph)[np.ix_(at, at)] + gaps + gaps[:, None]) * (1 - np.eye(len(points)))


@pytest.mark.parametrize("seed", range(6))
def test_paths_agree_with_brute_force_on_one_way_streets(seed):
    random = np.random.default_rng(seed)
    vertices = random.uniform(0, 100, (12, 2))
    ring = [(i, (i + 1) % 12) for i in range(12)]
    ends = ring + [(i, (i + 5) % 12) for i in random.choice(12, 5, replace=False)]
    lines, one_way = vertices[np.array(ends)], random.random(len(ends)) < 0.6
    points = np.vstack([random.uniform(-10, 110, (20, 2)), vertices[:3]])
    directed, shift = by_brute_force(lines, one_way, points), 6e6 * (seed % 2)
    roads = layer(*lines + shift, *lines[:2] + shift, oneway=[*one_way, *one_way[:2]])
    for rule, expected in (("shorter", np.minimum(directed, directed.T)), ("mean", (directed + directed.T) / 2)):
        sites = load_sites(points[:15] + shift, roads=roads, two_way=rule)
        np.testing.assert_allclose(sites.matrix, expected[:15, :15], atol=1e-4)
        others = load_sites(points[10:] + shift)
        np.testing.assert_allclose(sites.travel.between(sites, others), expected[:15, 10:], atol=1e-4)


@pytest.mark.parametrize(
    ("tags", "by_car", "on_foot"),
    [
        ({}, [1, 1], 1),
        ({"oneway": "yes"}, [1, 3], 1),
        ({"oneway": "-1"}, [1, 3], 1),
        ({"junction": "roundabout"}, [1, 3], 1),
        ({"highway": "motorway"}, [1, 3], 3),
        ({"highway": "motorway", "oneway": "no"}, [1, 1], 3),
        ({"highway": "footway"}, [3, 3], 1),
        ({"highway": "construction", "foot": "yes"}, [3, 3], 3),
        ({"access": "private"}, [3, 3], 3),
        ({"access": "no", "foot": "yes"}, [3, 3], 1),
        ({"vehicle": "no", "motorcar": "destination", "foot": "no"}, [1, 1], 3),
    ],
    ids=str,
)
def test_tags_say_who_may_pass_and_which_way(tags, by_car, on_foot):
    assert both_ways(osm(**tags)) == pytest.approx(by_car, rel=1e-5)
    assert load_sites(CORNERS, roads=osm(**tags), travel="walk").matrix[0, 1] == pytest.approx(on_foot, rel=1e-5)


@pytest.mark.parametrize(
    ("tags", "travel", "minutes"),
    [
        ({}, "drive", 2),
        ({"maxspeed": "60"}, "drive", 1),
        ({"maxspeed": "20 mph"}, "drive", 1.8641),
        ({"maxspeed": "5"}, "drive", 6),
        ({}, "walk", 12),
    ],
)
def test_time_is_in_minutes_by_the_quickest_way(tags, travel, minutes):
    sites = load_sites(CORNERS, roads=osm(**tags), travel=travel, measure="time")
    assert (sites.matrix[0, 1], sites.unit) == (pytest.approx(minutes, rel=1e-4), "min")


def test_an_extract_in_protocol_buffers_is_read_and_credited():
    assert both_ways(pbf()) == pytest.approx([1, 3], rel=1e-4)
    assert "OpenStreetMap contributors" in load_sites(CORNERS, roads=pbf()).credit


def test_a_layer_comes_in_any_format_and_crs(tmp_path):
    corners = np.array([*BLOCK.values(), (0, 0)]) * KM + [10, 0]
    roads = layer(corners[:2], corners[1:], crs=4326, oneway=["F", "B"]).to_crs(32632)
    gpd.GeoDataFrame(geometry=roads.centroid).to_file(tmp_path / "roads.gpkg", layer="stops")
    for name in ("roads.gpkg", "roads.shp", "roads.geojson"):
        roads.to_file(tmp_path / name, layer="roads")
        assert both_ways(tmp_path / name) == pytest.approx([1, 3], rel=1e-5)
    assert both_ways(io.StringIO(roads.to_crs(4326).to_csv())) == pytest.approx([1, 3], rel=1e-5)


def test_roads_cross_the_180th_meridian():
    roads = layer([(179.9, 0), (180, 0)], [(-180, 0), (-179.9, 0)], crs=4326)
    sites = load_sites([[179.95, 0], [-179.95, 0]], geographic=True, roads=roads)
    assert sites.matrix[0, 1] == pytest.approx(0.1 / KM)


def test_lines_join_at_vertices_and_sites_go_to_the_connected_part():
    roads = layer([(0, 0), (50, 0), (100, 0)], [(50, 0), (50, 40)], [(20, -30), (20, 30)])
    sites = load_sites([[0, 0], [50, 40], [20, 10], [20, 10]], roads=roads)
    assert sites.matrix[2].tolist() == pytest.approx([30, 80, 0, 0])
    assert "Only 70% of the roads" in sites.warnings[0]
    assert "from any connected road, by up to 10 units: 2 sites (3, 4)" in sites.warnings[1]
    assert shapely.MultiLineString(sites.travel.lines).length == 140


def test_a_path_runs_through_a_tunnel_but_no_site_drops_into_one():
    roads = layer([(0, 0), (100, 0)], [(0, 0), (0, 30), (100, 30), (100, 0)], tunnel=["yes", None])
    assert load_sites([[0, 0], [100, 0], [50, 0]], roads=roads).matrix[0].tolist() == pytest.approx([0, 100, 110])


def test_bends_between_junctions_keep_their_lengths_and_directions():
    zigzag = [(x, 4 * (x % 6 // 3)) for x in range(0, 61, 3)]
    back = [(60, 0), (60, -30), (30, -30), (0, -30), (0, 0)]
    roads = layer([(-5, 0), (0, 0)], zigzag, back, [(60, 0), (65, 0)], oneway=["no", "yes", "no", "no"])
    found = [load_sites([[-5, 0], [65, 0]], roads=roads, two_way=rule).matrix[0, 1] for rule in ("shorter", "longer")]
    assert found == pytest.approx([110, 130])


def test_the_roads_to_draw_are_thinned_and_keep_their_shape(monkeypatch):
    monkeypatch.setattr(road_sketch, "MAX_SEGMENTS", 60)
    ring, spoke = shapely.Point(0, 0).buffer(100, 100).exterior, shapely.LineString([(100, 0), (0, 0)])
    for kinds, expected in ((["service", "service"], ring | spoke), (["primary", "service"], ring)):
        lines = load_sites([[0, 0], [9, 0]], roads=layer(ring, spoke, highway=kinds)).travel.lines
        assert sum(len(line) - 1 for line in lines) <= 60
        assert shapely.hausdorff_distance(shapely.MultiLineString(lines), expected) < 20


def test_a_block_is_routed_once_even_in_a_worker(monkeypatch):
    sites, places = load_sites(CORNERS, roads=osm()), load_sites([[10, KM]], geographic=True)
    sites.travel.between(sites, places)[:] = 0
    monkeypatch.delattr(shortest_paths, "dijkstra")
    sent = pickle.loads(pickle.dumps(sites))
    assert sent.travel.between(places, sent)[0].tolist() == pytest.approx([1, 2], rel=1e-5)


def test_routing_shows_progress_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(shortest_paths, "_COSTS_AT_A_TIME", 1)
    sites, options, told = load_sites(CORNERS), TravelOptions(roads=osm()), []
    add_travel(sites, options, on_progress=lambda doing, share: told.append(share))
    assert told[-3:] == [0, 0.5, 1]
    told.clear()
    with pytest.raises(Stopped):
        add_travel(sites, options, on_progress=lambda doing, share: told.append(share), stop=lambda: 0.5 in told)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (CORNERS, {"roads": pbf()[:-9]}, "damaged or cut short"),
        (CORNERS, {"roads": osm()[:-9]}, "damaged or cut short"),
        (CORNERS, {"roads": b'<!DOCTYPE osm [<!ENTITY a "b">]>' + osm()}, "DOCTYPE"),
        (CORNERS, {"roads": b"<osm></osm>"}, "holds no roads"),
        (CORNERS, {"roads": CORNERS}, "holds no roads"),
        (CORNERS, {"roads": osm().replace(b"residential", b"footway")}, "no road that is open to drive on"),
        (CORNERS, {"roads": layer([(10, 0), (11, 0)], oneway=["yes"])}, "no way back"),
        (CORNERS, {"roads": layer([(5e5, 0), (6e5, 0)])}, "no place on a map"),
        ("world-airports", {"roads": osm()}, "km from the roads"),
        ([[0, 0], [1, 1]], {"roads": osm()}, "--crs"),
        ([[0, 0], [1, 1]], {"roads": layer([(0, 0), (1, 1)]), "measure": "time"}, "--crs"),
        (pd.DataFrame([[0, 1], [1, 0]], ["a", "b"], ["a", "b"]), {"roads": osm()}, "position on a map"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_roads_that_cannot_be_used_are_refused(source, options, message):
    with pytest.raises(InputError, match=message):
        load_sites(source, **options)


@pytest.mark.parametrize(
    ("limit", "roads"),
    [("MAX_PBF_BYTES", pbf()), ("MAX_ROAD_BYTES", osm()), ("MAX_VERTICES", pbf())],
    ids=["pbf", "xml", "vertices"],
)
def test_roads_over_a_limit_are_refused(monkeypatch, limit, roads):
    monkeypatch.setattr(road_files, limit, 5)
    with pytest.raises(InputError, match=r"over the limit.*Cut it down"):
        load_sites(CORNERS, roads=roads)


def test_a_virtual_layer_opens_no_other_file(tmp_path):
    layer([(10, 0), (11, 0)], crs=4326).to_file(other := tmp_path / "other.geojson")
    inner = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    for wrapping in ("{}", "<osm>{}</osm>"):
        with pytest.raises(InputError):
            load_sites(CORNERS, roads=wrapping.format(f"<OGRVRTDataSource>{inner}</OGRVRTDataSource>").encode())


def test_other_sites_need_the_same_kind_of_position():
    sites = load_sites(CORNERS, roads=osm())
    with pytest.raises(InputError, match="cannot be put on the roads"):
        sites.travel.between(sites, load_sites([[0, 0], [1, 1]]))
