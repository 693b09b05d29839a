"""The algorithms by name, and which solvers and sizes each can take."""

from collections.abc import Callable
from functools import partial

import numpy as np

from emsp_core import rules
from emsp_core.algorithms import auto
from emsp_core.algorithms.published import forced_cardinality, glover, quadratic, repeated_ilp
from emsp_core.algorithms.published.lp_tangents import MODES as LP_TANGENTS
from emsp_core.errors import InputError
from emsp_core.rules import Problem
from emsp_core.rules.coverage import Coverage
from emsp_core.search import Search
from emsp_core.sites.spaces import Matrix
from emsp_core.solvers import installed_solvers
from emsp_core.solvers.solver import Solver

ALGORITHMS = ("auto", "repeated-ilp", "forced-cardinality", "glover", "quadratic")
CUTTING_PLANES = {"repeated-ilp": repeated_ilp.run, "forced-cardinality": forced_cardinality.run}
_MOST_SITES = {"repeated-ilp": 20_000, "forced-cardinality": 20_000, "glover": 1_000, "quadratic": 500}
_MOST_CLOSE_PAIRS = 2_000_000


def choose(name: str, lp_tangents: str | None, solver: Solver, problem: Problem) -> Callable[[Search], None]:
    """The algorithm to run, or an error that names a combination that can run."""
    if name not in ALGORITHMS:
        raise InputError(f"There is no algorithm {name!r}. Use one of {', '.join(ALGORITHMS)}.")
    if lp_tangents not in (None, *LP_TANGENTS):
        raise InputError(f"There are no LP tangents {lp_tangents!r}. Use one of {', '.join(LP_TANGENTS)}.")
    if lp_tangents not in (None, "none") and name not in CUTTING_PLANES:
        raise InputError(
            f"The algorithm {name} has no LP tangents to set. Leave them out, or use {' or '.join(CUTTING_PLANES)}."
        )
    if name == "auto":
        return auto.run
    _check_size(name, problem)
    if name == "quadratic" and not solver.takes_quadratic:
        install = "" if "scip" in installed_solvers() else " (`pip install pyscipopt`)"
        raise InputError(
            f"The solver {solver.name} cannot run the algorithm quadratic. "
            f"Use the solver scip{install}, or the algorithm glover or auto on {solver.name}."
        )
    if name in CUTTING_PLANES:
        _check_tangents(name, problem)
        return partial(CUTTING_PLANES[name], mode=lp_tangents or "none")
    return glover.run if name == "glover" else quadratic.run


def _check_tangents(name: str, problem: Problem) -> None:
    least, most = problem.count_range
    if least < most and problem.existing_sites is not None and isinstance(problem.space, Matrix):
        raise InputError(
            f"With existing sites and given distances, the cuts of the algorithm {name} hold only for a fixed count. "
            "Give a count, or use the algorithm auto."
        )


def _check_size(name: str, problem: Problem) -> None:
    """The published algorithms spell out the whole model, which must fit in memory."""
    n = len(problem.sites)
    if n > _MOST_SITES[name]:
        raise InputError(
            f"The algorithm {name} takes at most {_MOST_SITES[name]:,} sites, and there are {n:,}. "
            "Use the algorithm auto, or fewer sites."
        )
    if rules.reach(problem) > 0 and n * n / 2 > _MOST_CLOSE_PAIRS:
        sample = np.random.default_rng(0).choice(n, 100, replace=False)
        pairs = (problem.space.between(sample, np.arange(n)) < rules.reach(problem)).mean() * n * n / 2
        if pairs > _MOST_CLOSE_PAIRS:
            raise InputError(
                f"The algorithm {name} would have to spell out about {pairs / 1e6:,.0f} million pairs of sites that "
                "are too close. Use the algorithm auto, which lists none, or a smaller separation."
            )
    coverage = problem.rule(Coverage)
    if coverage.binds and n * len(problem.places) > _MOST_CLOSE_PAIRS:
        sample = np.random.default_rng(0).choice(n, min(n, 20), replace=False)
        pairs = (coverage.bridge.between(sample, slice(None)) <= coverage.reach).mean() * n * len(problem.places)
        if pairs > _MOST_CLOSE_PAIRS:
            raise InputError(
                f"The algorithm {name} would have to spell out about {pairs / 1e6:,.0f} million pairs of a site and a "
                "place that it covers. Use the algorithm auto, which lists few, or a smaller cover radius."
            )
