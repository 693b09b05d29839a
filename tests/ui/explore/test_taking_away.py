"""Downloads, and the plan that straight lines would give."""

from dataclasses import replace

import pandas as pd
import pytest

from emsp_core import Problem, load_sites, solve
from emsp_core.readers.generate import random_sites
from emsp_ui.explore import downloads
from emsp_ui.explore.straight import as_the_crow_flies


def test_a_file_is_named_after_the_data_and_the_question():
    sites = replace(random_sites(8), label="../My clinics (v2).xlsx")
    names = [
        downloads.file_name(solve(Problem(sites, count=3, **rules)), "sites", ".csv")
        for rules in ({}, {"separation": "max"})
    ]
    assert names == ["my-clinics-v2-spread-3-sites.csv", "my-clinics-v2-largest-separation-3-sites.csv"]


def test_new_and_existing_sites_from_two_files_are_told_apart_in_one_table():
    sites = load_sites(pd.DataFrame({"id": list("abc"), "lat": [1, 2, 9], "lon": 5, "beds": [3, 4, 5]}))
    others = pd.DataFrame({"id": ["z"], "lat": [0], "lon": [5]})
    table = downloads.with_existing(solve(Problem(sites, count=1, existing=["a"], existing_file=others)))
    assert table[["new_or_existing", "id"]].to_numpy().tolist() == [["new", "c"], ["existing", "a"], ["existing", "z"]]
    assert table["beds"].tolist()[:2] == [5, 3]


@pytest.mark.parametrize(("unit", "rate"), [("min", 0.5), ("units", 1.0)])
def test_limits_in_minutes_become_lengths_on_a_straight_line_and_lengths_stay(unit, rate):
    plain = random_sites(9)
    everyone = plain.find(plain.ids)
    sites = replace(plain, matrix=2 * Problem(plain).space.between(everyone, everyone), unit=unit)
    problem, _ = as_the_crow_flies(Problem(sites, count="max", separation=40, cover_radius=10))
    assert (problem.distance, problem.count) == ("euclidean", "max")
    assert (problem.separation, problem.cover_radius) == pytest.approx((40 * rate, 10 * rate))
