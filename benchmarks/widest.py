"""The largest separation: against the yardstick and the published times, and on the bundled places.

    python -m benchmarks.widest FOLDER_OF_TSP_FILES

checks the selections in `records/`. Our times are for the separation and its proof, as are the others'.
"""

import argparse
import csv
import itertools
import json
import math
import runpy
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from benchmarks.measuring import Table, print_table, timed
from emsp_core import Problem, Sites, load_sites, solve
from emsp_core.common.clock import Clock
from emsp_core.questions import goals
from emsp_core.search import Push
from emsp_core.solvers import make_solver

TIME_LIMIT = 300.0
YARDSTICK_LIMIT = 60.0
RECORDS = Path(__file__).with_name("records")


@dataclass(frozen=True)
class Published:
    """Distances were rounded to whole numbers there. A row with no seconds was left open."""

    file: Path
    count: int
    lower: float
    upper: float
    seconds: float | None

    def __str__(self) -> str:
        return f"{self.file.stem}, {self.count} sites"

    def check(self, push: Push) -> None:
        if push.value > self.upper + 1 or push.bound < self.lower - 1:
            raise SystemExit(f"{self}: {push.value} to {push.bound} contradicts {self.lower} to {self.upper}.")


def published(shared: Path) -> list[Published]:
    folder = shared / "instances"
    return [
        Published(
            folder / row["file"],
            int(row["count"]),
            float(row["lower"]),
            float(row["upper"]),
            float(row["seconds"]) if row["seconds"] else None,
        )
        for row in csv.DictReader((folder / "widest.csv").read_text().splitlines())
    ]


def widest(sites: Sites, count: int) -> Push:
    push = Push(Problem(sites, count=count, separation="max"), make_solver(None), Clock(TIME_LIMIT))
    goals.prove(push)
    return push


def tables(shared: Path | None) -> Iterator[Table]:
    if shared is not None:
        yield against_the_yardstick(shared, 5)
    yield places()


def long_tables(shared: Path | None) -> Iterator[Table]:
    if shared is not None:
        yield against_the_yardstick(shared, 10)
        yield against_the_literature([row for row in published(shared) if row.count > 10 and row.seconds])
        yield against_the_literature([row for row in published(shared) if not row.seconds])
        yield check_records(shared / "instances" / "tsplib")


def places() -> Table:
    yield "Largest separation on the sphere", "km", "Separation proved, s", "Spread too, s", "Status"
    for name, count, rules in (
        ("au-postcodes", 20, {}),
        ("au-postcodes", 20, {"group": "state", "max_per_group": 4}),
        ("au-postcodes", 50, {}),
        ("us-towns", 20, {}),
    ):
        problem = Problem(load_sites(name), count=count, separation="max").vary(**rules)
        seconds, result = timed(partial(solve, problem, time_limit=TIME_LIMIT))
        assert result.goal is not None
        proof = result.goal.history[-1].seconds if result.goal.proved else "open"
        yield f"{name}, {count} sites" + ", 4 a state" * bool(rules), result.goal.value, proof, seconds, result.status


def against_the_yardstick(shared: Path, count: int) -> Table:
    yield "Largest separation", "Value", "Published, s", "Yardstick, s", "EMSP, s", "Times the yardstick's speed"
    ratios = []
    for row in (row for row in published(shared) if row.count == count):
        sites = load_sites(row.file)
        ours, push = timed(partial(widest, sites, count))
        row.check(push)
        theirs, value = _yardstick(shared, sites, count)
        if not push.proved or (value is not None and not math.isclose(value, push.value, rel_tol=1e-8)):
            raise SystemExit(f"{row}: expected a proof of {value}, but got {push.value} to {push.bound}.")
        if value is None:
            yield str(row), push.value, row.seconds or "open", f"over {YARDSTICK_LIMIT:g}", ours, ""
        else:
            ratios.append(theirs / ours)
            yield str(row), push.value, row.seconds or "open", theirs, ours, ratios[-1]
    yield "Geometric mean", "", "", "", "", geometric_mean(ratios)


def _yardstick(shared: Path, sites: Sites, count: int) -> tuple[float, float | None]:
    """Its seconds, and its value unless it took too long. It has no time limit, so one is put into its search."""
    search = runpy.run_path(str(shared / "yardstick_widest.py"))["solve"]
    undominated = search.__globals__["undominated"]

    def once() -> float | None:
        deadline = time.perf_counter() + YARDSTICK_LIMIT

        def in_time(*arguments: object) -> object:
            if time.perf_counter() > deadline:
                raise TimeoutError
            return undominated(*arguments)

        search.__globals__["undominated"] = in_time
        try:
            return float(search(sites.coordinates, count))
        except TimeoutError:
            return None

    return timed(once)


def against_the_literature(rows: list[Published]) -> Table:
    yield "Largest separation", "Published", "Published, s", "EMSP", "EMSP, s"
    proved = 0
    for row in rows:
        sites = load_sites(row.file)
        seconds, push = timed(partial(widest, sites, row.count))
        row.check(push)
        proved += push.proved
        if row.seconds is None:
            write_record(row.file, push)
        theirs = f"{row.lower:.0f}" + ("" if row.seconds else f" to {row.upper:.0f}")
        ours = f"{push.value:.1f}" + ("" if push.proved else f" to {push.bound:.1f}")
        yield str(row), theirs, row.seconds or "open", ours, seconds
    yield f"Proved within {TIME_LIMIT:g} s", "", "", f"{proved} of {len(rows)}", ""


def write_record(file: Path, push: Push) -> None:
    """Keeps the selection, unless one at least as good is there. Nodes have the numbers of the instance's file."""
    assert push.best is not None
    path, ceiling = RECORDS / f"{file.stem}-{len(push.best)}.json", push.goal().bound
    if path.exists():
        old = json.loads(path.read_text())
        if (old["separation"], -old["ceiling"]) >= (push.value, -push.bound):
            return
    nodes = sorted(map(int, push.problem.sites.ids[push.best]))
    RECORDS.mkdir(exist_ok=True)
    record = {"instance": file.name, "separation": push.value, "ceiling": ceiling, "nodes": nodes}
    path.write_text(json.dumps(record) + "\n")


def check_records(folder: Path) -> Table:
    """Measures each recorded selection with none of the product's code. A ceiling can be checked only by a search."""
    yield "Recorded selection", "Closest pair", "Ceiling"
    for path in sorted(RECORDS.glob("*.json")):
        record = json.loads(path.read_text())
        lines = (folder / record["instance"]).read_text().partition("NODE_COORD_SECTION")[2].splitlines()
        points = {int(n): (float(x), float(y)) for n, x, y in (row for row in map(str.split, lines) if len(row) == 3)}
        closest = min(math.dist(points[a], points[b]) for a, b in itertools.combinations(record["nodes"], 2))
        if not math.isclose(closest, record["separation"], rel_tol=1e-12):
            raise SystemExit(f"{path.name} claims {record['separation']}, but its closest pair is {closest} apart.")
        yield f"{record['instance']}, {len(record['nodes'])} sites", closest, record["ceiling"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    print_table(check_records(parser.parse_args().folder))
