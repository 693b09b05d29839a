"""`Problem`, and a file for each of its rules."""

from emsp_core.rules.custom import Constraint, Variable
from emsp_core.rules.problem import TOLERANCE, Problem
from emsp_core.rules.rows import allowed_and_required, full_program, reach, scaled_row, side_rows, variable_bounds
from emsp_core.rules.verify import broken_rule

__all__ = [
    "TOLERANCE",
    "Constraint",
    "Problem",
    "Variable",
    "allowed_and_required",
    "broken_rule",
    "full_program",
    "reach",
    "scaled_row",
    "side_rows",
    "variable_bounds",
]
