"""Seeded problems for the speed benchmarks."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

from emsp_core import Problem, load_sites
from emsp_core.readers.generate import random_sites


def clustered(n: int, separation: float = 0.0, sphere: bool = False) -> Problem:
    """Fifty of `n` points in 60 round clusters, over a square of side 100, or a continent of 50 by 40 degrees."""
    random = np.random.default_rng(0)
    centres, widths = random.uniform(0, 100, (60, 2)), random.uniform(0.5, 4, 60)
    cluster = random.integers(0, 60, n)
    points = centres[cluster] + widths[cluster, None] * random.normal(size=(n, 2))
    if sphere:
        points = points * [0.5, 0.4] + [-10, 10]
    return Problem(load_sites(points, geographic=sphere), count=50, separation=separation)


def capacitated(n: int, dimensions: int) -> Problem:
    return Problem(random_sites(n, dimensions, seed=n), capacity="capacity", max_capacity="20%")


def generalised(n: int, dimensions: int) -> Problem:
    """The budget is 20% of all costs. At the paper's 50%, every site fits and there is nothing to choose."""
    sites = random_sites(n, dimensions, seed=n)
    everything = (sites.amounts("cost") + sites.amounts("unit_cost") * sites.amounts("capacity")).sum()
    columns = {"capacity": "capacity", "cost": "cost", "unit_cost": "unit_cost"}
    return Problem(sites, min_capacity="20%", budget=0.2 * everything, **columns)  # type: ignore[arg-type]


def detours(n: int, most: float) -> Problem:
    """A matrix of planar distances, each lengthened by a random share of up to `most`, as roads might."""
    random = np.random.default_rng(0)
    lengths = pdist(random.uniform(0, 100, (n, 2)))
    labels = [f"s{site}" for site in range(n)]
    matrix = squareform(lengths * random.uniform(1, 1 + most, len(lengths)))
    return Problem(load_sites(pd.DataFrame(matrix, labels, labels).to_csv().encode()), count=20)


def hard_cases() -> dict[str, Problem]:
    """Where a proof stops being quick."""
    postcodes, airports = load_sites("au-postcodes"), load_sites("world-airports")
    cases = {
        f"Postcodes, 50 sites, {km} km": Problem(postcodes, count=50, separation=km) for km in (300, 340, 370, 390)
    }
    for count, km in ((5, 100), (5, 1500), (100, 200), (500, 0), (500, 20), (500, 50)):
        cases[f"Postcodes, {count} sites, {km} km"] = Problem(postcodes, count=count, separation=km)
    for km in (100, 200):
        cases[f"Postcodes, 50 sites, {km} km, 2 to 10 per state, 1% budget"] = Problem(
            postcodes,
            count=50,
            separation=km,
            group="state",
            min_per_group=2,
            max_per_group=10,
            cost="cost",
            budget="1%",
            quotas={"ACT": (0, 10)},
        )
    cases["Postcodes, free count, 100 km, 0.3% budget"] = Problem(postcodes, separation=100, cost="cost", budget="0.3%")
    for count, km in ((5, 0), (20, 0), (50, 500)):
        cases[f"Airports of the whole globe, {count} sites, {km} km"] = Problem(airports, count=count, separation=km)
    for n, dimensions, count in ((100, 10, 10), (500, 10, 50), (500, 20, 20)):
        sites = random_sites(n, dimensions)
        cases[f"{n} random points in {dimensions} dimensions, {count} sites"] = Problem(sites, count=count)
    for most in (0.02, 0.3):
        cases[f"Matrix of 300 with random detours of up to {most:.0%}, 20 sites"] = detours(300, most)
    return cases
