"""Choose the most spread-out sites, and prove that no choice is better.

The names listed here are the public interface. The modules behind them may change.
"""

from emsp_core.errors import EmspError, InputError, SolverError
from emsp_core.exports import save
from emsp_core.questions.solve import solve
from emsp_core.questions.sweep import sweep
from emsp_core.questions.why_not import why_not
from emsp_core.readers import load_sites
from emsp_core.rules import Constraint, Problem, Variable
from emsp_core.scenario import Scenario
from emsp_core.scenario.loading import load_problem, load_scenario
from emsp_core.search import Result
from emsp_core.sites import Sites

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
    "load_problem",
    "load_scenario",
    "load_sites",
    "save",
    "solve",
    "sweep",
    "why_not",
]
