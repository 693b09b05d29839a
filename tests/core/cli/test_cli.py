"""The command line, run in this process. test_process.py has what needs a process of its own."""

import shlex
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from emsp_core import Problem, SolverError, load_problem, load_scenario, load_sites, save, solve
from emsp_core.cli import main
from emsp_core.readers.datasets import DATASETS
from tests.enumeration import feasible_selections, random_problem
from tests.samples import towns

EVERY_RULE = Path(__file__).parents[2] / "scenarios" / "format-1-every-rule.json"


def best(**rules):
    return pytest.approx(max(feasible_selections(Problem(towns(), **rules)).values()))


def test_the_json_document_has_every_promised_key(emsp):
    document, _ = emsp("solve towns.csv --count 3 --separation 500 --solver cbc --json")
    assert set(document) == {
        *("status", "objective", "bound", "gap", "selected", "closest_pair", "unit", "sites", "algorithm"),
        *("solver", "seconds", "history", "warnings", "explanation", "separation"),
        *("existing", "covered", "covered_share", "farthest", "score", "goal"),
    }
    expected = {"status": "optimal", "unit": "km", "sites": 8, "algorithm": "auto", "solver": "cbc"}
    assert {key: document[key] for key in expected} == expected
    assert set(document["selected"]) < set(towns().ids)
    assert set(document["history"][0]) == {"seconds", "lower", "upper", "cuts"}


@pytest.mark.parametrize(
    ("flags", "rules"),
    [
        ("--min-count 2 --max-count 4", {"min_count": 2, "max_count": 4}),
        ("--separation 1000", {"separation": 1000}),
        ("--separation 1000 --separation-rule neighbourhood", {"separation": 1000, "separation_rule": "neighbourhood"}),
        ("--count 3 --distance euclidean", {"count": 3, "distance": "euclidean"}),
        ("--capacity beds --max-capacity 40%", {"capacity": "beds", "max_capacity": 80.8}),
        (
            "--capacity beds --min-capacity 90 --cost rent --budget 18",
            {"capacity": "beds", "min_capacity": 90, "cost": "rent", "budget": 18},
        ),
        (
            "--count 4 --include 0100,0200 --include 0400 --exclude 0700",
            {"count": 4, "include": ["0100", "0200", "0400"], "exclude": ["0700"]},
        ),
        ("--group zone --min-per-group 1 --max-per-group 2", {"group": "zone", "min_per_group": 1, "max_per_group": 2}),
        (
            "--count 4 --group zone --quota east=3..,west=0 --quota middle=..1",
            {"count": 4, "group": "zone", "quotas": {"east": (3, None), "west": (0, 0), "middle": (None, 1)}},
        ),
        ("--count 3 --algorithm repeated-ilp --lp-tangents root --gap 1e-7 --time-limit 600", {"count": 3}),
    ],
)
def test_rule_options_give_the_best_selection_under_those_rules(emsp, flags, rules):
    assert emsp(f"solve towns.csv {flags} --json")[0]["objective"] == best(**rules)


def test_unit_costs_give_each_site_a_throughput(emsp):
    flags = "--capacity beds --min-capacity 60 --cost rent --unit-cost wage --budget 60"
    document, _ = emsp(f"solve towns.csv {flags} --json")
    assert list(document["throughput"]) == document["selected"]
    assert sum(document["throughput"].values()) == 60


def test_reader_options_override_what_is_detected(emsp):
    with pd.ExcelWriter("book.xlsx") as book:
        towns().table.head(3).to_excel(book, sheet_name="few", index=False)
        towns().table.rename(columns={"lat": "a", "lon": "b"}).to_excel(book, sheet_name="all", index=False)
    document, _ = emsp("solve book.xlsx --sheet all --lat a --lon b --id beds --name zone --count 2 --json")
    assert (document["objective"], document["selected"]) == (best(count=2), ["15", "12"])
    assert emsp("solve towns.csv --coordinates beds,rent,wage --count 2 --json")[0]["unit"] == "units"


def test_a_layer_and_a_crs_can_be_named(emsp):
    frame = solve(Problem(towns(), count=8)).to_geodataframe()
    frame.head(3).to_file("two.gpkg", layer="few")
    frame.to_file("two.gpkg", layer="all")
    assert emsp("solve two.gpkg --layer all --count 2 --json")[0]["sites"] == 8
    frame.to_crs(3577).get_coordinates().to_csv("albers.csv", index=False)
    assert emsp("solve albers.csv --crs EPSG:3577 --count 2 --json")[0]["objective"] == best(count=2)


def test_a_benchmark_file_brings_its_rules_and_options_replace_them(emsp):
    Path("cdp.txt").write_text("3\n\n10\n\n5\t5\t5\n\n0\t3\t4\n3\t0\t5\n4\t5\t0\n")
    assert emsp("solve cdp.txt --json")[0]["objective"] == 5
    assert emsp("solve cdp.txt --max-capacity 15 --json")[0]["objective"] == 12


def test_the_text_gives_the_verdict_the_rules_and_the_sites(emsp):
    out, errors = emsp("solve towns.csv --count 2 --separation 100 --include 0700")
    assert out.startswith("Proved best\n")
    assert "No two sites closer than 100 km" in out
    assert ["0700", "Perth", "-31.9500", "115.8600"] in [line.split() for line in out.splitlines()]
    assert errors == ""


def test_a_files_escape_codes_do_not_reach_the_terminal(emsp):
    Path("odd.csv").write_text("id,name,lat,lon\n1,\x1b[2Jgone,-30,140\n2,b,-31,141\n")
    out, _ = emsp("solve odd.csv --count 2")
    assert "gone" in out
    assert "\x1b" not in out


def test_rows_left_out_are_told_once_on_standard_error_and_are_in_the_document(emsp):
    Path("holes.csv").write_text("id,lat,lon\n1,-30,140\n2,,\n3,-31,141\n")
    document, errors = emsp("solve holes.csv --count 2 --json")
    assert errors == f"warning: {document['warnings'][0]}\n"


def test_an_impossible_problem_exits_3_and_suggests_options_that_work(emsp):
    out, errors = emsp("solve towns.csv --count 6 --separation 2000 --out none.csv --out why.html", 3)
    suggestions = [line[line.rindex("[") + 1 : -1] for line in out.splitlines() if line.endswith("]")]
    assert suggestions
    for flags in suggestions:
        emsp(f"solve towns.csv --count 6 --separation 2000 {flags}")
    assert "Did not write none.csv" in errors
    assert (Path("none.csv").exists(), Path("why.html").exists()) == (False, True)
    document, _ = emsp("solve towns.csv --count 6 --separation 2000 --json", 3)
    assert (document["status"], document["objective"], document["selected"]) == ("infeasible", None, [])
    assert document["explanation"]


def test_stopping_with_no_selection_exits_4(emsp):
    document, _ = emsp(f"solve {shlex.quote(str(EVERY_RULE))} --count 3 --time-limit 0 --json", 4)
    assert (document["status"], document["objective"], document["gap"]) == ("unknown", None, None)


def test_the_largest_separation_is_reported(emsp):
    space = Problem(towns()).space
    widest = max(
        space.closest_pair(pd.array(one).to_numpy())[0] for one in feasible_selections(Problem(towns(), count=3))
    )
    document, _ = emsp("solve towns.csv --count 3 --separation max --json")
    assert [document[key] for key in ("separation", "separation_ceiling", "closest_pair")] == [
        pytest.approx(widest)
    ] * 3
    assert "The largest possible separation is" in emsp("solve towns.csv --count 3 --separation max")[0]


def test_alternatives_differ_by_as_much_as_asked(emsp):
    document, _ = emsp("solve towns.csv --count 3 --alternatives 2 --differ 2 --json")
    assert [len(set(one["selected"]) - set(document["selected"])) >= 2 for one in document["alternatives"]] == [
        True
    ] * 2
    assert "% less spread. Adds " in emsp("solve towns.csv --count 3 --alternatives 1")[0]


def test_why_not_gives_the_best_selection_with_the_site_and_its_cost(emsp):
    document, _ = emsp("solve towns.csv --count 3 --why-not 0500 --json")
    answer = document["why_not"]
    assert answer["result"]["objective"] == best(count=3, include=["0500"])
    assert answer["loss_percent"] == pytest.approx(100 * (1 - answer["result"]["objective"] / document["objective"]))
    assert set(answer["displaced"]) == set(document["selected"]) - set(answer["result"]["selected"])
    assert "#N/A (0500). Drops" in emsp("solve towns.csv --count 3 --why-not 0500")[0]
    assert "already chosen" in emsp("solve towns.csv --count 3 --why-not 0700")[0]
    assert "no selection keeps" in emsp("solve towns.csv --separation 900 --include 0100 --why-not 0200")[0]


@pytest.mark.parametrize(
    ("flags", "rule", "values", "rules"),
    [
        ("--count 5 --separations 1000,0,500", "separation", [1000, 0, 500], {"count": 5}),
        ("--count 2 --separations 0:0.3:0.1", "separation", [0, 0.1, 0.2, 0.3], {"count": 2}),
        ("--counts 2:4:1", "count", [2, 3, 4], {}),
        ("--cost rent --budgets 10,50%", "budget", [10, 20.375], {"cost": "rent"}),
    ],
)
def test_a_sweep_prints_one_result_per_value_in_the_order_given(emsp, flags, rule, values, rules):
    documents, _ = emsp(f"sweep towns.csv {flags} --json")
    assert [one[rule] for one in documents] == values
    assert [one["objective"] for one in documents] == [best(**rules, **{rule: value}) for value in values]


def test_a_sweep_exits_3_only_if_no_value_works(emsp):
    out, _ = emsp("sweep towns.csv --count 3 --separations 0,100,9000 --alternatives 1")
    for expected in ("Proved best", "No selection keeps", "In all 2 selections", "Nearly as good at separation 100 km"):
        assert expected in out
    emsp("sweep towns.csv --count 3 --separations 8000,9000", 3)


def test_a_sweep_is_written_to_files(emsp):
    emsp("sweep towns.csv --count 3 --separations 9000,0 --out s.csv --out s.json --out s.html")
    assert list(pd.read_csv("s.csv").separation) == [9000, 0]
    assert [point.status for point in load_scenario("s.json").sweep] == ["infeasible", "optimal"]
    assert "How the separation changes" in Path("s.html").read_text("utf-8")


def test_out_writes_each_file_and_a_scenario_solves_again_with_its_options(emsp):
    first, _ = emsp("solve towns.csv --count 3 --solver cbc --time-limit 600 --out a.JSON --out b.xlsx --json")
    assert list(load_sites("b.xlsx").ids) == first["selected"]
    Path("towns.csv").unlink()
    again, _ = emsp("solve a.JSON --json")
    assert (again["selected"], again["solver"]) == (first["selected"], "cbc")
    changed, _ = emsp("solve a.JSON --max-count 2 --solver highs --out a.JSON --json")
    assert (changed["objective"], changed["solver"]) == (best(max_count=2), "highs")
    assert load_problem("a.JSON").max_count == 2


def test_a_stored_proof_is_not_believed(emsp):
    poor = solve(Problem(towns(), count=2, include=["0100", "0200"]))
    save(replace(poor, problem=Problem(towns(), count=2)), "lie.json")
    assert emsp("solve lie.json --json")[0]["objective"] == best(count=2)


def test_a_scenarios_time_limit_and_missing_solver_are_left_behind(emsp):
    save(Problem(towns(), count=3), "a.json", options={"time_limit": 0, "solver": "gone"})
    document, errors = emsp("solve a.json --json")
    assert document["status"] == "optimal"
    assert "gone, is not installed" in errors


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "solve"),
        ("solve", "SOURCE"),
        ("solve nowhere.csv --count 2", "nowhere.csv"),
        ("solve . --count 2", "folder"),
        ("solve towns.csv", "--count"),
        ("solve towns.csv --min-count 2", "--count"),
        ("solve towns.csv --separation max", "--count"),
        ("solve towns.csv --coun 2", "--coun"),
        ("solve towns.csv --count 2.5", "whole number"),
        ("solve towns.csv --count 0", "at least 1"),
        ("solve towns.csv --count 9", "8 sites"),
        ("solve towns.csv --count 2 --max-count 3", "not both"),
        ("solve towns.csv --separation 100km", "no unit"),
        ("solve towns.csv --separation nan", "--separation"),
        ("solve towns.csv --separation -5", "at least 0"),
        ("solve towns.csv --count 2 --gap 2", "gap"),
        ("solve towns.csv --count 2 --time-limit -1", "--time-limit"),
        ("solve towns.csv --count 2 --solver gurobi", "highs"),
        ("solve towns.csv --count 2 --algorithm quadratic --solver cbc", "scip"),
        ("solve towns.csv --cost price --budget 5", "'rent'"),
        ("solve towns.csv --cost name --budget 5", "'name'"),
        ("solve towns.csv --cost rent --budget lots", "20%"),
        ("solve towns.csv --budget 5", "cost column"),
        ("solve towns.csv --count 2 --include 100", "'100'"),
        ("solve towns.csv --count 2 --include 0100 --exclude 0100", "'0100'"),
        ("solve towns.csv --count 2 --group zone --quota east", "MIN..MAX"),
        ("solve towns.csv --count 2 --group zone --quota north=1..2", "'north'"),
        ("solve towns.csv --count 2 --group zone --quota east=1.. --quota east=..2", "two quotas"),
        ("solve towns.csv --count 2 --differ 2", "--alternatives"),
        ("solve towns.csv --count 2 --lat height", "height"),
        ("solve saved.json --lat a", "'lat'"),
        ("solve cut.json", "cut short"),
        ("sweep towns.csv --count 2", "--separations"),
        ("sweep towns.csv --count 2 --separations ,", "0,50,100"),
        ("sweep towns.csv --count 2 --separations 0:9:0", "step"),
        ("sweep towns.csv --count 2 --separations 0:1e300:1e-300", "larger step"),
        ("sweep towns.csv --count 2 --separations 0,5 --separation 5", "Leave out --separation"),
        ("sweep towns.csv --counts 2,3 --max-count 5", "Leave out --max-count"),
        ("sweep towns.csv --counts 2,30", "8 sites"),
        ("sweep towns.csv --counts 2,3 --workers 0", "--workers"),
        ("app --port 70000", "65535"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_no_output(emsp, line, cause):
    Path("saved.json").write_bytes(EVERY_RULE.read_bytes())
    Path("cut.json").write_bytes(EVERY_RULE.read_bytes()[:900])
    out, errors = emsp(line, 2)
    assert out == ""
    assert errors.startswith("error: ")
    assert cause in errors


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("towns.csv --out a.pdf", ".xlsx"),
        ("towns.csv --out nowhere/a.csv", "no folder"),
        ("towns.csv --out towns.csv/a.csv", "no folder"),
        (f"towns.csv --out {'a' * 300}.csv", "Cannot write"),
        ("towns.csv --out ./towns.csv", "overwrite"),
        ("matrix.json --out a.gpkg", "no positions"),
        ("towns.csv --why-not 0900", "'0900'"),
    ],
)
def test_what_would_waste_a_solve_is_refused_before_it(emsp, monkeypatch, line, cause):
    save(random_problem(0, "matrix", []), "matrix.json")
    monkeypatch.setattr("emsp_core.algorithms.run", lambda *_, **__: pytest.fail("It began to solve."))
    assert cause in emsp(f"solve {line} --count 2", 2)[1]


@pytest.mark.parametrize(("fault", "cause"), [(SolverError("It broke."), "It broke."), (MemoryError(), "memory")])
def test_a_fault_that_is_not_the_users_exits_1_with_a_message(emsp, monkeypatch, fault, cause):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr("emsp_core.algorithms.run", fail)
    assert cause in emsp("solve towns.csv --count 2", 1)[1]


def test_datasets_lists_every_bundled_set_with_its_source(emsp):
    out = " ".join(emsp("datasets")[0].split())
    assert all(name in out and about.credit in out for name, about in DATASETS.items())
    assert [one["name"] for one in emsp("datasets --json")[0]] == list(DATASETS)


@pytest.mark.parametrize(("flags", "address"), [("", ("127.0.0.1", 8501)), ("--host ::1 --port 9000", ("::1", 9000))])
def test_app_serves_on_loopback_unless_told_otherwise(emsp, monkeypatch, flags, address):
    served = []
    monkeypatch.setattr("emsp_core.cli.app.serve", lambda *given: served.append(given) or 0)
    emsp(f"app {flags}")
    assert served == [address]


@pytest.mark.parametrize("command", ["solve", "sweep", "check", "datasets", "app"])
def test_each_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert capsys.readouterr().out.startswith(f"usage: emsp {command}")


def test_one_file_that_cannot_be_written_costs_neither_the_others_nor_the_result(emsp, monkeypatch):
    monkeypatch.setattr("emsp_core.exports.geodata.to_file", lambda *_: 1 / 0)
    document, errors = emsp("solve towns.csv --count 2 --json --out a.gpkg --out b.csv", 1)
    assert "Could not make the .gpkg file" in errors
    assert pd.read_csv("b.csv", dtype=str)["id"].tolist() == document["selected"]
