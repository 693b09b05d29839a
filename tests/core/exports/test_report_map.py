"""What the report's map shows besides the chosen sites."""

from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from emsp_core import Problem, exports, load_sites, solve
from emsp_core.exports import basemap, layout, palette, report_map
from emsp_core.readers.generate import random_sites
from tests.samples import towns


def test_a_continent_has_state_borders_and_its_major_places_in_the_apps_colours():
    result = solve(Problem(load_sites("au-postcodes").take(np.arange(0, 3172, 40)), count=3))
    drawn = report_map.draw(result)
    assert drawn.ground.states and {"Sydney", "Melbourne", "Perth"} <= {label.text for label, _, _ in drawn.towns}
    assert f"--chosen: {palette.css(palette.CHOSEN)}" in exports.render(result, ".html").decode()


def test_a_closer_view_names_more_places_and_keeps_them_apart():
    far, near = ([place for place in basemap.at_zoom(zoom).names(zoom) if place[2] < -33] for zoom in (5, 40))
    assert {place[0] for place in far} < {place[0] for place in near}
    on_equator = [place[1:] for place in basemap.at_zoom(10).names(10) if abs(place[2]) < 15]
    assert min(np.hypot(*np.subtract(*pair)) for pair in combinations(on_equator, 2)) * 10 > 40


def test_existing_sites_and_coverage_are_drawn_and_explained():
    sites = towns()
    result = solve(Problem(sites, count=2, existing=[sites.ids[0]], cover_radius=500))
    drawn, page = report_map.draw(result), exports.render(result, ".html").decode()
    counts = {kind: len(points) for kind, points in drawn.others.items()}
    assert counts == {"existing": 1, "covered": result.covered, "uncovered": len(sites) - result.covered}
    assert drawn.reach.count("Z") == 3
    assert all(text in page for text in ("Existing", "Not covered", "Within 500 km"))


def test_roads_and_an_outline_are_drawn_and_travel_distances_get_no_discs():
    sites = random_sites(6)
    roads = SimpleNamespace(lines=[sites.coordinates[:3], sites.coordinates[3:]], fingerprint="roads")
    matrix = abs(sites.coordinates[:, None] - sites.coordinates).sum(axis=2)
    outline = shapely.box(-50, -50, 150, 150) - shapely.box(40, 40, 60, 60)
    sites = replace(sites, matrix=matrix, travel=roads, outline=outline)
    drawn = report_map.draw(solve(Problem(sites, count=2, separation=5, cover_radius=30)))
    assert (drawn.ground.roads.count("M"), drawn.ground.outline.count("Z")) == (2, 2)
    assert (drawn.discs, drawn.reach) == ("", "") and "covered" in drawn.others


@pytest.mark.parametrize("given", ["space", "matrix"])
def test_other_sites_are_placed_as_the_candidates_are_when_positions_are_estimated(given):
    sites = random_sites(8, 4)
    if given == "matrix":
        matrix = np.linalg.norm(sites.coordinates[:, None] - sites.coordinates, axis=2)
        sites = replace(sites, matrix=matrix, coordinates=None)
    some = np.array([5, 2])
    assert layout.positions_among(sites.take(some), sites) == pytest.approx(layout.plane_positions(sites)[some])


@pytest.mark.parametrize(
    ("name", "short"),
    [("CAPE RANGE NATIONAL PARK", "Cape Range National…"), ("SYD", "SYD"), ("PLOT-A12", "PLOT-A12"), (17, "17")],
)
def test_names_on_a_map_are_short_and_codes_keep_their_capitals(name, short):
    assert layout.short_name(name) == short
