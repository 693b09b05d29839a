"""The memory of a real server and its workers over many different solves: `python -m benchmarks.app_memory`."""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import closing

import psutil

from tests.browser import harness
from tests.browser.tab import Tab


def measure(solves: int = 200, every: int = 25) -> Iterator[tuple[int, float, float]]:
    """The number of solves so far, and the resident megabytes of the server and of all its workers."""
    with tempfile.TemporaryDirectory() as folder, harness.running_server(folder) as server, closing(Tab(server)) as tab:
        process = psutil.Process(server.process.pid)
        for done in range(1, solves + 1):
            tab.slide(20 + 130 * done / solves)  # a new separation each time, so that the cache fills and turns over
            tab.wait_for("Proved best")
            if done % every == 0 or done in (1, solves):
                workers = sum(child.memory_info().rss for child in process.children())
                yield done, process.memory_info().rss / 1e6, workers / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=200)
    print("solves  server MB  workers MB")
    for done, server, workers in measure(parser.parse_args().solves):
        print(f"{done:6}  {server:9.0f}  {workers:10.0f}", flush=True)


if __name__ == "__main__":
    main()
