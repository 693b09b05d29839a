import pandas as pd
import pytest
import shapely

from emsp_core import Problem, load_sites, scenario
from emsp_ui.data.controls import TEMPLATE
from tests.core.readers.test_formats import workbook
from tests.core.readers.test_matrices import CAPACITATED


def session(page):
    assert not page.exception
    return page.session_state["emsp_ui.session.state.Session"]


def upload(page, data):
    page.sidebar.file_uploader[0].set_value(("mine", data, "text/plain")).run()
    return session(page)


def picker(page):
    return next(box for box in page.selectbox if box.label == "Or pick a set")


def test_the_template_loads_with_nothing_to_say(page):
    assert upload(page, TEMPLATE.encode()).sites.ids[0] == "001"
    assert not page.warning and not page.error


def test_pasted_rows_become_the_sites(page):
    page.text_area(key="data-rows").set_value("name\tlat\tlon\nA\t-30\t140\nB\t-31\t141")
    next(button for button in page.button if button.label == "Read these rows").click().run()
    assert session(page).sites.names.tolist() == ["A", "B"]


def test_filters_by_value_and_range_and_one_row_per_value_combine(page):
    upload(page, TEMPLATE.encode())
    page.multiselect(key="data-filters").set_value(["region", "cost"]).run()
    page.multiselect(key="data-values-region").set_value(["East", "South"]).run()
    assert session(page).sites.ids.tolist() == ["001", "002", "003", "005"]
    page.number_input(key="data-most-cost").set_value(1400).run()
    assert session(page).sites.ids.tolist() == ["002", "003", "005"]
    page.selectbox(key="data-one-per").set_value("region").run()
    assert session(page).sites.ids.tolist() == ["002", "003"]


def test_a_filter_keeps_the_rules_and_one_that_leaves_nothing_changes_nothing(page):
    rules = session(page).rules
    page.multiselect(key="data-filters").set_value(["lat"]).run()
    page.number_input(key="data-most-lat").set_value(-30).run()
    southern = session(page).sites
    assert southern.coordinates[:, 1].max() <= -30
    assert session(page).rules == rules and not session(page).notice
    page.number_input(key="data-least-lat").set_value(0).run()
    assert "No site passes" in page.error[0].value
    assert session(page).sites is southern


def test_the_sheet_id_and_crs_can_be_corrected(page):
    upload(page, workbook().getvalue())
    page.selectbox(key="data-id").set_value("name").run()
    assert session(page).sites.ids[0] == "Darwin"
    page.selectbox(key="data-part").set_value("Old").run()
    assert len(session(page).sites) == 1
    assert not upload(page, b"x,y\n500000,1000\n500000,2000\n").sites.geographic
    page.text_input(key="data-crs").set_value("EPSG:32631").run()
    assert session(page).sites.coordinates[0, 0] == pytest.approx(3)


def test_picking_the_longitude_s_column_as_the_latitude_swaps_the_two(page):
    upload(page, b"lat,lon\n10,50\n11,51\n")
    page.selectbox(key="data-lat").set_value("lon").run()
    assert session(page).sites.coordinates.tolist() == [[10, 50], [11, 51]]


def test_neither_a_bad_file_nor_a_look_at_a_bundled_set_loses_the_upload(page):
    mine = upload(page, TEMPLATE.encode()).sites
    assert upload(page, b"%PDF-1.7").sites is mine
    assert "was not opened" in page.error[0].value
    picker(page).set_value("world-airports").run()
    assert session(page).sites.dataset == "world-airports"
    picker(page).set_value("the upload").run()
    assert session(page).sites is mine


def test_a_benchmark_instance_and_a_scenario_bring_their_rules(page):
    assert upload(page, CAPACITATED.encode()).rules == {"capacity": "capacity", "max_capacity": 40}
    problem = Problem(load_sites(pd.DataFrame({"x": [0, 1, 5], "y": 0})), count=2, separation=3)
    opened = upload(page, scenario.dumps(scenario.Scenario(problem)))
    assert (len(opened.sites), opened.rules) == (3, {"count": 2, "separation": 3})


def region(page, side, shape):
    page.selectbox(key="data-side").set_value(side).run()
    box = next(box for box in page.file_uploader if f"sites {side}" in box.label)
    box.set_value(("area.geojson", shapely.to_geojson(shape).encode(), "text/plain")).run()
    return session(page)


def test_is_not_rules_values_out_and_the_preview_has_one_id_column(page):
    upload(page, TEMPLATE.encode())
    page.multiselect(key="data-filters").set_value(["region"]).run()
    page.multiselect(key="data-unwanted-region").set_value(["East", "South"]).run()
    assert session(page).sites.ids.tolist() == ["004", "006"]
    assert page.dataframe[0].value.index.name is None
    assert '"hidden": true' in page.dataframe[0].proto.columns


def test_regions_narrow_the_sites_and_one_that_leaves_none_can_be_removed(page):
    upload(page, TEMPLATE.encode())
    assert region(page, "inside", shapely.box(135, -45, 160, -10)).sites.ids.tolist() == ["001", "002", "003", "005"]
    assert len(region(page, "outside", shapely.box(150, -45, 160, -10)).sites) == 2
    assert len(region(page, "outside", shapely.box(100, -45, 160, -10)).sites) == 2
    assert "No site is inside" in page.error[0].value
    page.button(key="data-remove-outside-1").click().run()
    page.button(key="data-remove-outside-0").click().run()
    assert len(session(page).sites) == 4 and not page.error
    assert len(region(page, "inside", shapely.Point(1, 2)).sites) == 4
    assert "holds no polygons" in page.error[0].value


def test_an_outline_gets_a_grid_whose_spacing_can_be_changed(page):
    assert 300 < len(upload(page, shapely.to_geojson(shapely.box(0, 0, 0.009, 0.009)).encode()).sites) <= 2000
    page.number_input(key="data-spacing").set_value(100).run()
    assert len(session(page).sites) == 100
    page.number_input(key="data-spacing").set_value(0.01).run()
    assert "or more fits" in page.error[0].value and len(session(page).sites) == 100
    page.radio(key="data-candidates").set_value("One point in each polygon").run()
    assert len(session(page).sites) == 1


def test_x_and_y_like_degrees_go_on_the_map_in_one_click(page):
    assert not upload(page, b"X,Y\n151.2,-33.9\n115.9,-31.9\n").sites.geographic
    next(button for button in page.button if "as longitude and latitude" in button.label).click().run()
    assert session(page).sites.geographic


def test_a_weak_guess_and_a_refusal_both_show_how_the_file_starts(page):
    upload(page, b"A,-33.9,151.2\nB,-31.9,115.9\n")
    assert page.dataframe[0].value.iloc[0].tolist() == ["A", "-33.9", "151.2"]
    assert any("first rows" in caption.value for caption in page.caption)
    upload(page, b'name,lat,lon\n"A,1,2\nB,3,4\n')
    assert page.code[0].value.startswith("name,lat,lon")
