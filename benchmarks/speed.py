"""Spread under a count, a separation, capacities and budgets; sweeps; the slider; and start-up."""

import runpy
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np

from benchmarks import workloads
from benchmarks.measuring import Table, peak_megabytes, timed
from benchmarks.optima import AGREEMENT, known_optima
from emsp_core import Problem, Result, load_sites, solve, sweep


def proved(problem: Problem, expected: float | None = None, **options: Any) -> tuple[float, float]:
    """The seconds and the objective of a solve that must end in a proof of the expected value."""
    seconds, result = timed(lambda: solve(replace(problem), **options))
    check(result, expected)
    return seconds, result.objective or 0.0


def check(result: Result, expected: float | None) -> None:
    if result.status != "optimal" or (expected and abs((result.objective or 0) / expected - 1) > AGREEMENT):
        raise SystemExit(f"Expected a proof of {expected}, but got {result}.")


def yardstick(shared: Path, problem: Problem) -> tuple[float, float]:
    names, points = runpy.run_path(str(shared / "yardstick.py")), problem.sites.coordinates
    make = names["Plane"] if problem.distance == "euclidean" else names["Sphere"].from_degrees
    seconds, answer = timed(lambda: names["solve"](make(points), problem.count, problem.separation))
    return seconds, answer[0]


def postcodes(shared: Path | None) -> Table:
    """With no folder of instances there is no yardstick, and no known optimum."""
    if shared is None:
        yield "Postcodes, 50 sites", "HiGHS, s", "CBC, s"
        for km in range(0, 251, 50):
            problem = Problem(load_sites("au-postcodes"), count=50, separation=km)
            highs, value = proved(problem, solver="highs")
            yield f"{km} km", highs, proved(problem, value, solver="cbc")[0]
        return
    yield "Postcodes, 50 sites", "Yardstick, s", "HiGHS, s", "Times faster", "CBC, s", "CBC / yardstick"
    rows = []
    for known in known_optima(shared):
        if known.family == "postcodes pairwise":
            problem = known.problem()
            theirs = yardstick(shared, problem)[0]
            highs, cbc = (proved(problem, known.objective, solver=solver)[0] for solver in ("highs", "cbc"))
            rows.append((theirs, highs, theirs / highs, cbc, cbc / theirs))
            yield f"{problem.separation:g} {problem.space.unit}", *rows[-1]
    yield "Geometric mean", *map(geometric_mean, zip(*rows, strict=True))


def towns(shared: Path | None) -> Table:
    sites = load_sites("us-towns")
    yield f"{len(sites):,} US towns, 50 sites", "Yardstick, s", "EMSP, s", "Times faster"
    for km in (0, 50, 100, 200):
        problem = Problem(sites, count=50, separation=km)
        theirs, value = yardstick(shared, problem) if shared and km < 200 else (None, None)  # it takes a minute there
        ours = proved(problem, value)[0]
        yield f"{km} km", theirs or "", ours, theirs / ours if theirs else ""


def _alone(make: Callable[[], Problem], options: dict[str, Any]) -> tuple[Result, float]:
    result = solve(make(), **options)
    small = replace(result, problem=Problem(load_sites(np.zeros((1, 2)))))  # the sites need not travel back
    return small, peak_megabytes()


def in_new_process(make: Callable[[], Problem], **options: Any) -> tuple[Result, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_alone, make, options).result()


def million() -> Table:
    yield "Clustered points, 50 sites", "First selection, s", "Gap under 0.5%, s", "End, s", "Gap", "Peak MB"
    for n, separation, sphere in (
        (10**5, 0, False),
        (10**6, 0, False),
        (10**6, 0, True),
        (10**6, 4, False),
        (10**6, 200, True),
    ):
        result, megabytes = in_new_process(partial(workloads.clustered, n, separation, sphere), time_limit=30)
        found = [step for step in result.history if step.lower and step.upper]
        close = next((step.seconds for step in found if step.upper <= 1.005 * step.lower), "never")  # type: ignore[operator]
        name = f"{n:,} {'on the sphere' if sphere else 'in the plane'}, separation {separation}"
        yield name, found[0].seconds, close, result.seconds, _gap(result), round(megabytes)


def models() -> Table:
    yield "Random instances of the paper", "Repeated ILP on HiGHS, s", "auto, s", "Times faster"
    ratios = []
    for make in (workloads.capacitated, workloads.generalised):
        for n, dimensions in ((500, 2), (500, 10), (1500, 20), (3000, 2), (3000, 10)):
            ours, value = proved(make(n, dimensions))
            result = solve(make(n, dimensions), algorithm="repeated-ilp", solver="highs", time_limit=40)
            if result.status == "optimal":
                check(result, value)
            ratios.append(result.seconds / ours)
            cut_short = "" if result.status == "optimal" else " (ILP stopped unproved)"
            yield f"{make.__name__}, {n:,} sites in {dimensions}D{cut_short}", result.seconds, ours, ratios[-1]
    yield "Geometric mean", "", "", geometric_mean(ratios)


def pla85900(shared: Path) -> Table:
    yield "pla85900", "Proved in, s", "Peak MB"
    known = next(known for known in known_optima(shared) if str(known).endswith("pla85900.tsp 8590"))
    result, megabytes = in_new_process(known.problem)
    check(result, known.objective)
    yield "8,590 sites", result.seconds, round(megabytes)


def sweeps() -> Table:
    yield "Postcodes, 0 to 250 km in 26 steps", "Seconds", "Share of separate solves"
    problem, steps = Problem(load_sites("au-postcodes"), count=50), range(0, 251, 10)
    ways: dict[str, Callable[[], list[Result]]] = {
        "26 calls of `solve`": lambda: [solve(replace(problem, separation=km)) for km in steps],
        "`sweep`": lambda: sweep(problem, separations=steps),
        "`sweep`, 2 workers": lambda: sweep(problem, separations=steps, workers=2),
    }
    turns = [[timed(way) for way in ways.values()] for _ in range(3)]  # by turns, as a machine's speed drifts
    separate, singles = median(turn[0][0] for turn in turns), turns[0][0][1]
    for name, runs in zip(ways, zip(*turns, strict=True), strict=True):
        for result, single in zip(runs[0][1], singles, strict=True):
            check(result, single.objective)
        seconds = median(seconds for seconds, _ in runs)
        yield name, seconds, seconds / separate


def commands() -> Table:
    yield "The same from the command line", "Seconds", "Share of separate solves"
    steps = range(0, 251, 10)
    separate = sum(_command("solve", "--separation", str(km)) for km in steps)
    yield "26 runs of `emsp solve`", separate, 1.0
    seconds = _command("sweep", "--separations", ",".join(map(str, steps)))
    yield "`emsp sweep`", seconds, seconds / separate


def _command(name: str, *options: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "emsp_core", name, "au-postcodes", "--count", "50", *options]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def slider() -> Table:
    from benchmarks.slider import measure  # needs a browser

    yield "Slider moved to map drawn", "Median, s", "Slowest, s"
    seconds = measure()
    yield f"Postcodes, {len(seconds)} moves", median(seconds), max(seconds)


def hard() -> Table:
    yield "Hard cases, stopped at 20 s", "Gap at 2 s", "End, s", "Gap at the end"
    for name, problem in workloads.hard_cases().items():
        result = solve(problem, time_limit=20)
        early = [step for step in result.history if step.seconds <= 2][-1]
        at_first = replace(result, objective=early.lower, bound=early.upper)
        yield name, _gap(at_first), result.seconds, _gap(result)


def _gap(result: Result) -> str:
    return "no selection" if result.gap is None else "proved" if result.gap <= 1e-6 else f"{100 * result.gap:.2g}%"


def start_up() -> Table:
    yield "Start-up", "Seconds", "Times a bare import of NumPy"
    ways = {"`import numpy`": ["-c", "import numpy"]} | {
        f"`emsp {flag}`": ["-m", "emsp_core", flag] for flag in ("--help", "--version")
    }
    run = partial(subprocess.run, check=True, capture_output=True)
    seconds = {name: timed(partial(run, [sys.executable, *words]))[0] for name, words in ways.items()}
    yield from ((name, taken, taken / seconds["`import numpy`"]) for name, taken in seconds.items())


def tables(shared: Path | None) -> Iterator[Table]:
    yield from (postcodes(shared), towns(shared), million(), sweeps(), slider(), start_up())
    if shared is not None:
        yield pla85900(shared)


def long_tables(shared: Path | None) -> Iterator[Table]:
    yield from (models(), commands(), hard())
