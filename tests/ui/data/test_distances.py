"""Travel distances on the Data page, with the real pool."""

import numpy as np
import pytest
import shapely

from emsp_core import Scenario, scenario, solve
from emsp_ui.session.pool import shared_pool
from tests.ui.data import travel_files as files
from tests.ui.data.test_page import picker, region, session, upload
from tests.ui.explore.test_page import Explore, small
from tests.ui.plans.test_workspace import click, frame_around_every_page, go  # noqa: F401

pytestmark = pytest.mark.slow


def draft(app):
    return app.session_state["emsp_ui.data.opening.DataPage"].draft


def settled(app):
    while (task := draft(app).distances.task) is not None:
        assert task.job.wait(120) and task.job.value, task.job.error
        app.run()
    return session(app)


def control(app, label):
    widgets = [*app.radio, *app.selectbox, *app.number_input, *app.text_input, *app.multiselect]
    return next((widget for widget in widgets if widget.label == label), None)


def choose(app, label, value):
    control(app, label).set_value(value).run()
    return settled(app)


def bring(app, way, data):
    choose(app, "Distances", way)
    app.main.file_uploader[0].set_value((f"{way}.file", data, "text/plain")).run()
    return settled(app)


def said(app):
    text = " ".join(message.value for message in [*app.warning, *app.error]).replace("\\", "").replace("\u2060", "")
    assert "--" not in text
    return text


def apart(sites, one, other):
    return sites.matrix[tuple(sites.find([one, other]))]


def test_each_option_of_a_table_has_its_control_and_straight_lines_come_back(page):
    upload(page, files.DEPOTS)
    assert control(page, "Value for missing pairs") is None
    sites = bring(page, "table", files.pairs()).sites
    assert (apart(sites, "A", "B"), sites.unit) == (11, "min") and sites.geographic
    assert "There and back differ" in said(page) and "--" not in " ".join(sites.warnings)
    assert control(page, "Travel by") is None
    assert apart(choose(page, "Where there and back differ", "longer").sites, "A", "B") == 12
    sites = choose(page, "Column to use", "length_m").sites
    assert (apart(sites, "A", "B"), sites.unit) == (9600, "m")
    assert choose(page, "Name of the unit", "paces").sites.unit == "paces"
    assert choose(page, "Distances", "given").sites.matrix is None
    assert choose(page, "Distances", "table").sites.unit == "paces"
    page.button(key="data-remove-travel").click().run()
    assert session(page).sites.matrix is None


def test_a_hole_is_an_error_that_a_control_or_a_filter_cures(page):
    before = upload(page, files.DEPOTS).sites
    assert bring(page, "table", files.pairs(without="AF")).sites is before
    assert "from 'A' to 'F' is missing" in said(page) and "“Value for missing pairs”" in said(page)
    assert next(button for button in page.button if button.label == "Spread these sites").disabled
    assert apart(choose(page, "Value for missing pairs", 45).sites, "A", "F") == 45 and not page.error
    choose(page, "Value for missing pairs", None)
    choose(page, "Filter by", ["bank"])
    assert choose(page, "bank is", ["south"]).sites.matrix.shape == (3, 3) and not page.error


def test_a_table_with_other_ids_points_at_the_control_for_the_id(page):
    upload(page, b"id,lon,lat,code\n1,24.9,60.2,A\n2,24.92,60.2,B\n3,24.94,60.2,C\n")
    bring(page, "table", files.pairs())
    assert "as “Id”" in said(page)
    assert apart(choose(page, "Id", "code").sites, "A", "C") == 21


def test_roads_are_routed_once_for_any_filter_or_region(page, monkeypatch):
    upload(page, files.DEPOTS)
    sites = bring(page, "roads", files.roads()).sites
    assert sites.unit == "km" and sites.travel.lines and apart(sites, "C", "F") == pytest.approx(4.87, abs=0.02)
    assert control(page, "Where there and back differ") is None and control(page, "Value for missing pairs") is None
    choose(page, "Travel by", "walk")
    on_foot = choose(page, "Measure", "time").sites
    assert on_foot.unit == "min" and on_foot.matrix == pytest.approx(12 * sites.matrix)

    monkeypatch.setattr(shared_pool(), "submit", lambda job: pytest.fail("routed again"))
    eastern = region(page, "inside", shapely.box(24.91, 60, 25, 61)).sites
    assert eastern.ids.tolist() == list("BCEF") and apart(eastern, "C", "F") == apart(on_foot, "C", "F")
    assert eastern.outline is not None
    choose(page, "Filter by", ["bank"])
    assert choose(page, "bank is", ["north"]).sites.matrix.shape == (2, 2)


def test_bad_roads_change_nothing_and_sites_far_from_a_road_are_named(page):
    before = upload(page, files.DEPOTS).sites
    naming_a_file = b'<?xml version="1.0"?><!DOCTYPE osm [<!ENTITY more SYSTEM "more.osm">]><osm version="0.6"></osm>'
    for data, why in ((files.DEPOTS, "holds no roads"), (naming_a_file, "DOCTYPE")):
        assert bring(page, "roads", data).sites is before and why in said(page)
        page.button(key="data-remove-travel").click().run()
    bring(page, "roads", files.roads("BADE"))
    assert "from any connected road" in said(page) and not page.error


def test_stopped_work_waits_to_be_started_again(page, monkeypatch):
    upload(page, files.DEPOTS)
    choose(page, "Distances", "roads")
    with monkeypatch.context() as patch:
        patch.setattr(shared_pool(), "_seats", [])  # as when every worker is busy
        page.main.file_uploader[0].set_value(("slow", files.roads(), "text/plain")).run()
        job = draft(page).distances.task.job
        assert "number 1 in the queue" in page.get("progress")[0].proto.text
        control(page, "Filter by").set_value(["bank"]).run()
        assert draft(page).distances.task.job is job
        page.button(key="data-stop").click().run()
        assert job.wait(120)
    assert "Stopped" in said(page.run()) and session(page).sites.matrix is None
    page.button(key="data-start-again").click().run()
    assert settled(page).sites.unit == "km"


@pytest.mark.parametrize(("data", "scale"), [(files.pairs(), 1), (files.square(), 1), (files.osrm(), 60)])
def test_a_travel_file_opens_alone_with_the_same_controls(page, data, scale):
    assert upload(page, data).sites.matrix[0, 1] == 11 * scale and "There and back differ" in said(page)
    assert choose(page, "Where there and back differ", "shorter").sites.matrix[0, 1] == 10 * scale


def test_a_stand_in_in_a_symmetric_matrix_is_never_the_best_choice(page):
    def cell(a, b):
        return 99999 if {a, b} == {"A", "F"} else 5 * (a != b)

    assert upload(page, files.square(cell)).sites.dataset == "au-postcodes"
    assert "99999, which stands for no route" in said(page)
    assert choose(page, "Value for missing pairs", 8).sites.matrix.max() == 8


def test_the_bundled_walking_times_can_be_filtered_and_swapped_for_straight_lines(page):
    picker(page).set_value("helsinki-cafes").run()
    assert control(page, "Distances").options[0].replace("\\", "").endswith("in min")
    assert choose(page, "Distances", "straight").sites.matrix is None
    assert "min. These sites are measured in another unit" in " ".join(session(page).notice)
    choose(page, "Distances", "given")
    sites = choose(page, "Keep one row per", "quarter").sites
    assert sites.unit == "min" and len(sites.matrix) < 89 and sites.travel.lines


def test_a_scenario_reopens_with_its_distances_and_roads(page):
    upload(page, files.DEPOTS)
    choose(page, "Distances", "roads")
    choose(page, "Measure", "time")
    before = bring(page, "roads", files.roads())
    matrix, saved = before.sites.matrix, scenario.dumps(Scenario.of(solve(before.problem())))
    sites = upload(page, saved).sites
    assert np.array_equal(sites.matrix, matrix) and sites.unit == "min" and sites.travel.lines
    assert control(page, "Distances").value == "given"


def test_undo_steps_back_through_a_region_and_distances_to_the_rules_in_kilometres():
    whole = Explore(*small())
    go(whole, "data")
    upload(app := whole.app, files.DEPOTS)
    whole.session.change(separation=0.7)
    assert bring(app, "table", files.pairs()).rules["separation"] > 5
    assert "Separation: 0.7 km. These sites are measured in another unit" in said(app)
    choose(app, "Where there and back differ", "longer")
    assert len(region(app, "inside", shapely.box(24.91, 60, 25, 61)).sites) == 4

    click(whole, "Undo")
    assert len(whole.session.sites) == 6 and apart(whole.session.sites, "A", "B") == 12
    click(whole, "Undo")
    assert apart(whole.session.sites, "A", "B") == 11 and control(app, "Where there and back differ").value == "mean"
    click(whole, "Undo")
    assert whole.session.sites.matrix is None and whole.session.rules["separation"] == 0.7
    assert draft(app).distances.task is None
    click(whole, "Redo")
    assert whole.session.sites.unit == "min" and control(app, "Distances").value == "table"


def test_an_extract_opened_in_place_of_the_locations_is_shown_where_it_goes(page):
    page.sidebar.file_uploader[0].set_value(("town.osm.pbf", b"\0\0\0\r\n\tOSMHeader\x18\xff", "text/plain")).run()
    assert "“Along roads”" in said(page)
