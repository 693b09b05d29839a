import os
import signal
import socket
import subprocess
import sys

import psutil
import pytest

from emsp_core import InputError, SolverError, sweep
from emsp_core.workers import batch
from emsp_core.workers.batch import run_tasks
from tests.core.workers import tasks
from tests.enumeration import assert_matches_enumeration, random_problem

pytestmark = pytest.mark.slow  # each starts processes
PROBLEM = random_problem(4, layout="plane", rules=["quota"], count="free", n=11)
SEPARATIONS = list(range(0, 80, 8))


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


_OTHERS = set()


@pytest.fixture(scope="module", autouse=True)
def others():
    """The app's pool outlives the tests that start it."""
    _OTHERS.update(psutil.Process().children())


def local_workers():
    children = set(psutil.Process().children()) - _OTHERS
    return [
        one for one in children if one.status() != psutil.STATUS_ZOMBIE and "workers.worker" in " ".join(one.cmdline())
    ]


def assert_whole(results):
    assert [result.problem.separation for result in results] == SEPARATIONS
    for result in results:
        assert result.problem.sites is PROBLEM.sites
        assert_matches_enumeration(result)


def test_shared_data_reaches_each_local_worker_once():
    outcomes = dict(run_tasks(tasks.count_arrivals, tasks.Counted(), range(8), workers=2))
    assert sorted(outcomes) == list(range(8))
    assert {arrivals for _, arrivals in outcomes.values()} == {1}
    assert len({pid for pid, _ in outcomes.values()} - {os.getpid()}) == 2
    assert not local_workers()


def test_a_task_whose_local_worker_dies_is_run_again(tmp_path):
    assert dict(run_tasks(tasks.die_once, tmp_path, range(5), workers=2)) == {k: k * k for k in range(5)}
    assert (tmp_path / "died").exists()


def test_a_task_that_kills_every_worker_is_an_error(monkeypatch):
    monkeypatch.setattr(batch, "_TRIES", 2)
    with pytest.raises(SolverError, match="ended its worker"):
        list(run_tasks(tasks.die, None, [1], workers=2))


def test_an_error_in_a_worker_reaches_the_caller():
    with pytest.raises(InputError, match="Task 7 is bad"):
        list(run_tasks(tasks.refuse, None, [7], workers=2))
    assert not local_workers()


@pytest.mark.parametrize("on_dask", [False, True])
def test_stop_reaches_running_tasks_and_starts_no_more(on_dask, tmp_path, request):
    where = {"scheduler": request.getfixturevalue("cluster").scheduler_address} if on_dask else {"workers": 2}
    outcomes = run_tasks(tasks.wait_for_stop, tmp_path, range(9), stop=lambda: len(os.listdir(tmp_path)) == 2, **where)
    assert dict(outcomes) == {0: "best so far", 1: "best so far"}
    assert not local_workers()


def test_leaving_a_batch_early_leaves_no_process(tmp_path):
    outcomes = run_tasks(tasks.wait_for_stop, tmp_path, ["slow", "quick", "slow"], workers=2)
    assert next(outcomes)[0] == "quick"
    outcomes.close()
    assert not local_workers()


def test_a_local_worker_killed_in_a_sweep_loses_no_result():
    killed = []

    def kill_one(result):
        if not killed:
            killed.append(local_workers()[0])
            killed[0].kill()

    assert_whole(sweep(PROBLEM, separations=SEPARATIONS, workers=2, on_result=kill_one))
    assert killed


def test_ctrl_c_in_a_sweep_keeps_what_is_done_and_leaves_no_process():
    def press_ctrl_c(result):
        assert local_workers()
        raise KeyboardInterrupt

    results = sweep(PROBLEM, separations=SEPARATIONS, workers=2, on_result=press_ctrl_c, explain=False)
    assert [result.status for result in results].count("unknown") == len(SEPARATIONS) - 1
    assert not local_workers()


def test_a_script_needs_no_main_guard_to_sweep_on_workers(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import numpy, emsp_core\n"
        "problem = emsp_core.Problem(numpy.array([[0, 0], [3, 4], [1, 1]]), count=2)\n"
        "print(emsp_core.sweep(problem, separations=[0], workers=2)[0].objective)\n"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    assert subprocess.check_output([sys.executable, script], env=environment, text=True).strip() == "5.0"


def test_the_work_and_its_classes_may_be_in_the_script(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from emsp_core.workers.batch import run_tasks\n"
        "class Amount(int): ...\n"
        "def work(shared, task, stop): return Amount(shared + task)\n"
        "if __name__ == '__main__':\n"
        "    [(_, total)] = run_tasks(work, Amount(2), [Amount(3)], workers=2)\n"
        "    print(total, isinstance(total, Amount))\n"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    assert subprocess.check_output([sys.executable, script], env=environment, text=True).strip() == "5 True"


def test_on_windows_a_worker_is_in_a_group_that_ctrl_c_does_not_reach(monkeypatch):
    flags, start = [], subprocess.Popen

    def as_on_windows(*command, creationflags=0, **options):
        flags.append(creationflags)
        return start(*command, **options)

    monkeypatch.setattr("emsp_core.workers.handle._WINDOWS", True)
    monkeypatch.setattr(subprocess, "Popen", as_on_windows)
    assert len(dict(run_tasks(tasks.count_arrivals, None, [1], workers=2))) == 1
    assert flags == [0x200]  # CREATE_NEW_PROCESS_GROUP, for the one worker that one task needs
    assert not local_workers()


def test_shared_data_reaches_each_dask_worker_once(cluster):
    outcomes = dict(run_tasks(tasks.count_arrivals, tasks.Counted(), range(8), scheduler=cluster.scheduler_address))
    assert sorted(outcomes) == list(range(8))
    assert {arrivals for _, arrivals in outcomes.values()} == {1}


def test_a_dask_worker_killed_in_a_sweep_loses_no_result(cluster):
    victim, heard = cluster.workers[0].pid, []

    def kill_one(result):
        heard.append(result)
        if len(heard) == 2:
            os.kill(victim, signal.SIGKILL)

    assert_whole(sweep(PROBLEM, separations=SEPARATIONS, scheduler=cluster.scheduler_address, on_result=kill_one))
    assert len(heard) == len(SEPARATIONS)


def test_a_task_whose_dask_worker_dies_is_run_again(cluster, tmp_path):
    outcomes = run_tasks(tasks.die_once, tmp_path, range(5), scheduler=cluster.scheduler_address)
    assert dict(outcomes) == {k: k * k for k in range(5)}
    assert (tmp_path / "died").exists()


def test_an_address_with_no_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("emsp_core.workers.cluster._CONNECT", 0.3)
    with socket.socket() as ours:  # bound but not listening, so nobody else can have the port
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            sweep(PROBLEM, separations=[0], scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"emsp\[dask\]"):
        sweep(PROBLEM, separations=[0], scheduler="unused")
