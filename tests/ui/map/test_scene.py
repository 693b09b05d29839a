"""What the browser is told to draw."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely
from streamlit.testing.v1 import AppTest

from emsp_core import Problem, load_sites, solve
from emsp_core.readers.generate import random_sites
from emsp_ui.map import layers, looks
from emsp_ui.map.geometry import MOST_CANDIDATES, layout_of


def scene_of(result, **settings):
    def page(result, settings):
        from emsp_ui.map import maps
        from emsp_ui.session import state

        vars(state.current()).update(settings)
        maps.show_result(result, key="a__b")

    app = AppTest.from_function(page, args=(result, settings), default_timeout=60).run()
    assert not app.exception
    return json.loads(app.get("bidi_component")[0].proto.json)


def in_a_row(*longitudes):
    sites = load_sites(np.array([[longitude, 0.0] for longitude in longitudes]))
    return replace(sites, geographic=True, table=pd.DataFrame({"kind": list(map(str, longitudes))}))


def labels(entries):
    return [entry.get("label") or entry["heading"] for entry in entries]


def styled(cells, **look):
    sites = replace(random_sites(len(cells)), table=pd.DataFrame({"c": cells}))
    return looks.styling(sites, np.arange(len(sites)), looks.Look(**look))


def test_chosen_sites_are_sized_by_their_throughput():
    rules = {"count": 4, "capacity": "capacity", "min_capacity": 900, "unit_cost": "unit_cost", "budget": 1e6}
    result = solve(Problem(random_sites(10), **rules))
    chosen = scene_of(result)["marks"][0]
    assert tuple(chosen["points"]["ids"]) == result.selected
    assert len(set(chosen["each"]["radii"])) > 1 and all("throughput" in note for note in chosen["each"]["notes"])


def test_street_tiles_are_off_until_asked_for_and_a_bad_address_is_explained(monkeypatch):
    monkeypatch.delenv("EMSP_TILES", raising=False)
    result = solve(Problem(replace(random_sites(5), geographic=True), count=2))
    assert scene_of(result)["tiles"] is None
    assert "OpenStreetMap" in scene_of(result, tiles=True)["tiles"]["credit"]
    monkeypatch.setenv("EMSP_TILES", "/tiles/{z}.png")
    assert list(layers.street_tiles()) == ["fault"]


def test_no_two_kinds_of_mark_differ_by_colour_alone():
    scene = scene_of(solve(Problem(random_sites(12), count=4, include=["1"], exclude=["2"], separation=3)))
    symbols = [entry["symbol"] for entry in scene["legend"]]
    assert len({(s["shape"], s["hollow"], s["radius"]) for s in symbols}) == len(symbols) == 6


def test_the_outline_is_drawn_with_its_holes_and_kept_in_view():
    outline = shapely.box(-50, -50, 200, 200) - shapely.box(10, 10, 20, 20)
    sites = replace(random_sites(9), outline=outline)
    scene, layout = scene_of(solve(Problem(sites, count=2))), layout_of(sites)
    assert len(scene["ground"]["outline"]) == 2
    assert scene["frame"]["bounds"] == pytest.approx(layout.place(np.array([[-50, -50], [200, 200]])).ravel())


def test_existing_sites_from_another_file_and_coverage_show_unasked():
    sites, there = in_a_row(0, 2, 6), in_a_row(-0.5)
    result = solve(Problem(sites, count=2, existing_file=there, cover_radius=80.4672, exclude_where=["kind=2"]))
    scene = scene_of(result, length_unit="mi")
    marks = {marks["label"]: marks for marks in scene["marks"]}
    assert {label: marks[label]["points"]["x"] for label in marks} == {
        "Chosen, new": [0, 6],
        "Existing": [-0.5],
        "Excluded": [2],
    }
    assert len({mark["symbol"]["shape"] for mark in marks.values()}) == 3
    assert scene["pair"]["ends"][::2] == [0, -0.5], "both have the id 1"
    assert scene["places"]["covered"] == "101" and scene["frame"]["bounds"][0] == -0.5
    assert [symbol["hollow"] for symbol in scene["places"]["symbols"]] == [True, False]
    assert scene["discs"][0]["centres"][::2] == [0, 6, -0.5] and "Within 50 mi" in labels(scene["legend"])


def test_travel_distances_bring_roads_and_no_discs():
    sites = in_a_row(0, 1, 2, 6)
    roads = SimpleNamespace(lines=[np.array([[0.0, 0], [3, 1], [6, 0]])], fingerprint="roads")
    sites = replace(sites, matrix=150 * abs(sites.coordinates[:, :1] - sites.coordinates[:, 0]), travel=roads)
    scene = scene_of(solve(Problem(sites, count=2, separation=100, cover_radius=200)))
    assert scene["ground"]["roads"][0][::2] == [0, 3, 6]
    assert scene["discs"] == [] and scene["places"]["covered"] == "1101"


def test_an_area_takes_in_the_sites_that_are_not_drawn_even_if_it_crosses_itself():
    sites = load_sites(np.random.default_rng(0).random((3 * MOST_CANDIDATES, 2)) + 6e6)
    layout, (x, y) = layout_of(sites), (sites.coordinates - 6e6 - 0.5).T
    bow = layout.place(np.array([[0, 0], [1, 1], [1, 0], [0, 1]]) + 6e6)
    assert layout.inside(bow).tolist() == np.flatnonzero(abs(y) < abs(x)).tolist()
    assert not len(layout.inside(np.zeros((3, 2))))


@pytest.mark.parametrize("seed", range(12))
def test_every_number_lies_in_the_class_that_the_legend_gives_it(seed):
    random = np.random.default_rng(seed)
    values = [random.lognormal(5, 3, 90), random.normal(6e6, 1, 90), random.poisson(0.2, 90) * random.random(90)]
    values = values[seed % 3] * (-1) ** (seed // 6)
    style = styled(values, colour_by="c")
    for value, kind in zip(values, style.kinds, strict=True):
        words = style.legend[kind + 1]["label"].replace(",", "").split()
        low = -np.inf if words[0] == "under" else float(words[0])
        assert low <= value < (np.inf if words[-1] == "more" else float(words[-1]))
    assert len({symbol.radius for symbol in style.symbols}) == len(style.symbols) > 1


def test_categories_get_a_shape_each_and_rare_ones_share_one():
    style = styled([*"abcdefgh" * 2, "rare", None], colour_by="c")
    assert labels(style.legend) == ["c", *"abcdefgh", "Other or blank"]
    assert len({symbol.shape for symbol in style.symbols}) == 9 and style.kinds[-2:].tolist() == [8, 8]


@pytest.mark.parametrize("cells", [[0, 0], [None, None], [-5, np.inf, np.nan, 2], [True, False], ["1", "x"], ["2", ""]])
def test_any_column_can_colour_and_size(cells):
    style = styled(cells, colour_by="c", size_by="c")
    assert np.isfinite(style.radii).all() and style.kinds.max() < len(style.symbols)


def test_tooltips_start_with_the_columns_that_say_more_than_the_name_and_the_position():
    look = looks.Look(colour_by="gone", details=("also gone",)).suited_to(load_sites("pacific-towns"))
    assert look.told == ("country", "population", "capacity")
