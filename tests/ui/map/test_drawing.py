"""What goes on the map and the charts, checked as numbers."""

from dataclasses import replace

import numpy as np
import pytest

from emsp_core import load_sites
from emsp_core.readers.generate import random_sites
from emsp_core.search import Step
from emsp_ui.common.charts import convergence_table
from emsp_ui.explore.fixed_controls import search
from emsp_ui.explore.spacing_controls import slider_range
from emsp_ui.map.geometry import MOST_CANDIDATES, layout_of


def places(*lon_lat):
    return replace(random_sites(len(lon_lat)), coordinates=np.array(lon_lat, float), geographic=True)


def test_sites_across_the_180th_meridian_lie_side_by_side_and_so_does_the_way_between_them():
    layout = layout_of(places((178, -17), (-178, -18)))
    assert layout.corners[:, 0].tolist() == [178, 182]
    assert np.ptp(layout.line(layout.given, on_sphere=True)[:, 0]) == pytest.approx(4)


@pytest.mark.parametrize("sites", [places((0, 90), (10, -90)), places((5, 5)), random_sites(1), random_sites(9, 1)])
def test_poles_single_sites_and_lines_have_a_finite_place(sites):
    assert np.isfinite(layout_of(sites).corners).all()


def test_thinning_keeps_a_lone_outlier():
    sites = random_sites(200_000)
    sites.coordinates[777] = (500, 500)
    shown = layout_of(sites).shown
    assert len(shown) == MOST_CANDIDATES and 777 in shown


def test_the_chart_leaves_out_a_trivial_bound_but_keeps_its_gap():
    steps = convergence_table({"": [Step(0, None, 900, 0), Step(1, 100, 900, 0), Step(2, 101, 102, 1)]})
    assert steps["Proved limit"].dropna().tolist() == [102]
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
