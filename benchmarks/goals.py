"""The goals that are sums, and the least radius: known values against the yardstick, and large sets under a limit."""

import csv
import math
import runpy
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import workloads
from benchmarks.measuring import Table, peak_megabytes, timed
from emsp_core import Problem, Sites, load_sites, solve
from emsp_core.common.clock import Clock
from emsp_core.questions import goals
from emsp_core.readers.generate import random_sites
from emsp_core.search import Push
from emsp_core.solvers import make_solver

QUICK = 5.0  # seconds: a yardstick that needs more is run only for the long tables
SLOW = 100.0  # and where it needs more than this, so are we
TIME_LIMIT = 10.0
PEOPLE = {"cover_weight": "population"}


@dataclass(frozen=True)
class Known:
    file: Path
    options: str
    value: float
    seconds: float | None

    def __str__(self) -> str:
        return f"{self.file.stem} `{self.options}`"

    @property
    def rules(self) -> dict[str, Any]:
        words = self.options.split()
        pairs = zip(words[::2], words[1::2], strict=True)
        return {name[2:].replace("-", "_"): int(word) if word.isdigit() else word for name, word in pairs}

    def ours(self) -> float:
        sites = load_sites(self.file)
        seconds, push = timed(lambda: pushed(sites, self.rules))
        if not push.proved or round(push.value) != self.value:
            raise SystemExit(f"{self}: expected a proof of {self.value}, but got {push.value} to {push.bound}.")
        return seconds

    def theirs(self, shared: Path) -> float:
        names, table, rules = runpy.run_path(str(shared / "yardstick_goals.py")), pd.read_csv(self.file), self.rules
        column = rules.get("score") or rules.get("cover_weight")
        weights = table[column].to_numpy(float) if column else np.ones(len(table))
        count = rules.get("max_count", math.inf if rules.get("count") == "max" else rules.get("count"))
        find = names["best_packing" if "separation" in rules else "best_cover"]
        span = rules.get("separation") or rules["cover_radius"]
        return timed(lambda: find(names["distances"](table), span, weights, count))[0]


def known(shared: Path) -> list[Known]:
    folder = shared / "instances"
    return [
        Known(folder / row["sites"], row["options"], float(row["value"]), float(row["seconds"] or 0) or None)
        for row in csv.DictReader((folder / "plans.csv").read_text().splitlines())
        if row["key"] == "goal"
    ]


def pushed(sites: Sites, rules: dict[str, Any], limit: float | None = None) -> Push:
    push = Push(Problem(sites, **rules), make_solver(None), Clock(limit))
    goals.prove(push)
    return push


def tables(shared: Path | None) -> Iterator[Table]:
    if shared is not None:
        yield against_the_yardstick(shared, [row for row in known(shared) if 0 < (row.seconds or 0) < SLOW], QUICK)
        yield least_radii([row for row in known(shared) if row.seconds is None])
    yield under_a_limit()
    yield thinning()


def long_tables(shared: Path | None) -> Iterator[Table]:
    if shared is not None:
        yield against_the_yardstick(shared, [row for row in known(shared) if row.seconds], math.inf)


def against_the_yardstick(shared: Path, rows: list[Known], live_below: float) -> Table:
    yield "Goal", "Value", "Yardstick, s", "Yardstick's time is", "EMSP, s", "Times faster"
    ratios = []
    for row in rows:
        assert row.seconds is not None
        live = row.seconds < live_below
        theirs, ours = row.theirs(shared) if live else row.seconds, row.ours()
        ratios.append(theirs / ours)
        yield row, round(row.value), theirs, "from this run" if live else "quoted", ours, ratios[-1]
    yield "Geometric mean", "", "", "", "", geometric_mean(ratios)


def least_radii(rows: list[Known]) -> Table:
    yield "Least radius", "Published value", "EMSP, s"
    for row in rows:
        yield row, round(row.value), row.ours()


def under_a_limit() -> Table:
    yield f"At most {TIME_LIMIT:g} s", "Value", "Bound", "First selection, s", "Last news, s", "Proved"
    fewest = {"count": "min", "cover_radius": 200, "min_covered": "90%", **PEOPLE}
    cases = [(name, "fewest for 90% within 200 km", fewest) for name in ("pacific-towns", "au-towns", "us-towns")]
    for words, rules in (
        ("most, 50 km apart", {"count": "max", "separation": 50}),
        ("50 largest, 100 km apart", {"count": 50, "separation": 100, "score": "population", "min_score": "max"}),
        ("most people within 200 km of 50", {"count": 50, "cover_radius": 200, "min_covered": "max", **PEOPLE}),
        ("least radius of 20", {"count": 20, "cover_radius": "min"}),
        ("least radius of 20 for 90%", {"count": 20, "cover_radius": "min", "min_covered": "90%", **PEOPLE}),
    ):
        cases.append(("us-towns", words, rules))
    for name, words, rules in cases:
        push = pushed(load_sites(name), rules, TIME_LIMIT)
        first = next((step.seconds for step in push.history if step.selected), "none")
        yield f"{name}, {words}", push.value, push.bound, first, push.history[-1].seconds, push.proved


def thinning() -> Table:
    yield f"Thinning 100,000 points in {TIME_LIMIT:g} s", "Sites", "Bound", "Whole solve, s", "Peak, MB"
    for clustered, share in ((False, 0.004), (False, 0.02), (True, 0.002)):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            found = fresh.submit(_thinned, clustered, share).result()
        yield f"{'Clustered' if clustered else 'Uniform'}, {share:.1%} of the diagonal apart", *found


def _thinned(clustered: bool, share: float) -> tuple[Any, ...]:
    problem = workloads.clustered(100_000) if clustered else Problem(random_sites(100_000))
    result = solve(problem.vary(count="max", separation=share * problem.space.diameter), time_limit=TIME_LIMIT)
    assert result.goal is not None and result.goal.bound is not None
    return len(result.selected), round(result.goal.bound), result.seconds, round(peak_megabytes())
