"""The command that reruns the paper's experiments, on a folder of our own making."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from benchmarks import paper, paper_plan, paper_report
from emsp_core import Problem, load_sites
from tests.enumeration import feasible_selections

NAME = "cdp/made_n50_up.txt"
ARGUMENTS = ["--size", "smoke", "--time-limit", "60", "--algorithms", "repeated-ilp", "glover"]


@pytest.fixture
def folder(tmp_path):
    places = [0, 1, 4, 9, 16]
    matrix = "\n".join("\t".join(str(abs(a - b)) for b in places) for a in places)
    (tmp_path / "instances/cdp").mkdir(parents=True)
    (tmp_path / "instances" / NAME).write_text(f"5\n\n6\n\n2\t2\t1\t2\t3\n\n{matrix}\n")
    (tmp_path / "paper.tex").write_text(r"CDP & 50 & 1.11 & 2.22 & 3.33 & 4 & 5 & 6 & \textbf{7.77} & - \\")
    sites = load_sites(tmp_path / "instances" / NAME)
    state_optimum(tmp_path, max(feasible_selections(Problem(sites, **sites.rules)).values()))
    return tmp_path


def state_optimum(folder, value):
    (folder / "instances/optima.csv").write_text(f"file,count,objective,status\n{NAME},,{value},\n")


def run(folder, *more):
    return paper.main([str(folder), *ARGUMENTS, "--out", str(folder / "out"), *more])


@pytest.mark.slow
@pytest.mark.parametrize("workers", ["1", "2"])
def test_it_writes_our_figures_beside_the_paper_s(folder, workers):
    assert run(folder, "--workers", workers) == 0
    report = (folder / "out/paper-smoke/README.md").read_text()
    assert "4 runs: 4 match a known optimum" in report
    assert "| *CPLEX, paper* |  | 1.11 | 2.22 | 3.33 | 7.77 |" in report
    for name in ("profile-CDP-highs.svg", "cuts.svg"):
        assert "repeated-ilp root" in "".join(ElementTree.parse(folder / "out/paper-smoke" / name).getroot().itertext())


def test_it_resumes_after_a_line_that_was_cut_short(folder, capsys):
    run(folder)
    journal = folder / "out/paper-runs.jsonl"
    journal.write_text(journal.read_text()[:-20])
    capsys.readouterr()
    assert run(folder) == 0
    assert [line[:5] for line in capsys.readouterr().err.splitlines()[1:]] == ["[4/4]"]
    assert len(paper.saved_records(journal)) == 4


@pytest.mark.parametrize("stated", [1, 1000, ""])
def test_a_value_that_differs_from_the_optimum_fails_the_run(folder, stated, capsys):
    state_optimum(folder, stated)
    assert run(folder) == 1
    assert "4 are wrong" in capsys.readouterr().out


def test_with_no_known_optimum_runs_check_each_other():
    runs = [
        {"key": "", "instance": "a", "status": status, "objective": objective, "bound": bound, "seconds": 1}
        for status, objective, bound in (("optimal", 10, 10), ("optimal", 9, 9), ("feasible", 8, 12))
    ]
    assert list(paper_report.checked(runs, {}).check) == ["consistent", "WRONG", "unfinished"]


def test_a_folder_with_no_instances_is_bad_input(tmp_path, capsys):
    assert run(tmp_path) == 2
    assert "Name the folder" in capsys.readouterr().err


def test_the_full_size_has_as_many_random_instances_as_the_paper():
    instances = list(paper_plan.instances(Path("nowhere"), paper_plan.SIZES["full"]))
    sets = [instance.test_set for instance in {instance.name: instance for instance in instances}.values()]
    assert [sets.count(name) for name in ("RCDP", "RGDP", "postcodes")] == [150, 300, 5]
