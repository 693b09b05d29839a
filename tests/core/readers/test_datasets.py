import geopandas as gpd
import numpy as np
import pytest
import shapely

from emsp_core import InputError, Problem, load_sites
from emsp_core.common.paths import DATA
from emsp_core.readers.datasets import BASEMAP, DATASETS
from emsp_core.readers.generate import random_sites


@pytest.mark.parametrize("name", DATASETS)
def test_a_bundled_set_is_as_described_and_is_what_its_file_reads_as(name):
    sites, about, read = load_sites(name), DATASETS[name], load_sites(DATA / f"{name}.csv")
    assert len(set(sites.ids)) == len(sites) == about.size
    assert (sites.ids.tolist(), read.warnings) == (read.ids.tolist(), ())
    np.testing.assert_allclose(sites.coordinates, read.coordinates, rtol=1e-15)
    assert all((sites.amounts(column) > 0).all() for column in (about.capacity, *about.illustrative))
    assert "" not in sites.texts(about.group)
    assert f"`{name}.csv` | {about.size:,} |" in (DATA / "README.md").read_text(encoding="utf-8")


def test_postcodes_keep_their_leading_zeros():
    assert load_sites("au-postcodes").ids[:2].tolist() == ["0200", "0800"]


def test_australian_towns_count_each_person_once():
    people = load_sites("au-towns").table.groupby("state")["population"].sum() / 1e6
    assert 25 < people.sum() < 27.5
    assert people[["NSW", "VIC", "QLD"]].tolist() == pytest.approx([8.1, 6.5, 5.2], rel=0.05)


def test_the_helsinki_cafes_come_with_walking_times_and_roads():
    sites = load_sites("helsinki-cafes")
    on_foot, straight = Problem(sites).space, Problem(sites, distance="great-circle").space
    everyone = np.arange(len(sites))
    assert (on_foot.unit, straight.unit, sites.dataset, sites.warnings) == ("min", "km", "helsinki-cafes", ())
    assert (sites.matrix >= 12 * straight.between(everyone, everyone) - 1e-6).all()
    assert 1.1 < on_foot.spread(everyone) / (12 * straight.spread(everyone)) < 1.6
    assert len(sites.travel.lines) > 500


def test_changing_a_bundled_set_does_not_change_the_next_copy():
    table = load_sites("world-airports").table
    table.loc[1, "cost"] = -1
    assert load_sites("world-airports").table.loc[1, "cost"] > 0


def test_no_outline_of_the_basemap_is_drawn_across_the_world():
    countries = gpd.read_file(BASEMAP).set_index("name")
    assert countries.loc["Fiji"].geometry.bounds[::2] == (-180, 180)
    for ring in shapely.get_rings(shapely.get_parts(countries.drop("Antarctica").geometry)):
        assert abs(np.diff(shapely.get_coordinates(ring)[:, 0])).max() < 180


def test_random_sites_follow_the_paper_s_ranges():
    sites = random_sites(2000, dimensions=10, seed=3)
    capacity, cost, unit_cost = map(sites.amounts, ("capacity", "cost", "unit_cost"))
    assert sites.coordinates.shape == (2000, 10)
    assert 0 <= sites.coordinates.min() < 1 and 99 < sites.coordinates.max() <= 100
    assert 1 <= capacity.min() < 10 and 990 < capacity.max() <= 1000
    assert ((capacity / 2 <= cost) & (cost <= 2 * capacity)).all()
    assert ((unit_cost >= 0.01) & (unit_cost <= cost / 100 + 1e-12)).all()


def test_random_sites_depend_on_the_seed_alone():
    assert random_sites(9, seed=1).fingerprint == random_sites(9, seed=1).fingerprint != random_sites(9).fingerprint


@pytest.mark.parametrize("arguments", [(0,), (2.5,), (5, 0), (5, 51), (5, 2, -1), (10**9,)])
def test_random_sites_refuse_impossible_arguments(arguments):
    with pytest.raises(InputError):
        random_sites(*arguments)
