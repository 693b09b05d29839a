"""Pairs that a file lacks, and distances to sites that are not candidates."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from emsp_core import InputError, load_sites

IDS = list("ABCDE")
SITES = pd.DataFrame({"id": IDS, "x": range(5), "y": 0.0})
LINE = 10.0 * abs(np.subtract.outer(range(5), range(5)))


def pairs(values, origins=IDS, targets=IDS):
    return pd.DataFrame(values, origins, targets).stack().rename_axis(["from", "to"]).rename("time").reset_index()


def without(pair, hole):
    values = LINE.copy()
    values[pair] = values[pair[::-1]] = hole
    np.fill_diagonal(values, 0)
    return values


HOLES = [np.nan, np.inf, 99999, 999, 1e9, 2**31 - 1, 1.7e308, -1]


@pytest.mark.parametrize("hole", HOLES)
def test_a_site_that_is_cut_off_is_left_out(hole):
    values = without((2, slice(None)), hole)
    square = pd.DataFrame(values, IDS, IDS).to_csv().encode()
    for sites in (load_sites(SITES, distances=pairs(values)), load_sites(square), load_sites(square, missing=50)):
        assert (sites.ids.tolist(), sites.matrix[0].tolist()) == (list("ABDE"), [0, 10, 30, 40])
        assert "Left out 1 site with no route to the rest: C." in sites.warnings


@pytest.mark.parametrize("hole", HOLES)
def test_another_hole_is_refused_until_it_has_a_value(hole):
    distances = pairs(without((1, 3), hole))
    with pytest.raises(InputError, match=r"from 'B' to 'D' is .*--missing"):
        load_sites(SITES, distances=distances)
    sites = load_sites(SITES, distances=distances, missing=25)
    assert sites.matrix.tolist() == without((1, 3), 25).tolist()
    assert "no distance for 1 pair, taken as 25" in sites.warnings[-1]


def test_an_island_is_left_out_unless_the_way_to_it_has_a_value():
    distances = pairs(without((slice(3), slice(3, 5)), np.nan))
    assert load_sites(SITES, distances=distances).ids.tolist() == list("ABC")
    assert load_sites(SITES, distances=distances, missing=60).matrix[0].tolist() == [0, 10, 20, 60, 60]


def test_a_site_that_cannot_be_left_is_cut_off():
    values = LINE.copy()
    values[4] = np.nan
    assert load_sites(SITES, distances=pairs(values)).ids.tolist() == list("ABCD")


def test_a_site_that_the_file_does_not_list_is_left_out():
    sites = load_sites(SITES, distances=pairs(LINE, list("ABCDe"), list("ABCDe")))
    assert len(sites) == 4
    assert "does not list: E. It lists 'e'" in sites.warnings[-1]


def test_a_point_that_the_tool_found_no_road_for_is_left_out_and_the_rest_are_drawn():
    points = [{"location": [25, 60]}, None, {"location": [25, 61]}]
    answer = {"durations": [[0, None, 5], [None] * 3, [5, None, 0]], "sources": points, "destinations": points}
    for sites in (
        load_sites(json.dumps(answer).encode()),
        load_sites(b"lat,lon\n60,25\n60,20\n61,25\n", distances=json.dumps(answer).encode()),
    ):
        assert (sites.ids.tolist(), sites.coordinates.tolist()) == (["1", "3"], [[25, 60], [25, 61]])
        assert "Left out" in " ".join(sites.warnings)


@pytest.mark.parametrize("blank", [0, np.nan])
def test_one_triangle_is_enough_and_its_zeros_are_no_way_back(blank):
    values = np.where(np.tri(5), blank, LINE)
    sites = load_sites(SITES.iloc[[3, 0, 4, 1, 2]], distances=pd.DataFrame(values, IDS, IDS))
    assert sites.matrix[1].tolist() == [30, 0, 40, 10, 20]


def test_a_stand_in_can_be_declared_real_and_an_array_keeps_it_with_a_notice():
    values = without((1, 3), 99999)
    assert load_sites(pairs(values), missing=99999).matrix.tolist() == values.tolist()
    sites = load_sites(values)
    assert sites.matrix.tolist() == values.tolist()
    assert "99999 is far above all others" in sites.warnings[-1]


def test_a_real_distance_of_999_is_kept():
    values = without((0, 4), 49.95) * 20
    sites = load_sites(pairs(values.round()))
    assert (sites.matrix.max(), sites.warnings) == (999, ())


def test_a_site_at_0_from_all_others_is_noticed():
    assert "4 pairs of sites are 0 apart" in load_sites(pairs(without((2, slice(None)), 0))).warnings[-1]


PLACES = pd.DataFrame({"id": ["q", "p"], "x": [8, 9], "y": 1.0})
TO_PLACES = np.arange(1.0, 11).reshape(5, 2)


@pytest.mark.parametrize("layout", ["pairs", "wide", "tall"])
def test_the_file_gives_the_way_to_places(layout):
    wide = pd.DataFrame(np.hstack([LINE, TO_PLACES]), IDS, [*IDS, "p", "q"])
    distances = {"pairs": pairs(wide, IDS, wide.columns), "wide": wide.to_csv().encode(), "tall": wide.T}[layout]
    sites = pickle.loads(pickle.dumps(load_sites(SITES, distances=distances).take(np.array([4, 1]))))
    places = load_sites(PLACES)
    assert sites.travel.between(sites, places).tolist() == [[10, 9], [4, 3]]
    assert sites.travel.between(places, sites).tolist() == [[10, 4], [9, 3]]
    assert sites.travel.between(sites, sites).tolist() == sites.matrix.tolist()
    with pytest.raises(InputError, match="from 'q' to 'p' is missing"):
        sites.travel.between(places, places)


def test_the_way_to_other_sites_follows_the_two_way_rule():
    sites = load_sites(SITES[:3], distances=pairs(LINE + np.triu(LINE)), two_way="longer")
    assert sites.travel.between(load_sites(SITES[3:]), sites).tolist() == [[60, 40, 20], [80, 60, 40]]


def test_destinations_with_no_ids_are_found_by_position():
    points = [{"location": [25, lat]} for lat in (60, 61, 62)]
    answer = {"durations": [[7, 0, 5], [3, 5, 0]], "sources": points[:2], "destinations": [points[2], *points[:2]]}
    sites = load_sites(b"lat,lon\n60,25\n61,25\n", distances=json.dumps(answer).encode())
    assert sites.travel.between(sites, load_sites(b"lat,lon\n62.001,25\n")).tolist() == [[7], [3]]


def test_what_is_lacking_for_other_sites_is_named():
    sites = load_sites(SITES, distances=pairs(LINE))
    with pytest.raises(InputError, match="no distances for q, p"):
        sites.travel.between(sites, load_sites(PLACES))
    with pytest.raises(InputError, match="'A', 'B' have the ids of candidates that lie elsewhere"):
        sites.travel.between(sites, load_sites(PLACES.assign(id=["A", "B"])))


def test_the_fingerprint_covers_distances_to_sites_that_are_not_candidates():
    one, same, other = (load_sites(SITES[:3], distances=pairs(without((0, 4), far))) for far in (40, 40, 41))
    assert one.fingerprint == same.fingerprint != other.fingerprint
