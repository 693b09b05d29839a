"""What goes on the map and the charts, checked as numbers."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from emsp_core import load_sites
from emsp_core.readers.generate import random_sites
from emsp_core.search import Step
from emsp_core.sites.spaces import GreatCircle
from emsp_ui.common.charts import convergence_table
from emsp_ui.explore.fixed_controls import search
from emsp_ui.explore.spacing_controls import slider_range
from emsp_ui.map.countries import countries_around
from emsp_ui.map.geometry import MOST_CANDIDATES, layout_of


def places(*lon_lat):
    return replace(random_sites(len(lon_lat)), coordinates=np.array(lon_lat, float), geographic=True)


def test_the_view_of_sites_across_the_180th_meridian_is_centred_on_it():
    view = layout_of(places((178, -17), (-178, -18))).view(700, 500)
    assert abs(view["longitude"]) == pytest.approx(180) and view["zoom"] > 5


def test_a_disc_across_the_180th_meridian_is_one_piece_of_the_right_radius():
    layout = layout_of(places((179.9, -40), (-179.9, -40)))
    ring = layout.discs(np.array([0]), 200, on_sphere=True)[0]
    assert np.ptp(ring[:, 0]) < 6
    radii = GreatCircle(np.vstack([layout.points[:1], ring])).between(np.array([0]), np.arange(1, len(ring) + 1))
    assert radii == pytest.approx(200)
    assert np.ptp(layout.line(0, 1, on_sphere=True)[:, 0]) == pytest.approx(0.2)


@pytest.mark.parametrize("sites", [places((0, 90), (10, -90)), places((5, 5)), random_sites(1), random_sites(9, 1)])
def test_poles_single_sites_and_lines_have_a_finite_view(sites):
    layout = layout_of(sites)
    assert np.isfinite(np.hstack(list(layout.view(700, 500).values()))).all()
    assert sites.geographic or layout.ticks(1)


def test_thinning_keeps_a_lone_outlier():
    sites = random_sites(200_000)
    sites.coordinates[777] = (500, 500)
    shown = layout_of(sites).shown
    assert len(shown) == MOST_CANDIDATES and 777 in shown


def test_the_chart_leaves_out_a_trivial_bound_but_keeps_its_gap():
    steps = convergence_table({"": [Step(0, None, 900, 0), Step(1, 100, 900, 0), Step(2, 101, 102, 1)]})
    assert steps["Proved ceiling"].dropna().tolist() == [102]
    assert steps["gap"].dropna().tolist() == pytest.approx([8, 1 / 101])


@pytest.mark.parametrize("widest", [0, 3e-7, 0.8, 3.1, 330, 7e8])
def test_the_slider_reaches_past_the_estimate_in_a_usable_number_of_steps(widest):
    top, step = slider_range(widest, 0)
    assert top > widest and 35 <= top / step <= 105
    assert slider_range(widest, 10 * top)[0] >= 10 * top


def test_search_puts_whole_matches_first_and_reads_no_patterns():
    sites = replace(random_sites(4), names=np.array(["Old Bath", "Bathurst", "BATH", "a.*b"], object))
    assert search(sites, "bath").tolist() == [2, 1, 0]
    assert search(sites, ".*").tolist() == [3]
    postcodes = load_sites("au-postcodes")
    assert postcodes.names[search(postcodes, "0800")[0]] == "DARWIN"


def test_the_basemap_keeps_small_islands_near_the_sites_across_the_meridian_and_stays_light():
    rows = json.loads(countries_around(layout_of(places((178, -17), (-178, -18))).bounds))
    lands = [shapely.Polygon(row["rings"][0]) for row in rows]
    samoa, paris = shapely.Point(-171.8, -13.9), shapely.Point(2.35, 48.85)
    assert shapely.intersects(lands, samoa).any() and shapely.intersects(lands, paris).any()
    assert shapely.get_num_coordinates(lands).sum() < 10_000


def test_discs_are_drawn_as_circles_only_where_the_projection_keeps_them_round():
    layout, both = layout_of(places((10, 40), (20, 80))), np.arange(2)
    assert layout.keeps_circles(both[:1], 100, on_sphere=True)
    assert not layout.keeps_circles(both, 100, on_sphere=True)
    assert not layout.keeps_circles(both[:1], 1, on_sphere=False)
