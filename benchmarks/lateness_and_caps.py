"""Tries the limits of time and input on Linux, and prints Markdown: `python -m benchmarks.lateness_and_caps`."""

import resource
import signal
import tempfile
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import workloads
from benchmarks.measuring import Table, peak_megabytes, print_table
from emsp_core import InputError, Problem, load_sites, solve
from emsp_core.algorithms import ALGORITHMS
from emsp_core.common import caps
from emsp_core.readers.generate import random_sites
from emsp_core.solvers import installed_solvers, make_solver

MEMORY_CAP, SECONDS_CAP = 4 * 2**30, 120


def time_limits() -> Table:
    """Every bound is checked against the best selection that `auto` finds in 5 s."""
    postcodes = Problem(load_sites("au-postcodes"), count=50, separation=100)
    problems = [postcodes, workloads.capacitated(500, 2), Problem(random_sites(200, 10), count=20)]
    known = [solve(problem, time_limit=5).objective or 0.0 for problem in problems]
    solvers = [make_solver(name).name for name in installed_solvers()]
    yield "Most seconds over a limit of 0.01 s or 1 s", *solvers
    for algorithm in ALGORITHMS:
        late: dict[str, list[float]] = {solver: [] for solver in solvers}
        for solver, (problem, best), limit in product(solvers, zip(problems, known, strict=True), (0.01, 1)):
            start = time.perf_counter()
            try:
                result = solve(problem, algorithm=algorithm, solver=solver, time_limit=limit)
            except InputError:  # this algorithm does not take this solver, or so many sites
                continue
            late[solver].append(time.perf_counter() - start - limit)
            if result.status == "infeasible" or (result.bound is not None and result.bound < best * (1 - 1e-9)):
                raise SystemExit(f"{algorithm} on {solver} gave a false bound: {result}")
        yield algorithm, *(max(seconds, default="") for seconds in late.values())


def _files(folder: Path) -> Iterator[tuple[str, Path]]:
    random = np.random.default_rng(0)
    for rows in (caps.MAX_SITES, caps.MAX_SITES + 1):
        table = pd.DataFrame(random.uniform(1, 50, (rows, 2)).round(5), columns=["lat", "lon"])
        table.to_csv(folder / "sites.csv", index_label="id")
        yield f"CSV of {rows:,} sites", folder / "sites.csv"
    for rows in (caps.MAX_MATRIX_ROWS, caps.MAX_MATRIX_ROWS + 1):
        with (folder / "matrix.csv").open("w") as file:
            print("", *(f"s{row}" for row in range(rows)), sep=",", file=file)
            file.writelines(f"s{row}{',1' * row},0{',1' * (rows - row - 1)}\n" for row in range(rows))
        yield f"Matrix of {rows:,} rows", folder / "matrix.csv"
    with zipfile.ZipFile(folder / "sites.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", b" " * (caps.MAX_UNPACKED_BYTES + 1))
    yield "Zip of over 1 GB unpacked", folder / "sites.kmz"
    (folder / "sites.csv").write_bytes(b"1,1\n" * (caps.MAX_UPLOAD_BYTES // 4 + 1))
    yield "Upload of over 200 MB", folder / "sites.csv"


def _upload_under_caps(path: Path) -> tuple[Any, ...]:
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
    signal.alarm(SECONDS_CAP)
    start = time.perf_counter()
    try:
        outcome = f"{len(load_sites(path.read_bytes())):,} sites read"
    except InputError as error:
        outcome = str(error).partition(". ")[0]
    return outcome, time.perf_counter() - start, round(peak_megabytes())


def input_limits() -> Table:
    yield f"Input, capped at {MEMORY_CAP / 2**30:g} GB and {SECONDS_CAP} s", "Outcome", "Seconds", "Peak MB"
    with tempfile.TemporaryDirectory() as folder:
        for name, path in _files(Path(folder)):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                yield name, *pool.submit(_upload_under_caps, path).result()


if __name__ == "__main__":
    print_table(time_limits())
    print_table(input_limits())
