import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

from emsp_core import InputError, load_sites
from emsp_core.common.json_field import Field
from emsp_core.scenario import stored_sites

ROADS = gpd.GeoSeries([shapely.LineString([(0, 0), (10, 0), (10, 10)])])
SITES = load_sites([[0, 0], [5, 1], [10, 10]], roads=ROADS, unit="blocks")
EXISTING, PLACES = load_sites([[10, 2]]), load_sites([[1, 0], [10, 5]])


def reopened(written):
    return stored_sites.read(Field(json.loads(json.dumps(written, allow_nan=False))))


def test_a_scenario_keeps_the_unit_the_roads_and_the_way_to_other_sites():
    written = stored_sites.write(SITES, [EXISTING, PLACES])
    sites, existing, places = reopened(written), *(reopened(stored_sites.write(one)) for one in (EXISTING, PLACES))
    assert (sites.unit, sites.matrix.tolist()) == ("blocks", SITES.matrix.tolist())
    assert [line.tolist() for line in sites.travel.lines] == [[[0, 0], [10, 0], [10, 10]]]
    np.testing.assert_allclose(sites.travel.between(existing, sites), [[12, 8, 8]])
    np.testing.assert_allclose(sites.travel.between(existing, places), [[11, 3]])
    np.testing.assert_allclose(sites.travel.between(sites.take(np.array([2, 0])), places), [[19, 5], [1, 15]])
    assert sites.travel.between(sites, sites).tolist() == SITES.matrix.tolist()
    assert stored_sites.write(sites, [existing, places]) == written


def test_sites_that_were_not_saved_are_refused_even_under_a_saved_id():
    sites = reopened(stored_sites.write(SITES, [EXISTING]))
    with pytest.raises(InputError, match="holds no distance from '1'"):
        sites.travel.between(sites, PLACES)


def test_an_edited_distance_changes_the_fingerprint():
    written = stored_sites.write(SITES, [EXISTING])
    before = reopened(written).fingerprint
    written["travel"]["blocks"][0]["rows"][0][0] += 1
    assert reopened(written).fingerprint != before


@pytest.mark.parametrize("parts", [1, 2])
def test_an_outline_is_kept_with_its_holes(parts):
    outline = shapely.union_all([shapely.box(0, 0, 9, 9) - shapely.box(1, 1, 2, 2), shapely.box(20, 0, 21, 1)][:parts])
    assert reopened(stored_sites.write(replace(PLACES, outline=outline))).outline == outline


def test_the_bundled_example_is_recognised():
    assert reopened(stored_sites.write(load_sites("helsinki-cafes"))).dataset == "helsinki-cafes"


@pytest.mark.parametrize(
    "damage",
    [
        {"unit": 5},
        {"matrix": None},
        {"outline": [[[[0, 1], [0, 1]]]]},
        {"travel": {"roads": [[[0, 1], [0]]]}},
        {"travel": {"blocks": [{"from": 0, "to": 1, "rows": []}]}},
        {"travel": {"others": [{"ids": ["a"]}], "blocks": [{"from": 0, "to": 1, "rows": [[1], [2]]}]}},
        {"travel": {"others": [{"ids": ["a"]}], "blocks": [{"from": 0, "to": 1, "rows": [[1], [2], [-3]]}]}},
    ],
    ids=str,
)
def test_damage_is_refused(damage):
    with pytest.raises(InputError, match="damaged"):
        reopened(stored_sites.write(SITES) | damage)
