"""The command line as a real process: signals, terminals, pipes and what C libraries print."""

import json
import os
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from emsp_core import load_scenario, save
from tests.enumeration import random_problem
from tests.samples import towns

pty = pytest.importorskip("pty")
EMSP = [sys.executable, "-m", "emsp_core"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
PATIENCE = 120


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    towns().table.to_csv("towns.csv", index=False)
    save(random_problem(0, "crooked", [], "free", 120), "hard.json")  # 30 of these take long to prove


def run(*arguments, command=EMSP, **environment):
    return subprocess.run([*command, *arguments], capture_output=True, env=ENVIRONMENT | environment, timeout=PATIENCE)


def interrupt(arguments, ready, number=signal.SIGINT):
    """Signals the whole process group, as a terminal does, once `ready(screen, children)` is true."""
    terminal, its_end = pty.openpty()
    settings = {"stdout": subprocess.PIPE, "stderr": its_end, "env": ENVIRONMENT, "start_new_session": True}
    with subprocess.Popen([*EMSP, *arguments.split()], **settings) as process:
        try:
            screen, children, deadline = b"", [], time.monotonic() + PATIENCE
            while not ready(screen, children):
                assert process.poll() is None and time.monotonic() < deadline, screen
                screen += os.read(terminal, 65536) if select.select([terminal], [], [], 0.1)[0] else b""
                children = psutil.Process(process.pid).children(recursive=True)
            os.killpg(process.pid, number)
            out, _ = process.communicate(timeout=PATIENCE)
            while select.select([terminal], [], [], 0)[0]:
                screen += os.read(terminal, 65536)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            os.close(terminal)
            os.close(its_end)
    assert b"Traceback" not in screen, screen.decode()
    assert out, screen.decode()
    psutil.wait_procs(children, timeout=5)
    assert [child for child in children if child.is_running() and child.status() != psutil.STATUS_ZOMBIE] == []
    return process.returncode, json.loads(out), screen.decode()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "number"), [("highs", signal.SIGINT), ("scip", signal.SIGINT), ("highs", signal.SIGTERM)]
)
def test_a_stop_signal_gives_the_best_so_far_under_a_progress_line(solver, number):
    line = f"solve hard.json --count 30 --solver {solver} --json --out best.json"
    code, document, screen = interrupt(line, lambda screen, _: screen.count(b"Best") > 5, number)
    assert (code, document["status"], len(document["selected"])) == (0, "feasible", 30)
    assert document["bound"] > document["objective"]
    assert list(load_scenario("best.json").result.selected) == document["selected"]
    *drawn, cleared, after = screen.replace("\r\n", "\n").split("\r")
    assert "gap" in drawn[-1]
    assert (cleared.strip(), after) == ("", "Wrote best.json\n")


@pytest.mark.slow
def test_ctrl_c_while_cbc_runs_beside_its_guard_gives_the_best_so_far():
    line = "solve hard.json --count 30 --solver cbc --algorithm repeated-ilp --json"
    code, document, _ = interrupt(line, lambda screen, children: b"Best" in screen and len(children) > 1)
    assert (code, document["status"], len(document["selected"])) == (0, "feasible", 30)


@pytest.mark.slow
def test_ctrl_c_ends_a_sweep_on_workers_with_one_result_per_value():
    line = "sweep hard.json --counts 1,30,31,32 --workers 2 --json"
    code, documents, _ = interrupt(line, lambda screen, _: b"1 of 4 solved" in screen)
    assert (code, [one["count"] for one in documents]) == (0, [1, 30, 31, 32])
    assert [one["status"] == "optimal" for one in documents] == [True, False, False, False]


@pytest.mark.slow
def test_standard_output_holds_only_the_document_whatever_a_solver_prints():
    noisy = """
import ctypes, os, sys
from emsp_core import cli
from emsp_core import algorithms
real = algorithms.run
def run(*arguments, **keywords):
    print("from Python")
    ctypes.CDLL(None).printf(b"from C")
    os.system("echo from a child")
    return real(*arguments, **keywords)
algorithms.run = run
sys.exit(cli.main())
"""
    done = run("solve", "towns.csv", "--count", "3", "--json", command=[sys.executable, "-c", noisy])
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "optimal")
    assert all(noise in done.stderr for noise in (b"from Python", b"from C", b"from a child"))


@pytest.mark.slow
def test_off_a_terminal_there_is_no_progress_line_and_any_name_can_be_printed():
    done = run("solve", "towns.csv", "--count", "8", PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"?taki" in done.stdout


def test_bad_input_exits_2_with_one_line():
    done = run("solve", "towns.csv", "--json")
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1)


@pytest.mark.slow
def test_a_closed_pipe_gives_no_stack_trace_and_the_file_is_still_written():
    reading, writing = os.pipe()
    os.close(reading)
    command = [*EMSP, "solve", "towns.csv", "--count", "3", "--out", "a.csv"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, env=ENVIRONMENT, timeout=PATIENCE)
    os.close(writing)
    assert (done.stderr, Path("a.csv").exists()) == (b"Wrote a.csv\n", True)


@pytest.mark.slow
def test_a_plain_solve_loads_no_heavy_package():
    done = run("solve", "towns.csv", "--count", "3", command=[sys.executable, "-X", "importtime", "-m", "emsp_core"])
    loaded = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert "numpy" in loaded
    assert loaded.isdisjoint({"streamlit", "emsp_ui", "geopandas", "pyogrio", "openpyxl", "altair", "dask", "jinja2"})


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_import_none_of_the_heavy_libraries(flag):
    done = run(flag, command=[sys.executable, "-X", "importtime", "-m", "emsp_core"])
    assert done.returncode == 0
    assert b"argparse" in done.stderr
    assert b"numpy" not in done.stderr


def test_ctrl_c_during_the_imports_gives_no_traceback():
    command = [sys.executable, "-X", "importtime", "-m", "emsp_core", "solve", "hard.json", "--count", "30"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=ENVIRONMENT) as process:
        next(line for line in process.stderr if b"numpy" in line)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert (process.returncode, b"Traceback" in rest, b"Stopped." in rest) == (4, False, True)
