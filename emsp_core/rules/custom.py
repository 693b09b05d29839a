"""The rule that holds the user's own constraints and variables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from emsp_core.common import words
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.json_field import Field
from emsp_core.errors import InputError
from emsp_core.rules.dials import Changes
from emsp_core.rules.keywords import Kind, keyword, listed
from emsp_core.rules.linear import Constraint, Variable
from emsp_core.rules.rule import LAST_DIGITS, ROUNDING, Breach, Keywords, Limit, Rule, Total, Values, inexact
from emsp_core.rules.unknowns import Unknowns
from emsp_core.sites import Sites


class _Objects(Kind):
    """What only a program can give."""

    default, metavar, linkable = (), None, False
    item: type

    def tidy(self, name: str, value: Any) -> tuple[Any, ...]:
        items = listed(value)
        if not all(isinstance(one, self.item) for one in items):
            raise InputError(f"The {name} must be a list of {self.item.__name__} objects.")
        return items


class _Constraints(_Objects):
    item = Constraint

    def store(self, value: Sequence[Constraint], sites: Sites) -> list[dict[str, Any]]:
        return [_store_constraint(constraint, sites) for constraint in value]

    def restore(self, stored: Field) -> tuple[Constraint, ...]:
        return tuple(map(_restore_constraint, stored.each()))


class _Variables(_Objects):
    item = Variable

    def store(self, value: Sequence[Variable], sites: Sites) -> list[dict[str, Any]]:
        return [
            {"name": one.name, "lower": _finite(one.lower), "upper": _finite(one.upper), "integer": bool(one.integer)}
            for one in value
        ]

    def restore(self, stored: Field) -> tuple[Variable, ...]:
        return tuple(
            Variable(one["name"].text(), *_span(one["lower"], one["upper"]), one["integer"].flag())
            for one in stored.each()
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class CustomKeywords(Keywords):
    constraints: Sequence[Constraint] = keyword(_Constraints(), "linear rules of one's own")
    variables: Sequence[Variable] = keyword(_Variables(), "further unknowns for them")


class Custom(Rule):
    keywords = CustomKeywords
    has_dials = False

    @cached_property
    def weights(self) -> Floats:
        """A row for each constraint, with a column for each site."""
        rows = [constraint.site_weights(self.sites) for constraint in self.problem.constraints]
        return np.array(rows).reshape(len(rows), len(self.sites))

    @cached_property
    def unknowns(self) -> Unknowns:
        return Unknowns(self.problem.variables, self.problem.constraints, self.weights, self.problem.pinned[0])

    def validate(self) -> None:
        names = [variable.name for variable in self.problem.variables]
        if len(set(names)) < len(names):
            raise InputError("Two variables have the same name. Give each its own.")
        _ = self.weights
        for constraint in self.problem.constraints:
            if unknown := set(constraint.variables) - set(names):
                raise InputError(
                    f"Constraint {constraint.name!r} uses {min(unknown)!r}. Declare it in the problem's variables."
                )

    def totals(self) -> list[Total]:
        totals = []
        for one, weights, extras in zip(self.problem.constraints, self.weights, self.unknowns.terms, strict=True):
            for sign, most in ((1, one.at_most), (-1, -one.at_least)):
                if most < math.inf:
                    totals.append(Total(sign * weights, most, sign * extras if extras.any() else None))
        return totals

    def among(self, kept: Indices) -> Changes:
        rows = zip(self.problem.constraints, self.weights, strict=True)
        return {"constraints": [replace(constraint, weights=weights[kept]) for constraint, weights in rows]}

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        constraints = list(zip(self.problem.constraints, self.weights, strict=True))
        for variable in self.problem.variables:
            value = values.get(variable.name)
            if value is None or not variable.lower <= value <= variable.upper or (variable.integer and value % 1):
                yield Breach(variable.name, "No values of the variables were found that keep the custom constraints")
                constraints = [(one, weights) for one, weights in constraints if not one.variables]
                break
        continuous = {variable.name for variable in self.problem.variables if not variable.integer}
        for constraint, weights in constraints:
            extras = {name: weight * values[name] for name, weight in constraint.variables.items()}
            own, others = weights[chosen], np.array([*extras.values()])
            rough = [abs(extras[name]) for name in continuous.intersection(extras)]
            limits = np.array([constraint.at_least, constraint.at_most], float)
            room = ROUNDING * np.abs(own).sum() + LAST_DIGITS * (inexact(others).sum() + sum(rough) + inexact(limits))
            if rough:  # continuous values are worked out from the other terms, which adds rounding of its own
                room *= 4
            low, high = limits - others.sum() + np.array([-1, 1]) * room
            if not low <= own.sum() <= high:
                total = words.number(own.sum() + others.sum(), 8)
                yield Breach(constraint.name, f"It has {total} for the rule {_said(constraint)}")

    def words(self) -> list[str]:
        sentences = [f"Rule {_said(constraint)}" for constraint in self.problem.constraints]
        for one in self.problem.variables:
            kind = "a whole number" if one.integer else "a number"
            sentences.append(f"The variable {one.name} is {kind}, {words.span(one.lower, one.upper)}")
        return sentences

    @property
    def caps_count(self) -> bool:
        return bool(self.problem.constraints)

    needs_sites = caps_count

    def limits(self) -> list[Limit]:
        return [Limit("constraints", str(place)) for place in range(len(self.problem.constraints))]

    def without(self, limits: Sequence[Limit]) -> Changes:
        gone = {int(limit.which) for limit in limits}
        return {"constraints": [one for place, one in enumerate(self.problem.constraints) if place not in gone]}

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        return " and ".join(f"the constraint “{self.problem.constraints[int(place)].name}”" for place in which)

    def lift(self, keyword: str, which: Sequence[str]) -> tuple[str, Changes]:
        """A constraint is no plain value, so a fix cannot list the ones to keep."""
        return "Drop the custom constraints", {"constraints": []}


def _said(constraint: Constraint) -> str:
    terms = [f"{words.number(weight, 8)} × {name}" for name, weight in constraint.variables.items()]
    if constraint.weights is not None:
        terms.insert(0, f"total {constraint.weights if isinstance(constraint.weights, str) else 'weight'}")
    total = " + ".join(terms).replace(" + -", " − ") or "0"
    return f"“{constraint.name}”: {total} is {words.span(constraint.at_least, constraint.at_most)}"


def _store_constraint(constraint: Constraint, sites: Sites) -> dict[str, Any]:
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


def _restore_constraint(stored: Field) -> Constraint:
    weights: Any = stored["weights"].value
    if isinstance(weights, dict):
        weights = {site: weight.number() for site, weight in stored["weights"].items()}
    elif not isinstance(weights, str | None):
        weights = stored["weights"].numbers()
    extras = {name: weight.number() for name, weight in stored["variables"].items()}
    return Constraint(weights, *_span(stored["at_least"], stored["at_most"]), extras, stored["name"].text())


def _span(least: Field, most: Field) -> tuple[float, float]:
    return least.optional(Field.number, -math.inf), most.optional(Field.number, math.inf)


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None
