import random

import pytest

from emsp_core import InputError, Problem, load_sites
from emsp_ui.session import links
from emsp_ui.session.presets import PRESETS
from emsp_ui.session.settings import LONGEST_TIME_LIMIT, Options

EVERYTHING = {
    "min_count": 5,
    "max_count": 9,
    "separation": "max",
    "capacity": "capacity",
    "max_capacity": "20%",
    "cost": "cost",
    "budget": 1234.5,
    "include": ("0800", "0200"),
    "exclude": ("2000",),
    "group": "state",
    "quotas": {"NSW": (2, None), "a=b..c": (None, 0)},
}


@pytest.mark.parametrize("rules", [EVERYTHING, *(preset.rules for preset in PRESETS.values())])
def test_a_link_restores_what_it_was_written_from(rules):
    options = Options("repeated-ilp", "cbc", "root", 0.01, 5.0)
    assert links.read(links.write("au-postcodes", rules, options)) == ("au-postcodes", rules, options)


def test_a_link_cannot_name_a_file(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("id,lat,lon\na,1,2\nb,3,4\n")
    assert len(load_sites(path)) == 2
    with pytest.raises(InputError, match="no bundled set"):
        links.read({"set": [str(path)]})


def test_settings_that_a_link_cannot_hold_whole_get_no_link():
    assert links.write(None, {"count": 3}, Options()) == {}
    assert links.write("au-postcodes", {"constraints": (object(),)}, Options()) == {}
    assert links.write("au-postcodes", {"exclude": tuple(map(str, range(2000)))}, Options()) == {}


def test_a_link_cannot_lift_the_time_limit():
    options = links.read({"set": ["au-postcodes"], "time_limit": ["inf"], "gap": ["nan"], "solver": ["x"]})[2]
    assert options == Options(time_limit=LONGEST_TIME_LIMIT)


def test_any_link_gives_a_problem_or_our_own_error():
    rng, sites, outcomes = random.Random(0), load_sites("pacific-towns"), set()
    names = [*links.write("au-postcodes", EVERYTHING, Options("glover", "cbc", "all", 0.1, 1.0))][1:]
    values = ["", "3", "-1", "1e999", "nan", "max", "%", "5%", "cost", "a=1..2", "=..", "\0", "²"]
    values += ["9" * 400, "9" * 5000]
    for _ in range(600):
        link = {"set": ["pacific-towns"]} | {name: [rng.choice(values)] for name in rng.sample(names, 2)}
        try:
            outcomes.add(type(Problem(sites, **links.read(link)[1])))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {Problem, InputError}


@pytest.mark.parametrize("view", [links.View(), links.View(()), links.View(("0800", "2000"), "mi")])
def test_a_link_holds_a_plan_to_judge_and_the_unit(view):
    assert links.read_view(links.write("au-postcodes", {}, Options(), view)) == view


def test_a_link_says_what_it_cannot_hold():
    with pytest.raises(InputError, match="2,000 items under exclude"):
        links.spell("au-postcodes", {"exclude": tuple(map(str, range(2000)))}, Options(), links.View())
