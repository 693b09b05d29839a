"""The spread under a coverage rule, and beside existing sites."""

import runpy
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import highspy
import numpy as np

from benchmarks.measuring import Table, peak_megabytes, timed
from benchmarks.speed import proved
from emsp_core import Problem, Result, load_sites, solve
from emsp_core.rules.coverage import Coverage

COVERING = (
    ("pacific-towns", 20, 50, 50, 80, "population"),
    ("au-postcodes", 20, 400, 400, 90, None),
    ("au-postcodes", 30, 300, 300, 90, None),
    ("au-postcodes", 50, 100, 200, 90, None),
    ("au-postcodes", 50, 200, 200, 90, None),
    ("au-postcodes", 50, 100, 100, 70, None),
)
"""The sites, the count, the separation, the radius, the percentage to cover and the weights."""


def tables(shared: Path | None) -> Iterator[Table]:
    yield covering(shared)
    yield beside_existing()
    yield many_places()


def covering(shared: Path | None) -> Table:
    yield "Spread under coverage", "First selection, s", "Proved, s", *["Yardstick, s", "Times faster"] * bool(shared)
    ratios = []
    for name, count, separation, radius, percent, weight in COVERING:
        cover: dict[str, Any] = {"cover_radius": radius, "min_covered": f"{percent}%", "cover_weight": weight}
        problem = Problem(load_sites(name), count=count, separation=separation, **cover)
        label = f"{name}: {count} sites {separation} km apart, {percent}% within {radius} km"
        first = first_selection(solve(replace(problem), gap=1))
        if shared is None:
            yield label, first, proved(problem)[0]
            continue
        theirs, value = yardstick(shared, problem, percent / 100)
        ours = proved(problem, value)[0]
        ratios.append(theirs / ours)
        yield label, first, ours, theirs, ratios[-1]
    if ratios:
        yield "Geometric mean", "", "", "", geometric_mean(ratios)


def yardstick(shared: Path, problem: Problem, share: float) -> tuple[float, float]:
    sys.path.append(str(shared))  # it imports the plain yardstick
    try:
        names = runpy.run_path(str(shared / "yardstick_cover.py"))
    finally:
        sys.path.remove(str(shared))
    space, weights = names["Sphere"].from_degrees(problem.sites.coordinates), problem.rule(Coverage).weights
    rules = problem.count, problem.separation, problem.cover_radius, share, weights
    highspy.Highs.resetGlobalScheduler(True)  # it asks for one thread, which HiGHS refuses once it has more
    seconds, answer = timed(lambda: names["solve"](space, *rules))
    return seconds, answer[0]


def beside_existing() -> Table:
    yield "20 new sites", "With none, s", "With 1,000 existing, s", "Ratio"
    for name, separation in (("au-postcodes", 0), ("au-postcodes", 50), ("us-towns", 0), ("us-towns", 50)):
        sites = load_sites(name)
        existing = list(np.random.default_rng(0).choice(sites.ids, 1000, replace=False))
        alone, beside = (
            proved(Problem(sites, count=20, separation=separation, existing=ids))[0] for ids in ([], existing)
        )
        yield f"{name}, {separation} km apart", alone, beside, beside / alone


def many_places() -> Table:
    yield "us-towns, 50 sites, 80% of people within 200 km", "First selection, s", "Seconds", "Gap, %", "Peak MB"
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:
        yield "To a gap of 0.5%", *fresh.submit(cover_towns).result()


def cover_towns() -> tuple[float, ...]:
    problem = Problem(load_sites("us-towns"), count=50, cover_radius=200, cover_weight="population", min_covered="80%")
    result = solve(problem, gap=0.005, time_limit=60)
    return first_selection(result), result.seconds, 100 * (result.gap or 0.0), peak_megabytes()


def first_selection(result: Result) -> float:
    return next(step.seconds for step in result.history if step.lower is not None)
