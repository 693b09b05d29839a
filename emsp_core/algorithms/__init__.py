"""The algorithms by name, and which solvers and sizes each can take."""

from collections.abc import Callable

from emsp_core import auto
from emsp_core.errors import InputError
from emsp_core.problem import Problem
from emsp_core.search import Search
from emsp_core.solvers.base import Solver

ALGORITHMS = ("auto",)


def choose(name: str, lp_tangents: str | None, solver: Solver, problem: Problem) -> Callable[[Search], None]:
    """The algorithm to run, or an error that names a combination that can run."""
    if name not in ALGORITHMS:
        raise InputError(f"There is no algorithm {name!r}. Use one of {', '.join(ALGORITHMS)}.")
    return auto.run
