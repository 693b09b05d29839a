"""Choose the most spread-out sites, and prove that no choice is better.

The names listed here are the public interface. The modules behind them may change. Each is imported when it is first
used, so that `emsp --help` does not wait for pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from emsp_core.errors import EmspError, InputError, SolverError

if TYPE_CHECKING:
    from emsp_core.exports import save
    from emsp_core.questions.check import check
    from emsp_core.questions.solve import solve
    from emsp_core.questions.sweep import sweep
    from emsp_core.questions.why_not import why_not
    from emsp_core.readers import load_sites
    from emsp_core.rules import Constraint, Problem, Variable
    from emsp_core.scenario import Scenario
    from emsp_core.scenario.loading import load_problem, load_scenario
    from emsp_core.search import Result
    from emsp_core.sites import Sites
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, getattr(import_module(f"{__name__}.{_HOMES[name]}"), name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


_HOMES = {
    **dict.fromkeys(("Constraint", "Problem", "Variable"), "rules"),
    **dict.fromkeys(("Scenario", "load_problem", "load_scenario"), "scenario.loading"),
    **{name: f"questions.{name}" for name in ("check", "solve", "sweep", "why_not")},
    "Result": "search",
    "Sites": "sites",
    "load_sites": "readers",
    "save": "exports",
}
__all__ = [
    "Constraint",
    "EmspError",
    "InputError",
    "Problem",
    "Result",
    "Scenario",
    "Sites",
    "SolverError",
    "Variable",
    "check",
    "load_problem",
    "load_scenario",
    "load_sites",
    "save",
    "solve",
    "sweep",
    "why_not",
]
