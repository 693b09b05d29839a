"""Undo, kept sweeps and kept plans, through the whole app in Streamlit's test runner."""

import numpy as np
import pytest
from streamlit.runtime.pages_manager import PagesManager

from emsp_core import Problem, solve
from emsp_ui.data.controls import TEMPLATE
from tests.ui.explore.test_page import JOBS, Explore, small

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def frame_around_every_page(monkeypatch):
    """As in emsp_ui.server. Left alone, the test runner opens a page's script without app.py."""
    begin = PagesManager.__init__

    def begin_without_folder(self, *args, **options):
        PagesManager.uses_pages_directory = False
        begin(self, *args, **options)

    monkeypatch.setattr(PagesManager, "__init__", begin_without_folder)


def click(page, label, place=0):
    [button for button in page.app.button if button.label == label][place].click()
    page.settle()


def go(page, name):
    page.app.switch_page(f"pages/{name}.py")
    page.settle()


def test_undo_brings_back_a_filter_the_rules_it_dropped_and_the_sites_before_the_upload():
    sites, rules = small()
    page = Explore(sites, rules)
    go(page, "data")
    page.app.file_uploader[0].set_value(("mine", TEMPLATE.encode(), "text/plain")).run()
    page.session.change(count=2, exclude=("004",))
    page.set("multiselect", "Filter by", ["region"])
    page.set("multiselect", "region is", ["East", "South"])
    assert len(page.session.sites) == 4 and "exclude" not in page.session.rules and page.session.rules["count"] == 2
    assert any("Perth" in warning.value for warning in page.app.warning)

    click(page, "Undo")
    assert len(page.session.sites) == 6 and page.session.rules["exclude"] == ("004",)
    assert next(box for box in page.app.multiselect if box.label == "region is").value == []
    click(page, "Redo")
    assert next(box for box in page.app.multiselect if box.label == "region is").value == ["East", "South"]
    for _ in range(3):
        click(page, "Undo")
    assert (page.session.sites, page.session.rules) == (sites, rules)
    assert next(button for button in page.app.button if button.label == "Undo").disabled


def test_a_new_sweep_keeps_the_last():
    page = Explore(*small())
    go(page, "thresholds")
    for steps in (2, 3):
        page.set("number_input", "Steps", steps)
        click(page, "Run sweep")
    assert [len(sweep) for sweep in page.session.sweeps] == [2, 3]
    kept = next(radio for radio in page.app.radio if radio.label == "Kept sweeps")
    kept.set_value(kept.value.replace("2.", "1.", 1)).run()
    assert (
        len(page.session.sweep) == 2
        and not page.app.exception
        and not page.app.session_state[JOBS].jobs.get("thresholds")
    )


def test_plans_are_renamed_deleted_brought_back_and_returned_to():
    sites, rules = small()
    page, part = Explore(sites, rules), sites.take(np.arange(7))
    page.session.plans = {"All": page.session.result, "<i>Part</i>": solve(Problem(part, count=3))}
    go(page, "plans")
    table = next(html.proto.body for html in page.app.get("html") if 'class="emsp-plans"' in html.proto.body)
    assert "&lt;i&gt;Part" in table and "7 candidates" in table and "Choose 3 sites" in table

    page.app.text_input(key="plan-name-All").set_value("<i>Part</i>").run()
    assert "already" in page.app.error[0].value
    page.app.text_input(key="plan-name-All").set_value("Whole").run()
    click(page, "Delete")
    assert list(page.session.plans) == ["<i>Part</i>"]
    click(page, "Bring it back")
    assert list(page.session.plans) == ["<i>Part</i>", "Whole"]
    click(page, "Open")
    assert (page.session.sites, page.session.rules) == (part, {"count": 3})
