"""Tight separations and free counts. The sweep of 26 separations is in speed.py."""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import highspy

from benchmarks.measuring import Table
from benchmarks.planning import first_selection
from benchmarks.speed import check, proved, yardstick
from emsp_core import Problem, load_sites, solve

_WIDENING = 10.0  # seconds in which to find the largest separation, proved or not


def tables(shared: Path | None) -> Iterator[Table]:
    yield slider(shared, step=50)
    yield free_counts()


def long_tables(shared: Path | None) -> Iterator[Table]:
    yield slider(shared, step=10)


def slider(shared: Path | None, step: int) -> Table:
    """The yardstick is timed on 50 postcodes with no separation."""
    sites = load_sites("au-postcodes")
    title = f"Postcodes, every {step} km to 95% of the largest separation found"
    yield (
        title,
        "Latest first selection, s",
        "Geometric mean, s",
        "Slowest, s",
        "At km",
        *["Within 1.5 yardsticks"] * bool(shared),
    )
    highspy.Highs.resetGlobalScheduler(True)  # the yardstick asks for one thread
    allowed = math.inf if shared is None else 1.5 * yardstick(shared, Problem(sites, count=50))[0]
    for count in (30, 40, 50):
        largest = solve(Problem(sites, count=count, separation="max"), time_limit=_WIDENING).closest_pair or 0.0
        seconds, first = {}, 0.0
        for km in range(0, int(0.95 * largest) + 1, step):
            result = solve(Problem(sites, count=count, separation=km))
            check(result, None)
            seconds[km], first = result.seconds, max(first, first_selection(result))
        slowest, met = max(seconds, key=seconds.__getitem__), sum(each <= allowed for each in seconds.values())
        share = [f"{met} of {len(seconds)}"] * bool(shared)
        yield f"{count} sites", first, geometric_mean(seconds.values()), seconds[slowest], slowest, *share


def free_counts() -> Table:
    yield "A free count", "Seconds", "Gap, %"
    yield "Postcodes, 500 km apart", proved(Problem(load_sites("au-postcodes"), separation=500))[0], 0.0
    result = solve(Problem(load_sites("us-towns"), separation=5), gap=0.01, time_limit=30)
    yield "us-towns, 5 km apart, to a gap of 1%", result.seconds, 100 * (result.gap or 0.0)
