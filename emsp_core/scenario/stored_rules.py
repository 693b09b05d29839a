"""A problem's rules as JSON, and back."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from emsp_core.common.json_field import Field
from emsp_core.errors import InputError
from emsp_core.rules import Constraint, Problem, Variable
from emsp_core.sites import Sites

RULES = tuple(item.name for item in fields(Problem) if item.name != "sites")


def rules_of(problem: Problem) -> dict[str, Any]:
    """The arguments that make this problem from its sites."""
    return {name: getattr(problem, name) for name in RULES}


def write(rules: Mapping[str, Any], sites: Sites) -> dict[str, Any]:
    document = {}
    for name, value in rules.items():
        if name == "constraints":
            value = [_write_constraint(constraint, sites) for constraint in value]
        elif name == "variables":
            value = [_write_variable(variable) for variable in value]
        elif name == "quotas":
            value = {group: list(limits) for group, limits in value.items()}
        elif name in ("include", "exclude"):
            value = list(value)
        elif _READERS[name] is Field.number_or_text and not isinstance(value, str | None):
            value = float(value)
        document[name] = value
    return document


def read(field: Field) -> dict[str, Any]:
    """Arguments for `Problem`. An unknown rule is an error, because ignoring it would answer another question."""
    rules = {}
    for name, value in field.items():
        if name not in _READERS:
            raise InputError(f"The scenario has a rule {name[:40]!r} that this release does not know. Upgrade EMSP.")
        rules[name] = value.optional(_READERS[name], _UNSET.get(name))
    return rules


def _write_constraint(constraint: Constraint, sites: Sites) -> dict[str, Any]:
    weights: Any = constraint.weights
    if isinstance(weights, Mapping):
        weights = {str(site): float(weight) for site, weight in weights.items()}
    elif not isinstance(weights, str | None):
        weights = constraint.site_weights(sites).tolist()
    return {
        "name": str(constraint.name),
        "weights": weights,
        "at_least": _finite(constraint.at_least),
        "at_most": _finite(constraint.at_most),
        "variables": {name: float(weight) for name, weight in constraint.variables.items()},
    }


def _read_constraint(field: Field) -> Constraint:
    weights: Any = field["weights"].value
    if isinstance(weights, dict):
        weights = {site: weight.number() for site, weight in field["weights"].items()}
    elif not isinstance(weights, str | None):
        weights = field["weights"].numbers()
    return Constraint(
        weights,
        field["at_least"].optional(Field.number, -math.inf),
        field["at_most"].optional(Field.number, math.inf),
        {name: weight.number() for name, weight in field["variables"].items()},
        field["name"].text(),
    )


def _write_variable(variable: Variable) -> dict[str, Any]:
    limits = {"lower": _finite(variable.lower), "upper": _finite(variable.upper)}
    return {"name": variable.name, **limits, "integer": bool(variable.integer)}


def _read_variable(field: Field) -> Variable:
    lower, upper = field["lower"].optional(Field.number, -math.inf), field["upper"].optional(Field.number, math.inf)
    return Variable(field["name"].text(), lower, upper, field["integer"].flag())


def _read_quotas(field: Field) -> dict[str, tuple[int | None, ...]]:
    return {group: tuple(limit.optional(Field.whole) for limit in pair.each()) for group, pair in field.items()}


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None


_READERS: dict[str, Callable[[Field], Any]] = {
    **dict.fromkeys(("count", "min_count", "max_count", "min_per_group", "max_per_group"), Field.whole),
    **dict.fromkeys(("separation", "max_capacity", "min_capacity", "budget"), Field.number_or_text),
    **dict.fromkeys(("separation_rule", "distance", "capacity", "cost", "unit_cost", "group"), Field.text),
    **dict.fromkeys(("include", "exclude"), Field.texts),
    "quotas": _read_quotas,
    "constraints": lambda field: tuple(map(_read_constraint, field.each())),
    "variables": lambda field: tuple(map(_read_variable, field.each())),
}
_UNSET: dict[str, Any] = {
    **dict.fromkeys(("include", "exclude", "constraints", "variables"), ()),
    "separation": 0.0,
    "separation_rule": "pairwise",
    "quotas": {},
}
