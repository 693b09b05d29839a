"""One real server and many sessions."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection

import psutil
from playwright.sync_api import expect

from emsp_core import Problem, load_sites, solve
from emsp_core.common import words
from tests.browser.harness import eventually, running_server
from tests.browser.tab import Tab

SLOW = "set=pacific-towns&count=300&separation=2&algorithm=repeated-ilp&solver=cbc&gap=0&time_limit=600"


def cbcs(server):
    found = []
    for child in psutil.Process(server.process.pid).children(recursive=True):
        with suppress(psutil.Error):
            found += [child] if "cbc" in child.name() else []
    return found


def test_the_server_and_its_workers_listen_on_loopback_only(server):
    process = psutil.Process(server.process.pid)
    sockets = [link for member in [process, *process.children()] for link in member.net_connections()]
    assert {link.laddr.ip for link in sockets if link.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_a_session_is_refused_under_a_host_name_that_is_not_ours(server):
    def answer(host):
        upgrade = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
        headers = upgrade | {"Host": host, "Sec-WebSocket-Key": "A" * 22 + "=="}
        with closing(HTTPConnection(server.url.removeprefix("http://"))) as connection:
            connection.request("GET", "/_stcore/stream", headers=headers)
            return connection.getresponse().status

    assert (answer("localhost"), answer("elsewhere.invalid")) == (101, 403)


def test_ten_sessions_dragging_sliders_each_get_their_own_answer(server):
    def analyst(count):
        with closing(Tab(server, f"set=pacific-towns&count={count}")) as tab:
            for separation in (20, 10 * count):
                tab.slide(separation)
            tab.wait_for("Proved best")
            return tab.figures["Average distance"]

    counts, sites = range(5, 15), load_sites("pacific-towns")
    with ThreadPoolExecutor(10) as threads:
        shown = list(threads.map(analyst, counts))
    results = [solve(Problem(sites, count=count, separation=10 * count)) for count in counts]
    assert shown == [words.distance(result.average_distance, "km") for result in results]
    assert len(set(shown)) == 10
    assert len(psutil.Process(server.process.pid).children()) <= 4


def test_closing_the_tabs_ends_their_solves_and_lets_the_queue_move(server):
    workers = len(psutil.Process(server.process.pid).children())
    busy = [Tab(server, SLOW) for _ in range(workers)]
    try:
        eventually(lambda: len(cbcs(server)) == workers)
        waiting = Tab(server, "set=pacific-towns&count=21")
        assert waiting.headline == "In the queue"
    finally:
        for tab in busy:
            tab.close()
    with closing(waiting):
        waiting.wait_for("Proved best")
    eventually(lambda: not cbcs(server))


def test_a_fresh_server_shows_its_navigation_whichever_page_is_opened_first(visit, tmp_path):
    with running_server(tmp_path) as fresh:
        page = visit("compare", server=fresh)
        expect(page.get_by_role("link", name="How it works")).to_be_visible()
        assert page.get_by_test_id("stSidebarNav").count() == 0
        page.close()
