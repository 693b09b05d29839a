import io
import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from emsp_core import InputError, Problem, solve
from emsp_core.common import caps
from emsp_core.readers.source import read_sites
from emsp_core.sites.spaces import EARTH_RADIUS_KM, GreatCircle
from tests.core.readers.clean import CSV, geoframe, said

EAST, NORTH = shapely.box(140, -40, 155, -10), shapely.box(120, -20, 140, -10)


def layer(*shapes, crs=4326, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def neighbours(sites, count):
    points = GreatCircle(sites.coordinates).points
    return 2 * EARTH_RADIUS_KM * np.arcsin(KDTree(points).query(points, count + 1)[0][:, 1:] / 2)


@pytest.mark.parametrize(
    "region",
    [
        lambda: EAST,
        lambda: layer(EAST),
        lambda: layer(EAST).to_crs(3577),
        lambda: layer(EAST).to_json().encode(),
        lambda: io.StringIO(f'name,wkt\neast,"{EAST.wkt}"\n'),
    ],
)
def test_inside_and_outside_part_the_sites_and_keep_their_ids_and_rows(region):
    within, beyond = read_sites(CSV.encode(), inside=region()), read_sites(CSV.encode(), outside=region())
    assert (within.ids.tolist(), within.table.index.tolist()) == (["2000"], [2])
    assert beyond.ids.tolist() == ["0800", "6000"]
    assert "1 of 3 sites that are inside" in said(within)
    for sites, others in ((within, beyond), (beyond, within)):
        assert shapely.intersects_xy(sites.outline, *sites.coordinates.T).all()
        assert not shapely.intersects_xy(sites.outline, *others.coordinates.T).any()


def test_several_regions_add_up_and_outside_wins():
    assert read_sites(CSV.encode(), inside=[EAST, NORTH]).ids.tolist() == ["0800", "2000"]
    assert read_sites(CSV.encode(), inside=[EAST, NORTH], outside=[EAST]).ids.tolist() == ["0800"]


def test_a_bundled_set_and_loaded_sites_can_be_narrowed():
    east = read_sites("au-towns", inside=EAST)
    assert east.dataset is None and 0 < len(east) < len(read_sites("au-towns"))
    south = read_sites(east, outside=shapely.box(100, -30, 160, 0))
    assert south.coordinates[:, 1].max() < -30
    assert south.outline.equals(shapely.box(140, -40, 155, -30))


def test_the_layer_with_polygons_is_found(tmp_path):
    geoframe().to_file(path := tmp_path / "a.gpkg", layer="depots")
    layer(EAST).to_file(path, layer="region")
    assert read_sites(path, inside=path).ids.tolist() == ["2000"]


@pytest.mark.parametrize(
    "region",
    [
        shapely.box(177, -20, 183, -15),
        shapely.Polygon([(177, -20), (-177, -20), (-177, -15), (177, -15)]),
        layer(shapely.box(177, -20, 183, -15)).to_crs(3460),
    ],
)
def test_a_region_may_cross_the_180th_meridian(region):
    assert read_sites(b"lat,lon\n-17,178\n-17,-179\n-17,10\n", inside=region).ids.tolist() == ["1", "2"]


@pytest.mark.parametrize("box", [(-180, -90, 180, 90), (-180, -40, 180, 0), (-170, -60, 170, 70), (-60, -40, 160, 0)])
def test_a_wide_box_is_not_taken_to_cross_it(box):
    assert len(read_sites(CSV.encode(), inside=shapely.box(*box))) == 3


def test_a_ring_that_crosses_itself_is_mended():
    bow = shapely.Polygon([(0, 0), (4, 4), (4, 0), (0, 4)])
    assert read_sites([[0.5, 2], [2, 3.5], [3.5, 2]], inside=bow).ids.tolist() == ["1", "3"]


@pytest.mark.parametrize(
    ("region", "spacing"),
    [
        (layer(shapely.box(20, 0, 20.03, 0.03)), 0.15),
        (layer(shapely.box(20, 78, 20.2, 78.03)), 0.15),
        (layer(shapely.box(179.9, -17, 180.1, -16.8)), 1),
        (layer(shapely.box(1e6, 8e6, 1.01e6, 8.01e6), crs=3857), 0.25),
        (layer(shapely.Point(0, 0).buffer(20_000), crs=3031), 2),
    ],
)
def test_a_grid_is_square_on_the_ground_anywhere(region, spacing):
    sites = read_sites(region, grid=spacing)
    near = neighbours(sites, 8) / spacing
    assert sites.geographic and near.min() >= 1 and near[:, 0].max() < 1.0001
    np.testing.assert_allclose(np.median(near, axis=0), [1] * 4 + [2**0.5] * 4, rtol=1e-4)
    assert shapely.intersects_xy(sites.outline, *sites.coordinates.T).all()


@pytest.mark.parametrize("box", [(-180, -90, 180, 90), (-10, 35, 60, 72), (-170, -50, 20, 70)])
def test_a_grid_over_a_continent_or_the_globe_is_even_and_fills_it(box):
    sites = read_sites(layer(shapely.box(*box)), grid=150)
    west, south, east, north = np.radians(box)
    assert len(sites) == pytest.approx((east - west) * (np.sin(north) - np.sin(south)) * (6371 / 150) ** 2, rel=0.03)
    assert neighbours(sites, 1).min() >= 150 and np.quantile(neighbours(sites, 1), 0.99) < 153


def test_a_planar_grid_is_every_point_of_the_lattice_in_the_polygons():
    chance = np.random.default_rng(3)
    for _ in range(20):
        discs = shapely.buffer(shapely.points(chance.uniform(0, 30, (6, 2)) + 6e6), chance.uniform(2, 9, 6))
        region = shapely.union_all(discs[:4]) - shapely.union_all(shapely.buffer(discs[4:], -1))
        points = read_sites(region, grid=1).coordinates
        every = points[0] + np.mgrid[-50:51, -50:51].reshape(2, -1).T
        assert len(np.unique(points, axis=0)) == len(points) == shapely.intersects_xy(region, *every.T).sum()


def test_holes_stay_empty_and_the_polygons_columns_serve_quotas():
    ring = shapely.box(1000, 0, 1100, 100) - shapely.box(1020, 20, 1080, 80)
    sites = read_sites(layer(ring, shapely.box(1100, 0, 1150, 100), crs=None, stand=["oak", "ash"]), grid=10)
    assert not sites.geographic
    assert sites.table["stand"].value_counts().to_dict() == {"oak": 64, "ash": 50}
    result = solve(Problem(sites, count=3, group="stand", quotas={"ash": (0, 0)}))
    assert set(sites.texts("stand")[result.indices]) == {"oak"}


def test_ruling_out_part_of_a_grid_moves_and_renames_no_point():
    forest, lake = layer(shapely.box(20, 60, 20.1, 60.05)), shapely.box(19.9, 60.02, 20.03, 60.1)
    whole, part = read_sites(forest, grid=0.3), read_sites(forest, grid=0.3, outside=lake)
    assert part.ids.tolist() == read_sites(whole, outside=lake).ids.tolist() != whole.ids.tolist()
    np.testing.assert_allclose(part.coordinates, whole.coordinates[whole.find(part.ids)], rtol=1e-13)
    assert len(read_sites(part, grid=0.15)) == pytest.approx(4 * len(part), rel=0.1)


def test_a_grid_over_the_limit_is_refused_with_a_spacing_that_fits(monkeypatch):
    monkeypatch.setattr(caps, "MAX_SITES", 5000)
    with pytest.raises(InputError, match="limit of 5,000 sites") as refusal:
        read_sites(layer(EAST), grid=1e-6)
    assert 4000 < len(read_sites(layer(EAST), grid=float(re.search(r"of ([\d.]+) km", str(refusal.value))[1]))) <= 5000


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (CSV.encode(), {"inside": shapely.box(0, 0, 1, 1)}, "No site is inside 'the region'. The sites span 115.9"),
        (CSV.encode(), {"inside": CSV.encode()}, "holds no polygons"),
        (CSV.encode(), {"outside": 5}, "none of those"),
        (CSV.encode(), {"inside": shapely.box(3e5, 6e6, 4e5, 7e6)}, "have no CRS"),
        (b"id,A,B\nA,0,1\nB,1,0\n", {"inside": EAST}, "no positions"),
        ("au-towns", {"grid": 5}, "these sites are points"),
        (EAST, {"grid": 0}, "above 0"),
        (EAST, {"grid": float("nan")}, "above 0"),
        (EAST, {"grid": 1, "outside": EAST}, "No part of"),
        (EAST - EAST.buffer(-1), {"grid": 100}, "smaller spacing"),
        (shapely.Polygon([(0, 0), (1, 1), (2, 2)]), {"grid": 1}, "enclose nothing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_region_that_cannot_be_used_is_refused_with_the_cause(source, options, message):
    with pytest.raises(InputError, match=message):
        read_sites(source, **options)
