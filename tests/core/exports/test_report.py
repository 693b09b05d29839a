import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
import shapely

from emsp_core import Problem, Result, exports, load_sites, solve
from emsp_core.exports import report_map, wording
from tests.enumeration import random_problem
from tests.samples import every_rule, towns


def words(result, **more):
    page = exports.render(result, ".html", **more).decode()
    return " ".join(unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)).split())


def unproved(sites, chosen, **rules):
    return Result(Problem(sites, **rules), "feasible", "auto", "highs", 1.0, 1.0, selected=tuple(sites.ids[chosen]))


def polygons(path):
    return [shapely.Polygon([point.split(",") for point in ring.split()]) for ring in re.findall("M([^Z]*)Z", path)]


def test_the_report_holds_the_verdict_the_rules_the_usage_and_every_chosen_site():
    result = solve(every_rule())
    text = words(result)
    for expected in ("Proved best", *wording.rules_in_words(result.problem), *wording.usage(result), *result.selected):
        assert expected in text
    assert "How sure is it?" in text


def test_the_report_credits_the_data_and_owns_up_to_made_up_columns():
    sites = load_sites("pacific-towns")
    text = words(unproved(sites, [0, 1], cost="cost", budget="50%"))
    assert sites.credit in text
    assert "Natural Earth" in text
    assert "The figures for cost are illustrative" in text


def test_the_report_marks_each_kind_of_sweep_point():
    results = [solve(Problem(towns(), count=3, separation=separation)) for separation in (0, 1000, 9000)]
    results[1] = replace(results[1], status="feasible", bound=results[1].objective * 1.05)
    text = words(results[0], sweep=results)
    for expected in ("How the separation changes", "Not proved best", "Within 5% of the best", "9,000 km – – – – No"):
        assert expected in text


def test_a_sweep_under_other_rules_than_the_results_says_so():
    results = [solve(Problem(towns(), count=3, separation=separation)) for separation in (0, 1000)]
    assert "own rules" not in words(solve(Problem(towns(), count=3, separation=500)), sweep=results)
    for rules in ({"count": 4}, {"count": 3, "separation": 500, "exclude": ["0100"]}):
        assert "own rules. Choose 3 sites." in words(solve(Problem(towns(), **rules)), sweep=results)


def test_the_report_of_an_impossible_problem_explains_it():
    result = solve(Problem(towns(), count=8, separation=2000))
    text = words(result)
    assert result.explanation in text
    assert result.fixes[0].text in text


def test_sites_across_the_180th_meridian_are_drawn_side_by_side_and_on_their_islands():
    places = np.array([[177.9, -17.8], [179.2, -16.6], [-172.45, -13.6]])  # Viti Levu, Vanua Levu, Savai'i
    sites = replace(load_sites(places), geographic=True)
    drawn = report_map.draw(unproved(sites, [0, 1, 2]))
    across = [marker.x for marker in drawn.markers]
    assert across == sorted(across)
    land = polygons(drawn.land)
    assert all(shapely.contains_xy(land, marker.x, marker.y).any() for marker in drawn.markers)
    assert max(island.bounds[2] - island.bounds[0] for island in land) < report_map.WIDTH / 4


@pytest.mark.parametrize(("share", "overlap"), [(0.97, False), (1.03, True)])
def test_discs_overlap_exactly_when_sites_are_too_close(share, overlap):
    apart = Problem(towns()).space.closest_pair(np.array([5, 7]))[0]
    one, other = polygons(report_map.draw(unproved(towns(), [5, 7], separation=share * apart)).discs)
    assert one.intersects(other) == overlap


def test_a_huge_set_is_thinned_but_keeps_its_remote_sites_and_stays_small():
    points = np.vstack([np.random.default_rng(0).random((100_000, 2)), [[1.5, 0.5]]])
    result = unproved(load_sites(points), np.arange(2500))
    across = [float(x) for x in re.findall(r"M([\d.]+)", report_map.draw(result).candidates)]
    assert len(across) <= report_map.MOST_CANDIDATES
    assert max(across) > 0.9 * report_map.WIDTH
    assert len(exports.render(result, ".html")) < 1e6
    assert "Showing 2,000 of 2,500 sites" in words(result)


@pytest.mark.parametrize("seed", range(25))
def test_the_drawings_of_any_problem_are_finite_and_show_every_chosen_site(seed):
    result = solve(random_problem(seed), explain=False)
    assert not re.search(r'(?:\bd|x|y)="[^"]*(nan|inf)', exports.render(result, ".html", sweep=[result]).decode())
    drawn = report_map.draw(result)
    on_page = [0 < marker.x < report_map.WIDTH and 0 < marker.y < drawn.height for marker in drawn.markers]
    assert on_page == [True] * len(result.selected)


@pytest.mark.parametrize(
    "places", [[[0, 90], [10, 89], [-170, 88]], [[20, 10]], [[20, 10], [20, 10]], [[5, 1], [5, 9]]]
)
def test_poles_single_points_and_lines_can_be_mapped(places):
    sites = replace(load_sites(np.array(places, float)), geographic=True)
    drawn = report_map.draw(unproved(sites, np.arange(len(places)), separation=100))
    assert all(0 < marker.x < report_map.WIDTH and 0 < marker.y < drawn.height for marker in drawn.markers)
    assert "nan" not in drawn.discs
