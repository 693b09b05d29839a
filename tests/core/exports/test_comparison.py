"""Plans side by side, and what the report says of them, of goals and of long rules."""

import re

import numpy as np
import pandas as pd

from emsp_core import Problem, load_sites, solve, sweep
from emsp_core.exports import comparison
from emsp_core.exports.report import report
from emsp_core.readers.generate import random_sites

LINE = load_sites(pd.DataFrame({"id": list("abcdefghijklmn"), "x": range(14), "y": 0, "cost": 12500, "year": 2019}))


def test_plans_on_other_candidates_are_compared_by_rule_figure_and_site():
    whole = solve(Problem(LINE, count=2, cost="cost", budget=30000))
    part = solve(Problem(LINE.take(np.arange(7)), count=2, cover_radius=1))
    plans = {"Whole": whole, "Part": part}
    shared, own = comparison.rule_differences(plans)
    assert shared == ["Choose 2 sites"] and "14 candidates" in own["Whole"][0] and "7 candidates" in own["Part"][0]
    rows = {label: cells for label, *cells in comparison.figure_rows(plans)}
    assert rows["Budget used"] == ["25,000 of 30,000", "–"] and rows["Spread against the first"] == ["–", "54% less"]
    assert any(label.startswith("Covered") and "57" in cells[1] for label, cells in rows.items())
    assert comparison.swap(whole, part) == (("a",), ("g",), ("n",))


def test_ids_that_two_files_share_by_chance_are_not_one_site():
    one, other = (solve(Problem(random_sites(3, seed=seed), count=3)) for seed in (1, 2))
    assert comparison.swap(one, other) == ((), other.selected, one.selected)


def test_the_report_cuts_no_rule_short_and_separates_amounts_but_not_years():
    page = report(solve(Problem(LINE, count=2, exclude=list("abcdefghijk"), cost="cost", budget=30000)))
    assert "Never choose a, b, c, d, e, f, g, h, i, j, k<" in page and not re.search(r"and \d+ more", page)
    assert ">12,500<" in page and ">2019<" in page


def test_the_report_has_a_map_for_each_plan_and_keeps_names_as_text():
    plans = {f"<b>{count}</b>": solve(Problem(LINE, count=count)) for count in (2, 4)}
    page = report(plans["<b>2</b>"], plans=plans)
    assert page.count('id="map"') == 1 and page.count('class="map"') == 2 and "<b>" not in page
    assert "2 kept, 2 gained, 0 lost" in page


def test_the_report_follows_a_goal_and_sets_spread_against_coverage():
    page = report(solve(Problem(LINE, count="min", cover_radius=2, min_covered="100%")))
    assert "3 sites for the smallest count" in page and 'id="goal"' in page and "nan" not in page.partition("<body>")[2]
    points = sweep(Problem(LINE, count=2, cover_radius=2, min_covered=1), covered=[6, 8, 10])
    assert "Spread against coverage" in report(points[0], points)


def test_the_report_names_an_existing_site_in_the_closest_pair():
    others = load_sites(pd.DataFrame({"id": ["old"], "x": [0.5], "y": [0]}))
    page = report(solve(Problem(LINE, count=2, existing_file=others)))
    assert "old, existing" in page and "Existing sites" in page
