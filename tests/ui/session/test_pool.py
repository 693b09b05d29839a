"""The worker pool, with real processes."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import psutil
import pytest

from emsp_core import Problem, solve
from emsp_core.readers.generate import random_sites
from emsp_ui.session import pool as pools
from emsp_ui.session.pool import OUT_OF_MEMORY, UNEXPECTED, WORKER_LOST, CachingPool, Job
from tests.browser.harness import ROOT, eventually
from tests.enumeration import assert_matches_enumeration, random_problem
from tests.ui.session import work


@pytest.fixture(scope="module")
def pool():
    running = CachingPool(1)
    yield running
    running.close()


def finished(job):
    assert job.wait(90)
    return job


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_ten_jobs_at_once_each_get_their_own_right_answer(pool):
    problems = [random_problem(seed) for seed in range(10)]
    for problem, job in zip(problems, [pool.submit(Job(solve, problem)) for problem in problems], strict=True):
        result = finished(job).value
        assert result.problem.sites is problem.sites
        assert_matches_enumeration(result)
        assert job.updates[-1].lower == result.objective


def test_a_call_made_before_comes_back_finished(pool):
    first = finished(pool.submit(Job(work.stamp, "again")))
    again = pool.submit(Job(work.stamp, "again"))
    assert again.finished and again.value == first.value


def test_the_cache_forgets_its_oldest_results(pool):
    first = finished(pool.submit(Job(work.stamp, "oldest")))
    for tag in range(pools.CACHE_ENTRIES):
        finished(pool.submit(Job(work.stamp, tag)))
    assert finished(pool.submit(Job(work.stamp, "oldest"))).value != first.value


def test_the_cache_key_follows_the_data_and_the_settings_only():
    def key(sites, count=3, **options):
        return Job(solve, Problem(sites, count=count), **options).key

    sites = random_sites(9)
    assert key(sites, gap=0.1, solver="cbc") == key(random_sites(9), solver="cbc", gap=0.1)
    moved, renamed = replace(sites, coordinates=sites.coordinates * 2), replace(sites, label="private.csv")
    assert len({key(sites), key(moved), key(renamed), key(sites, count=4), key(sites, gap=0.1)}) == 5


def test_sites_are_sent_to_a_worker_once(pool):
    sites = random_sites(20, seed=5)
    assert [finished(pool.submit(Job(work.times_seen, sites, tag))).value for tag in range(3)] == [1, 2, 3]


def test_any_number_of_sites_may_be_anywhere_in_a_call_and_its_updates(pool):
    places = {f"kind {seed}": random_sites(5, seed=seed) for seed in range(9)}
    job = finished(pool.submit(Job(work.echo, places=places)))
    for answer in (job.value, *job.updates):
        assert all(answer[kind] is sites for kind, sites in places.items())
    assert len(job.updates) == 1


def test_an_error_that_cannot_be_pickled_is_logged_and_the_worker_goes_on(pool, caplog):
    assert finished(pool.submit(Job(work.fail_oddly))).error == UNEXPECTED
    assert "fail_oddly" in caplog.text
    assert finished(pool.submit(Job(work.stamp, "next"))).value


def test_waiting_jobs_know_their_place_and_move_up(pool):
    running, first, second = (pool.submit(Job(work.until_stopped, tag)) for tag in "abc")
    assert [job.position for job in (running, first, second)] == [0, 1, 2]
    first.stop()
    assert finished(first).value is None and not first.updates
    eventually(lambda: second.position == 1)
    second.stop()
    running.stop()
    finished(running)


def test_a_stopped_job_is_not_cached(pool):
    for _ in range(2):
        job = pool.submit(Job(work.until_stopped, "twice"))
        eventually(lambda job=job: job.updates)
        assert not job.finished
        job.stop()
        finished(job)


@pytest.mark.slow
def test_a_job_whose_tab_has_gone_is_stopped(pool):
    job = Job(work.until_stopped, "orphan")
    job.wanted = lambda: False
    assert finished(pool.submit(job)).abandoned


def test_our_own_errors_reach_the_page_in_their_words(pool):
    job = finished(pool.submit(Job(solve, Problem(random_sites(2000), count=5), algorithm="glover")))
    assert "Use the algorithm auto" in job.error


def test_running_out_of_memory_gives_a_plain_message(pool):
    assert finished(pool.submit(Job(work.exhaust_memory))).error == OUT_OF_MEMORY


@pytest.mark.slow
def test_a_job_that_ignores_stop_is_killed_with_its_child_and_keeps_its_updates(pool):
    job = pool.submit(Job(work.deaf_with_a_child))
    pids = eventually(lambda: job.updates)[0]
    job.stop()
    assert finished(job).error is None and job.updates == [pids]
    eventually(lambda: all(map(gone, pids)))


@pytest.mark.slow
def test_a_killed_worker_gives_a_plain_message_and_the_next_job_works(pool):
    job = pool.submit(Job(work.deaf_with_a_child))
    worker, child = eventually(lambda: job.updates)[0]
    os.kill(worker, signal.SIGKILL)
    assert finished(job).error == WORKER_LOST
    eventually(lambda: gone(child))
    assert_matches_enumeration(finished(pool.submit(Job(solve, random_problem(11)))).value)


@pytest.mark.slow
def test_no_worker_or_cbc_or_temporary_file_outlives_a_killed_server(tmp_path):
    script = """
from emsp_core import Problem
from emsp_core import solve
from emsp_core.readers.generate import random_sites
from emsp_ui.session.pool import CachingPool, Job
CachingPool(1).submit(Job(solve, Problem(random_sites(120), count=20), algorithm="glover", solver="cbc")).wait()
"""
    folder = tmp_path / "with a space"
    folder.mkdir()
    server = subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, env={**os.environ, "TMPDIR": str(folder)})

    def family_with_cbc():
        try:
            family = psutil.Process(server.pid).children(recursive=True)
            solving = any("cbc" in child.name() and sum(child.cpu_times()[:2]) > 0.2 for child in family)
        except psutil.Error:
            return None
        return solving and family

    try:
        family = eventually(family_with_cbc)
    finally:
        server.kill()
        server.wait()
    eventually(lambda: all(gone(child.pid) for child in family))
    assert not list(folder.iterdir())
