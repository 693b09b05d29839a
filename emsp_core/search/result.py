"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from emsp_core.common.arrays import Indices
from emsp_core.rules import Problem
from emsp_core.rules.throughput import Throughput
from emsp_core.search.push import Goal
from emsp_core.search.selection import Selection, measure
from emsp_core.sites.tabulating import distinct_names, tabulate

if TYPE_CHECKING:
    import geopandas

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Step:
    """The state of a solve at one moment."""

    seconds: float
    lower: float | None
    """The best selection's objective so far."""
    upper: float | None
    """The proved bound so far."""
    cuts: int
    selected: tuple[str, ...] | None = None
    """The new best selection, on the steps that found one."""


@dataclass(frozen=True)
class Fix:
    """A change to an infeasible problem that is verified to give it a selection."""

    text: str
    changes: Mapping[str, Any]
    """Arguments for `dataclasses.replace(problem, **changes)`."""


@dataclass(frozen=True, eq=False, repr=False)
class Result(Selection):
    """A selection that was checked against the raw input, and a proved bound on every other."""

    problem: Problem
    status: Status
    algorithm: str
    solver: str
    seconds: float
    objective: float | None = None
    bound: float | None = None
    selected: tuple[str, ...] = ()
    closest_pair: float | None = None
    closest_ids: tuple[str, str] | None = None
    history: tuple[Step, ...] = ()
    iterations: int = 0
    integer_cuts: int = 0
    lp_cuts: int = 0
    warnings: tuple[str, ...] = ()
    explanation: str | None = None
    fixes: tuple[Fix, ...] = ()
    throughput: Mapping[str, int] | None = None
    variables: Mapping[str, float] = field(default_factory=dict)
    alternatives: "tuple[Result, ...] | None" = None
    goal: Goal | None = None
    """If a limit was pushed. `problem` holds the value that was reached, and `question` what was asked."""
    reopened: bool = False
    """Read from a scenario file. Its selection was checked again, but its bound is hearsay: no proof may rest on it."""
    is_alternative: bool = False
    """Its status and bound cover only the selections that differ enough from the better ones."""

    def __post_init__(self) -> None:
        if self.alternatives:  # marked here, so that one shown or saved on its own is never called the best
            marked = tuple(replace(other, is_alternative=True) for other in self.alternatives)
            object.__setattr__(self, "alternatives", marked)

    def __repr__(self) -> str:
        return f"<Result {self.status}: {len(self.selected)} sites, objective {self.objective}, gap {self.gap}>"

    @property
    def gap(self) -> float | None:
        """(bound − objective) / objective."""
        if self.objective is None or self.bound is None:
            return None
        if self.objective == 0:
            return 0.0 if self.bound == 0 else None
        return (self.bound - self.objective) / self.objective

    @property
    def question(self) -> Problem:
        """The problem as it was asked, with its goal."""
        return self.problem if self.goal is None else self.problem.vary(**self.goal.asked)

    @property
    def separation_ceiling(self) -> float | None:
        """With `separation="max"`: no selection has a larger separation than this."""
        goal = self.goal
        return goal.bound if goal is not None and goal.name == "separation" and goal.value is not None else None

    def with_sites(self, chosen: Indices, objective: float | None = None) -> "Result":
        """This result with these sites, which are verified, and their figures."""
        result, running = replace(self, **measure(self.problem, chosen, objective)), self.problem.rule(Throughput)
        if not running.in_use:
            return result
        return replace(result, throughput=dict(zip(result.selected, map(int, running.handled(chosen)), strict=True)))

    def to_dict(self) -> dict[str, Any]:
        """The document that `emsp solve --json` prints."""
        keys = "status bound gap unit sites algorithm solver seconds explanation"
        document = {key: getattr(self, key) for key in keys.split()} | self.figures()
        document["goal"], document["warnings"] = self.goal and self.goal.to_dict(), list(self.warnings)
        document["separation"] = self.problem.separation
        document["history"] = [
            {"seconds": step.seconds, "lower": step.lower, "upper": step.upper, "cuts": step.cuts}
            for step in self.history
        ]
        if self.separation_ceiling is not None:
            document["separation_ceiling"] = self.separation_ceiling
        if self.throughput is not None:
            document["throughput"] = dict(self.throughput)
        if self.variables:
            document["variables"] = dict(self.variables)
        if self.alternatives is not None:
            document["alternatives"] = [result.to_dict() for result in self.alternatives]
        return document

    def to_geodataframe(self) -> "geopandas.GeoDataFrame":
        """The chosen sites with their ids, throughput and the user's own columns, indexed by data row number.

        Geographic points are in WGS 84. Other points have no CRS and show their first two coordinates.
        Sites that have only a distance matrix get no geometry.
        """
        import geopandas  # slow to import, and few solves need it

        sites = self.problem.sites.take(self.indices)
        flattened = sites.coordinates is not None and sites.coordinates.shape[1] != 2
        table = tabulate(sites, self.throughput, position=flattened)
        table.columns = distinct_names(table.columns, ["geometry"], fold=False)
        geometry = [None] * len(sites)
        if sites.coordinates is not None:
            x, y = np.pad(sites.coordinates, ((0, 0), (0, 1))).T[:2]
            geometry = geopandas.points_from_xy(x, y)
        points = geopandas.GeoSeries(geometry, index=table.index, crs=4326 if sites.geographic else None)
        return geopandas.GeoDataFrame(table, geometry=points)
