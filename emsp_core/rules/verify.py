"""Checks a selection against the problem as the user gave it, with no help from any solver's model."""

from collections.abc import Iterator, Mapping

from emsp_core.common.arrays import Floats, Indices
from emsp_core.rules.custom import Custom
from emsp_core.rules.problem import Problem
from emsp_core.rules.rule import Breach, Values


def breaches(problem: Problem, chosen: Indices, variables: Values | None = None) -> Iterator[Breach]:
    for rule in problem.rules:
        yield from rule.breaches(chosen, variables or {})


def broken_rule(problem: Problem, chosen: Indices, variables: Values | None = None) -> str | None:
    """The name of a rule that these sites break, or None if they keep them all."""
    return next((breach.name for breach in breaches(problem, chosen, variables)), None)


def suggest_variables(problem: Problem, chosen: Indices, hint: Floats | Values | None = None) -> dict[str, float]:
    """Values for the check, near a solver's columns or as given by name. Empty if it is proved that none will do."""
    if not problem.variables:
        return {}
    if isinstance(hint, Mapping):
        return dict(hint) or suggest_variables(problem, chosen)
    unknowns = problem.rule(Custom).unknowns
    values = unknowns.values_for(chosen, hint)
    return {} if values is None else dict(zip(unknowns.names, map(float, values), strict=True))


def hangs_on_variables(problem: Problem, chosen: Indices) -> bool:
    """Whether sites that failed the check might pass it with other values of the problem's variables."""
    if not suggest_variables(problem, chosen):
        return False
    return not any(next(rule.breaches(chosen, {}), None) for rule in problem.rules if not isinstance(rule, Custom))
