"""What is peculiar to CBC, a program of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from emsp_core import SolverError
from emsp_core.common.clock import Clock
from emsp_core.solvers import cbc_process
from emsp_core.solvers.cbc import Cbc, logged_bound
from emsp_core.solvers.program import Outcome, Rows
from tests.core.solvers.test_solvers import binary, endless, knapsack

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")
ROOT = Path(__file__).parents[3]


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Makes a script the `cbc` on the PATH."""

    def install(body, name="cbc", greeting="echo CBC; exit"):
        script = tmp_path / name
        script.write_text(f'#!/bin/sh\nif [ "$1" = -quit ]; then {greeting}; fi\n{body}\n')
        script.chmod(0o755)
        return str(script)

    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setitem(sys.modules, "cbcbox", None)
    cbc_process.find_cbc.cache_clear()
    yield install
    cbc_process.find_cbc.cache_clear()


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def searching(parent, before=()):
    """The parent's new child processes, once one has worked long enough to be well into its search."""
    children = [child for child in parent.children() if child not in before]
    try:
        return children if any(child.cpu_times().user > 0.3 for child in children) else []
    except psutil.NoSuchProcess:
        return []


def test_a_stop_keeps_the_best_point_and_leaves_no_process(monkeypatch):
    monkeypatch.setattr(cbc_process, "_GRACE", 30)  # a busy machine must not turn the stop into a kill
    me, seen = psutil.Process(), []
    before = me.children()
    solution = Cbc().solve(endless(), Clock(stop=lambda: bool(seen.extend(searching(me, before)) or seen)))
    assert solution.outcome is Outcome.STOPPED
    assert solution.values is not None
    assert 7 <= solution.bound < 7.01
    assert not any(map(alive, seen))


def test_a_cbc_that_ignores_the_stop_is_killed(stand_in):
    stand_in("trap '' INT; exec sleep 600")
    before = psutil.Process().children()
    solution = Cbc().solve(knapsack(0)[0], Clock(0.2))
    assert (solution.outcome, solution.values, solution.bound) == (Outcome.STOPPED, None, float("inf"))
    assert set(psutil.Process().children()) <= set(before)


def test_what_an_interrupted_cbc_claims_is_not_believed(stand_in):
    stand_in("trap 'echo Infeasible > status.txt; exit' INT; while :; do sleep 0.01; done")
    assert Cbc().solve(knapsack(0)[0], Clock(0.3)).outcome is Outcome.STOPPED


@pytest.mark.slow
def test_cbc_and_its_files_go_when_its_parent_is_killed(tmp_path):
    code = "from tests.core.solvers.test_solvers import *\n"
    code += "make_solver('cbc').solve(endless(), Clock(120))"
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, env=os.environ | {"TMPDIR": str(tmp_path)}) as parent:
        try:
            children = eventually(lambda: searching(psutil.Process(parent.pid)))
            assert list(tmp_path.iterdir())
        finally:
            parent.kill()
    eventually(lambda: not any(map(alive, children)))
    assert not list(tmp_path.iterdir())


def test_the_temporary_folder_may_have_a_space_and_is_left_empty(tmp_path, monkeypatch):
    (folder := tmp_path / "my temp é").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert Cbc().solve(knapsack(0)[0], Clock()).outcome is Outcome.OPTIMAL
    assert not list(folder.iterdir())


def test_a_large_model_is_solved_or_can_be_stopped_while_it_is_written():
    program = binary([1.0] * 400, Rows.of([[1.0] * 400] * 260, upper=3)).relaxed()
    assert Cbc().solve(program, Clock()).bound == pytest.approx(3)
    looks = iter(range(10**9))
    assert Cbc().solve(program, Clock(stop=lambda: next(looks) > 5)).outcome is Outcome.STOPPED


def test_on_windows_cbc_is_given_its_time_limit_after_the_model(monkeypatch):
    monkeypatch.setattr(cbc_process, "_WINDOWS", True)
    monkeypatch.setattr(cbc_process, "_GRACE", 30)  # so that only CBC's own limit can end it with a point
    program, points = knapsack(0)
    assert Cbc().solve(program, Clock(60)).values == pytest.approx(points[-1], abs=1e-6)
    assert Cbc().solve(program.relaxed(), Clock(60)).outcome is Outcome.OPTIMAL
    assert Cbc().solve(endless(), Clock(0.3)).outcome is Outcome.STOPPED


def test_digits_that_the_file_lacks_cost_no_point():
    third = 4000 / 3
    program = binary([1.0], Rows.of([1.0], upper=1)).with_columns([1.0, 1.0], 0, third)
    program = program.with_rows(Rows.of([0, third, third], 2 * third**2))
    assert Cbc().solve(program, Clock()).bound == pytest.approx(2 * third + 1)


def test_a_crash_is_an_error_and_no_proof(stand_in):
    stand_in("exit 139")
    with pytest.raises(SolverError, match="exit code 139"):
        Cbc().solve(knapsack(0)[0], Clock())


def test_cbcbox_comes_before_the_path_and_the_path_before_pulp(stand_in, monkeypatch):
    on_path, boxed = stand_in(""), stand_in("", "boxed")
    assert cbc_process.find_cbc() == on_path
    cbc_process.find_cbc.cache_clear()
    monkeypatch.setitem(sys.modules, "cbcbox", SimpleNamespace(cbc_bin_path=lambda: boxed))
    assert cbc_process.find_cbc() == boxed


def test_a_cbc_that_does_not_run_is_passed_over(stand_in):
    stand_in("", greeting="exit 1")
    assert Cbc().solve(knapsack(0)[0], Clock()).outcome is Outcome.OPTIMAL


def test_with_no_cbc_that_runs_the_message_says_how_to_get_one(stand_in, monkeypatch):
    monkeypatch.setattr("pulp.PULP_CBC_CMD.pulp_cbc_path", stand_in("", greeting="exit 1"))
    with pytest.raises(SolverError, match="pip install cbcbox"):
        Cbc().solve(knapsack(0)[0], Clock())


@pytest.mark.slow
def test_cbc_needs_no_highspy():
    code = "from tests.core.solvers.test_solvers import *\n"
    code += "print(make_solver('cbc').solve(knapsack(0)[0], Clock()).outcome.name)"
    command = [sys.executable, "-c", f"import sys; sys.modules['highspy'] = None; {code}"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout == "OPTIMAL\n"


@pytest.mark.parametrize(
    ("log", "least", "most"),
    [
        ("Continuous objective value is -12.3457 - 0.00 seconds", 12.34575, 12.346),
        ("Lower bound:      -1.234", 1.2345, 1.236),
        ("Cbc0005I Partial search - best objective -1 (best possible -1.2341)\nLower bound:  -1.234", 1.2341, 1.2342),
        ("Cbc0005I Partial search - best objective -1 (best possible -1.1)\nLower bound:  -1.234", 1.2345, 1.236),
        ("Lower bound:      1e+50", float("inf"), float("inf")),
    ],
)
def test_a_bound_from_the_log_is_rounded_up(log, least, most):
    assert least <= logged_bound(log) <= most
