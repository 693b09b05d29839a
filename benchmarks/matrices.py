"""Proofs on road distances and on points in many dimensions."""

import runpy
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.measuring import Table, timed
from emsp_core import Problem, Result, Sites, load_sites, solve
from emsp_core.common.arrays import Floats
from emsp_core.readers.generate import random_sites


def road_distances(size: int, seed: int = 0) -> Floats:
    """Shortest paths on a bent grid with gaps, a few fast roads, and two rivers with few bridges."""
    random, side = np.random.default_rng(seed), int(2.5 * size**0.5) + 10
    nodes = np.arange(side**2).reshape(side, side)
    cells = np.column_stack(np.divmod(nodes.ravel(), side))
    places = (cells + random.uniform(-0.4, 0.4, cells.shape)) * 100 / side
    steps = [(nodes[:-1], nodes[1:]), (nodes[:, :-1], nodes[:, 1:]), (nodes[:-1, :-1], nodes[1:, 1:])]
    steps.append((nodes[1:, :-1], nodes[:-1, 1:]))
    tails, heads = (np.concatenate([step[end].ravel() for step in steps]) for end in (0, 1))
    lengths = np.linalg.norm(places[tails] - places[heads], axis=1) * random.uniform(1, 1.5, len(tails))
    kept = random.random(len(tails)) < 0.6
    for axis in (0, 1):
        river = random.integers(side // 4, 3 * side // 4)
        crossing = (cells[tails, axis] < river) != (cells[heads, axis] < river)
        kept[crossing] = False
        kept[random.choice(np.flatnonzero(crossing), 4)] = True
        fast = (cells[tails, axis] == cells[heads, axis]) & np.isin(cells[tails, axis], random.choice(side, 2))
        kept, lengths = kept | fast, np.where(fast, lengths / 2, lengths)
    roads = sparse.csr_array((lengths[kept], (tails[kept], heads[kept])), shape=(side**2, side**2))
    parts = csgraph.connected_components(roads, directed=False)[1]
    sites = random.choice(np.flatnonzero(parts == np.bincount(parts).argmax()), size, replace=False)
    distances = csgraph.dijkstra(roads, directed=False, indices=sites)[:, sites]
    return np.asarray((distances + distances.T) / 2)


def as_sites(distances: Floats) -> Sites:
    ids = np.arange(len(distances)).astype(str).astype(object)
    return Sites(ids, pd.DataFrame(index=pd.RangeIndex(1, len(ids) + 1)), None, False, distances)


def travel_matrix(shared: Path, name: str) -> Floats:
    table = pd.read_csv(shared / "travel" / f"{name}.csv", index_col=0)
    if "to_id" in table:
        table = table.pivot(columns="to_id", values="travel_time")
    return np.asarray((table.to_numpy(float) + table.to_numpy(float).T) / 2)


def outcome(result: Result) -> tuple[str, str]:
    return f"{result.objective:,.2f}", "proved" if result.status == "optimal" else f"{result.gap:.3%}"


def beside_the_yardstick(shared: Path) -> Table:
    yield "Travel distances", "Yardstick, s", "EMSP, s", "Times faster", "Spread", "Gap"
    yardstick, ratios = runpy.run_path(str(shared / "yardstick_matrix.py"))["solve"], []
    for name, counts in (("gr120", (5, 10, 20, 30, 60)), ("helsinki-walk-minutes", (5, 10, 20))):
        distances = travel_matrix(shared, name)
        for count in counts:
            theirs, (value, _) = timed(partial(yardstick, distances, count))
            ours, result = timed(partial(_solve_afresh, distances, count))
            if not np.isclose(result.objective or 0, value, rtol=2e-6):
                raise SystemExit(f"Expected {value} for {count} of {name}, but got {result}.")
            ratios.append(theirs / ours)
            yield f"{name}, {count} sites", theirs, ours, ratios[-1], *outcome(result)
    yield "Geometric mean", "", "", geometric_mean(ratios), "", ""


def _solve_afresh(distances: Floats, count: int) -> Result:
    return solve(Problem(as_sites(distances), count=count), time_limit=60)


def within(seconds: float, title: str, cases: dict[str, Problem]) -> Table:
    yield f"{title}, at most {seconds:g} s", "Seconds", "Spread", "Gap"
    for name, problem in cases.items():
        result = solve(problem, time_limit=seconds)
        yield name, result.seconds, *outcome(result)


def roads(size: int, count: int, separations: tuple[float, ...], seed: int = 0) -> dict[str, Problem]:
    problem = Problem(as_sites(road_distances(size, seed)), count=count)
    return {f"{count} of {size:,} sites, {km:g} km apart": replace(problem, separation=km) for km in separations}


def tables(shared: Path | None) -> Iterator[Table]:
    yield within(30, "Generated roads", roads(150, 10, (0, 20)) | roads(500, 20, (0, 10)) | roads(2000, 30, (5,)))
    cases = {"20 of 500 points in 20 dimensions": Problem(random_sites(500, 20), count=20)}
    if shared is not None:
        yield beside_the_yardstick(shared)
        towns = as_sites(travel_matrix(shared, "pa561"))
        cases |= {f"pa561, {count} sites": Problem(towns, count=count) for count in (10, 30)}
        cases["GKD-c 1, 50 sites"] = Problem(load_sites(shared / "instances/gkd-c/GKD-c_1_n500_m50.txt"), count=50)
    yield within(60, "Larger matrices and many dimensions", cases)


def long_tables(shared: Path | None) -> Iterator[Table]:
    for seed in (1, 2):
        yield within(30, f"Generated roads, seed {seed}", roads(2000, 30, (0, 2, 5, 10, 15), seed))
