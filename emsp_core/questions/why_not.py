"""Why not my town? The best selection that has it, and what that costs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from emsp_core import algorithms
from emsp_core.common.clock import start_clock
from emsp_core.errors import InputError
from emsp_core.questions import probing
from emsp_core.questions.explanation import explained
from emsp_core.questions.overlap import change
from emsp_core.rules.existing import Existing
from emsp_core.rules.pins import Pins
from emsp_core.search import Result
from emsp_core.solvers import make_solver


@dataclass(frozen=True)
class WhyNot:
    result: Result
    """The best selection that includes the site. If none can, it is infeasible and explains why."""
    loss_percent: float | None
    """The spread given up; None without a selection. It can be negative if the site was excluded."""
    displaced: tuple[str, ...]
    added: tuple[str, ...]
    """The site itself, and any others that come in with it."""


def why_not(
    result: Result,
    site_id: str,
    *,
    algorithm: str = "auto",
    solver: str | None = None,
    lp_tangents: str | None = None,
    gap: float = 1e-6,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> WhyNot:
    """Compares `result` with the best selection that includes this site. An exclusion of the site is lifted."""
    method, clock = algorithms.Method(algorithm, solver, lp_tangents, gap), start_clock(time_limit, stop)
    if not isinstance(result, Result) or result.objective is None:
        raise InputError("There is no selection to compare with. Pass the result of a solve that found one.")
    problem, site = result.problem, str(site_id)
    (place,) = problem.sites.find([site])
    if problem.rule(Existing).among_candidates[place]:
        raise InputError(f"Site {site!r} is already there. Ask about a site that is not an existing one.")
    if site in result.selected:
        return WhyNot(result, 0.0, (), ())
    if problem.included.sum() == problem.count_range[1]:
        return WhyNot(_no_place(result, make_solver(solver).name, clock.elapsed), None, (), ())

    forced = problem.vary(**problem.rule(Pins).letting_in(site))
    starts = [result.selected, _swapped_in(result, site)]
    other = probing.best(forced, method, probing.patience_after(result, clock), starts)
    if problem.excluded[place]:
        other = replace(other, warnings=(*other.warnings, f"Site {site!r} is excluded. This answer lifts that."))
    if other.objective is None:
        return WhyNot(explained(other, solver, clock), None, (), ())
    loss = 100 * (1 - other.objective / result.objective) if result.objective else 0.0
    _, displaced, added = change(result, other)
    return WhyNot(other, loss, displaced, added)


def _swapped_in(result: Result, site: str) -> list[str]:
    """The selection with this site in place of the nearest that may go: often an answer at once."""
    problem = result.problem
    movable = problem.sites.ids[result.indices[~problem.included[result.indices]]].tolist()
    if not movable:
        return [*result.selected, site]
    nearest = movable[problem.space.between(problem.sites.find([site]), problem.sites.find(movable)).argmin()]
    return [site if one == nearest else one for one in result.selected]


def _no_place(result: Result, solver: str, seconds: float) -> Result:
    """`Problem` refuses more included sites than its count, so this answer has to carry the problem as it was."""
    text = "No selection has room for this site: the included sites already fill the count. Raise it, or include fewer."
    return Result(result.problem, "infeasible", result.algorithm, solver, seconds, explanation=text)
