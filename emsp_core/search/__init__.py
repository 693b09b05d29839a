"""`Search`, which is the only way to a `Result`, and `Push`, its like for a goal."""

from emsp_core.search.push import Goal, GoalStep, Push
from emsp_core.search.result import Fix, Result, Status, Step
from emsp_core.search.selection import Selection, measure
from emsp_core.search.state import LEAST_GAP, Search
from emsp_core.search.trail import Trail

__all__ = [
    "LEAST_GAP",
    "Fix",
    "Goal",
    "GoalStep",
    "Push",
    "Result",
    "Search",
    "Selection",
    "Status",
    "Step",
    "Trail",
    "measure",
]
