"""`Problem`, and a file for each of its rules. rule.py says what a rule is."""

from emsp_core.rules.coverage import Coverage
from emsp_core.rules.dials import Aim, Changes, Dial
from emsp_core.rules.domain import Domain
from emsp_core.rules.existing import Existing
from emsp_core.rules.keywords import Kind, Number, is_share
from emsp_core.rules.linear import Constraint, Variable
from emsp_core.rules.naming import in_words, named
from emsp_core.rules.problem import KEYWORDS, SWEEPS, Problem
from emsp_core.rules.reduction import domain_of, reduced, twins
from emsp_core.rules.rows import allowed_and_required, full_program, reach, row_for, side_rows, totals, variable_bounds
from emsp_core.rules.rule import Limit, Total, scaled_row
from emsp_core.rules.verify import breaches, broken_rule, hangs_on_variables, suggest_variables
from emsp_core.sites.spaces import TOLERANCE

__all__ = [
    "KEYWORDS",
    "SWEEPS",
    "TOLERANCE",
    "Aim",
    "Changes",
    "Constraint",
    "Coverage",
    "Dial",
    "Domain",
    "Existing",
    "Kind",
    "Limit",
    "Number",
    "Problem",
    "Total",
    "Variable",
    "allowed_and_required",
    "breaches",
    "broken_rule",
    "domain_of",
    "full_program",
    "hangs_on_variables",
    "in_words",
    "is_share",
    "named",
    "reach",
    "reduced",
    "row_for",
    "scaled_row",
    "side_rows",
    "suggest_variables",
    "totals",
    "twins",
    "variable_bounds",
]
