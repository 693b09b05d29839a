"""`solve`: the library's front door."""

from collections.abc import Callable

from emsp_core import engine
from emsp_core.clock import Clock
from emsp_core.problem import Problem
from emsp_core.result import Result, Step


def solve(
    problem: Problem,
    *,
    algorithm: str = "auto",
    solver: str | None = None,
    lp_tangents: str | None = None,
    gap: float = 1e-6,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
    on_progress: Callable[[Step], None] | None = None,
) -> Result:
    """The best selection, or the best so far once `time_limit` seconds have passed or `stop()` is true."""
    method = engine.Method(algorithm, solver, lp_tangents, gap)
    return engine.run(problem, method, Clock(time_limit, stop), on_progress=on_progress)
