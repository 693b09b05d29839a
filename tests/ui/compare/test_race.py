"""What the Compare page runs and tabulates."""

import pytest

from emsp_core import Problem
from emsp_core.readers.generate import random_sites
from emsp_ui.compare import race
from emsp_ui.compare.race import Entry


def compared(chosen, sites=10, stop=lambda: False):
    problem, updates = Problem(random_sites(sites), capacity="capacity", max_capacity="30%"), []
    race.compare(problem, chosen, gap=1e-6, time_limit=60, stop=stop, on_progress=lambda *u: updates.append(u))
    return updates


def test_tangents_vary_only_the_cutting_planes_and_quadratic_goes_to_scip():
    chosen = race.entries(["quadratic", "auto", "repeated-ilp"], ["none", "all"], ["cbc"])
    assert [entry.label for entry in chosen] == [
        "Auto, CBC",
        "Repeated ILP, CBC",
        "Repeated ILP + LP all, CBC",
        "Quadratic, SCIP",
    ]


def test_the_table_has_each_run_s_own_counts_and_one_optimum():
    chosen = race.entries(["repeated-ilp", "glover"], ["none", "root"], ["highs"])
    runs = race.runs_so_far(chosen, compared(chosen))
    table = race.table(runs, busy=False)
    assert set(table["Outcome"]) == {"Proved best"}
    assert list(table["Best found"]) == pytest.approx([table["Best found"][0]] * 3)
    assert list(table["LP cuts"] > 0) == [False, True, False]
    assert list(table["Integer cuts"] > 0) == [True, True, False]
    assert race.headline(runs).startswith("3 of 3 finished the proof")


def test_a_refused_run_does_not_end_the_comparison():
    chosen = [Entry("quadratic", "cbc"), Entry("auto", "highs")]
    refused, solved = race.runs_so_far(chosen, compared(chosen))
    assert "Use the solver scip" in refused.error
    assert solved.result.status == "optimal"


def test_a_run_cut_short_keeps_its_steps_and_claims_no_proof():
    chosen = [Entry("repeated-ilp", "highs"), Entry("auto", "highs")]
    runs = race.runs_so_far(chosen, compared(chosen)[:2])
    assert list(race.table(runs, busy=True)["Outcome"]) == ["Running", "Waiting"]
    assert list(race.table(runs, busy=False)["Outcome"]) == ["Stopped", "Not run"]
    assert race.headline(runs).startswith("No run finished")
