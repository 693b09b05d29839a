"""`Constraint` and `Variable`: linear rules of the user's own, for what `Problem` has no keyword."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from emsp_core.common.arrays import Floats
from emsp_core.errors import InputError
from emsp_core.sites import Sites


@dataclass(frozen=True)
class Variable:
    """An extra unknown that constraints can use."""

    name: str
    lower: float = 0.0
    upper: float = math.inf
    integer: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"A variable's name must be text, not {self.name!r}.")
        _check_range(f"Variable {self.name!r}", self.lower, self.upper)


@dataclass(frozen=True, eq=False)
class Constraint:
    """at_least ≤ Σ(weights of the chosen sites) + Σ(coefficient × variable) ≤ at_most.

    `weights` is a column's name, one number per site, or a mapping from site ids to numbers.
    """

    weights: str | Mapping[str, float] | ArrayLike | None = None
    at_least: float = -math.inf
    at_most: float = math.inf
    variables: Mapping[str, float] = field(default_factory=dict)
    name: str = "custom constraint"

    def __post_init__(self) -> None:
        _check_range(f"Constraint {self.name!r}", self.at_least, self.at_most)
        weights = self.variables.values() if isinstance(self.variables, Mapping) else [None]
        if not all(isinstance(weight, Real) and math.isfinite(weight) for weight in weights):
            raise InputError(f"Constraint {self.name!r} needs a finite coefficient for each of its variables.")

    def site_weights(self, sites: Sites) -> Floats:
        """One weight per site."""
        if isinstance(self.weights, str):
            return sites.amounts(self.weights)
        weights = np.zeros(len(sites))
        try:
            if isinstance(self.weights, Mapping):
                weights[sites.find(map(str, self.weights))] = list(self.weights.values())
            elif self.weights is not None:
                weights[:] = np.asarray(self.weights, float).reshape(len(sites))
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError):
            weights[:] = np.nan
        if not np.isfinite(weights).all():
            raise InputError(f"Constraint {self.name!r} needs one finite number for each of the {len(sites)} sites.")
        return weights


def _check_range(what: str, lower: float, upper: float) -> None:
    if not isinstance(lower, Real) or not isinstance(upper, Real):
        raise InputError(f"{what} needs plain numbers as its limits, not {lower!r} and {upper!r}.")
    if not lower <= upper or lower == math.inf or upper == -math.inf:
        raise InputError(f"{what} allows no value: it runs from {lower} to {upper}. Put the lower limit first.")
