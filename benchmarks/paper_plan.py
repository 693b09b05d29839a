"""The paper's test sets and solver setups, and how much of them each size runs."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from pathlib import Path

from emsp_core import Problem, Sites, load_sites
from emsp_core.readers.generate import random_sites

SETS = ("CDP", "RCDP", "GDP", "RGDP", "postcodes")
_RANDOM_SIZES = (1000, 1500, 2000, 2500, 3000)
_SEPARATIONS = (0.0, 0.5, 1.0, 1.5, 2.0)


@dataclass(frozen=True)
class Size:
    description: str
    time_limit: float
    library_sizes: tuple[int, ...]
    random_sizes: tuple[int, ...] = ()
    separations: tuple[float, ...] = ()
    each: int | None = None
    """How many instances of each set and size to take; None for all."""


SIZES = {
    "smoke": Size("one 50-site instance of CDP and of GDP", 2, (50,), each=1),
    "quick": Size("one instance of most kinds, in a few minutes", 5, (50, 150, 500), (1000,), (0.0, 2.0), each=1),
    "small": Size("every 50-site instance of CDP and GDP", 600, (50,)),
    "medium": Size("three instances of every kind", 60, (50, 150, 500), _RANDOM_SIZES, _SEPARATIONS, each=3),
    "full": Size("the whole paper, which takes days", 600, (50, 150, 500), _RANDOM_SIZES, _SEPARATIONS),
}


@dataclass(frozen=True)
class Setup:
    algorithm: str
    lp_tangents: str | None = None

    def __str__(self) -> str:
        return self.algorithm + (f" {self.lp_tangents}" if self.lp_tangents else "")


CUTTING_PLANES = [Setup(*pair) for pair in product(("repeated-ilp", "forced-cardinality"), ("all", "root", "none"))]
BASELINES = [Setup("glover"), Setup("quadratic")]
PUBLISHED = [*CUTTING_PLANES, *BASELINES]
"""In the order of the columns in the paper's tables."""
SETUPS = [*PUBLISHED, Setup("auto")]


@dataclass(frozen=True)
class Instance:
    test_set: str
    group: float
    """The row of the paper's table: the number of sites, or the separation for the postcodes."""
    name: str
    source: Path | tuple[int, int, int]
    """A file, or the sites, dimensions and seed of a random instance."""
    share: int = 0
    """For a random instance, its capacity limit or its demand, in percent."""
    budget_share: float = 0.0

    def problem(self) -> Problem:
        sites = _sites(self.source)
        if self.test_set == "postcodes":
            return Problem(
                sites, count=50, distance="euclidean", separation=self.group, separation_rule="neighbourhood"
            )
        if self.test_set == "RCDP":
            return Problem(sites, capacity="capacity", max_capacity=f"{self.share}%")
        if self.test_set == "RGDP":
            budget = self.budget_share * (sites.table.cost + sites.table.unit_cost * sites.table.capacity).sum()
            columns = {"capacity": "capacity", "cost": "cost", "unit_cost": "unit_cost"}
            return Problem(sites, min_capacity=f"{self.share}%", budget=budget, **columns)  # type: ignore[arg-type]
        return Problem(sites, **sites.rules)


@dataclass(frozen=True)
class Task:
    instance: Instance
    setup: Setup
    solver: str
    time_limit: float

    @property
    def key(self) -> str:
        return f"{self.instance.name} | {self.setup} | {self.solver} | {self.time_limit:g} s"


def instances(folder: Path, size: Size) -> Iterator[Instance]:
    for test_set, n in product(("CDP", "GDP"), size.library_sizes):
        for path in sorted((folder / test_set.lower()).glob(f"*_n{n}_*.txt"))[: size.each]:
            yield Instance(test_set, n, f"{path.parent.name}/{path.name}", path)
    for (test_set, budgets), n in product({"RCDP": [0.0], "RGDP": [0.5, 0.6]}.items(), size.random_sizes):
        for seed, share, budget, dimensions in list(product(range(5), (20, 30), budgets, (2, 10, 20)))[: size.each]:
            name = f"{test_set.lower()}/n{n}_s{dimensions}_b{share}_k{budget:g}_seed{seed}"
            yield Instance(test_set, n, name, (n, dimensions, seed), share, budget)
    for separation in size.separations:
        yield Instance("postcodes", separation, f"postcodes/{separation:g}", folder / "au-postcodes.csv")


def tasks(chosen: Sequence[Instance], setups: Sequence[Setup], solvers: Sequence[str], limit: float) -> list[Task]:
    """As in the paper, the baselines run on the library's instances only. The quadratic model needs SCIP."""
    return [
        Task(instance, setup, solver, limit)
        for instance, setup in product(chosen, setups)
        if setup not in BASELINES or instance.test_set in ("CDP", "GDP")
        for solver in (["scip"] if setup.algorithm == "quadratic" else solvers)
    ]


def known_optima(folder: Path) -> dict[str, float | None]:
    """By instance name; None where there is no selection."""
    optima = {
        row["file"]: float(row["objective"]) if row["objective"] else None for row in _rows(folder / "optima.csv")
    }
    for row in _rows(folder / "au-postcodes-optima.csv"):
        if row["distance"] == "euclidean" and (row["rule"] == "neighbourhood" or float(row["separation"]) == 0):
            optima[f"postcodes/{float(row['separation']):g}"] = float(row["objective"])
    return optima


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


@lru_cache(maxsize=1)
def _sites(source: Path | tuple[int, int, int]) -> Sites:
    return load_sites(source) if isinstance(source, Path) else random_sites(*source)
