"""A problem: the sites and the rules, in the user's own terms, checked as soon as it is made."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from numbers import Real
from typing import Any, Literal

import numpy as np

from emsp_core.common.arrays import Floats, Indices
from emsp_core.errors import InputError
from emsp_core.readers import load_sites
from emsp_core.rules.custom import Constraint, Variable
from emsp_core.sites import Sites
from emsp_core.sites.spaces import Euclidean, GreatCircle, Matrix, Space

TOLERANCE = 1e-9
"""A separation is met to this relative precision, so that two sites exactly that far apart are always allowed."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose at least one site, so that the sum of distances between the chosen is as large as the rules allow.

    `capacity`, `cost`, `unit_cost` and `group` name columns. A capacity limit or a budget is an amount, or a
    share of the column's total such as "20%". Vary a problem with `dataclasses.replace`.
    """

    sites: Sites
    """Anything that `load_sites` takes is accepted too."""
    _: KW_ONLY
    count: int | None = None
    min_count: int | None = None
    max_count: int | None = None
    separation: float | Literal["max"] = 0.0
    separation_rule: Literal["pairwise", "neighbourhood"] = "pairwise"
    distance: Literal["great-circle", "euclidean"] | None = None
    capacity: str | None = None
    max_capacity: float | str | None = None
    min_capacity: float | str | None = None
    cost: str | None = None
    budget: float | str | None = None
    unit_cost: str | None = None
    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    group: str | None = None
    min_per_group: int | None = None
    max_per_group: int | None = None
    quotas: Mapping[str, tuple[int | None, int | None]] = field(default_factory=dict)
    """Least and most sites for single groups, in place of the limits for every group."""
    constraints: Sequence[Constraint] = ()
    variables: Sequence[Variable] = ()

    def __post_init__(self) -> None:
        self._tidy()
        self._check_counts()
        self._check_distance()
        self._check_amounts()
        self._check_groups()
        self._check_constraints()

    def _tidy(self) -> None:
        tidy: dict[str, Any] = {"sites": load_sites(self.sites)}
        for name in ("count", "min_count", "max_count", "min_per_group", "max_per_group"):
            tidy[name] = _whole(name, getattr(self, name), least=1 if name in ("count", "max_count") else 0)
        for name in ("include", "exclude"):
            tidy[name] = tuple(dict.fromkeys(map(str, _listed(getattr(self, name)))))
        if not (isinstance(self.separation, str) and self.separation == "max"):
            tidy["separation"] = 0.0 if self.separation is None else _amount("separation", self.separation, 'or "max"')
        for name in ("capacity", "cost", "unit_cost", "group"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"The {name.replace('_', ' ')} must be the name of one column.")
        if not isinstance(self.quotas, Mapping | None):
            raise InputError("The quotas must map each group to a pair (least, most).")
        tidy["quotas"] = {str(value): _quota(value, limits) for value, limits in (self.quotas or {}).items()}
        for name, kind in (("constraints", Constraint), ("variables", Variable)):
            tidy[name] = _listed(getattr(self, name))
            if not all(isinstance(item, kind) for item in tidy[name]):
                raise InputError(f"The {name} must be a list of {kind.__name__} objects.")
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    def __getstate__(self) -> dict[str, Any]:
        """Derived values are cheaper to recompute than to send to another process."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @cached_property
    def space(self) -> Space:
        """The distances between the sites."""
        sites = self.sites
        if sites.matrix is not None and self.distance is None:
            return Matrix(sites.matrix, sites.unit)
        assert sites.coordinates is not None
        if sites.geographic and self.distance != "euclidean":
            return GreatCircle(sites.coordinates)
        return Euclidean(sites.coordinates, "degrees" if sites.geographic else "units")

    @property
    def count_range(self) -> tuple[int, int]:
        """The fewest and the most sites that the count rules allow."""
        n = len(self.sites)
        return self.count or self.min_count or 1, self.count or min(self.max_count or n, n)

    @cached_property
    def capacities(self) -> Floats:
        """Each site's capacity; 0 without a capacity column."""
        return self._amounts(self.capacity)

    @cached_property
    def costs(self) -> Floats:
        """Each site's fixed cost; 0 without a cost column."""
        return self._amounts(self.cost)

    @cached_property
    def unit_costs(self) -> Floats:
        """Each site's cost per unit of throughput; 0 without a unit cost column."""
        return self._amounts(self.unit_cost)

    def limit(self, name: Literal["max_capacity", "min_capacity", "budget"]) -> float | None:
        """A limit as an amount, even if it was given as a share; None if it was not given."""
        given = getattr(self, name)
        if given is None:
            return None
        share = isinstance(given, str) and given.strip().endswith("%")
        amount = _amount(name, given.strip()[:-1] if share else given, 'or a share such as "20%"')
        return amount * float((self.costs if name == "budget" else self.capacities).sum()) / 100 if share else amount

    @cached_property
    def group_limits(self) -> dict[str, tuple[Indices, int, float]]:
        """For each group, its sites, and the fewest and the most that may be chosen."""
        if self.group is None:
            return {}
        values = self.sites.texts(self.group)
        members = self.sites.table.groupby(values).indices
        limits = {}
        for value, sites in members.items():
            least, most = self.quotas.get(value, (self.min_per_group, self.max_per_group))
            limits[value] = (sites, least or 0, math.inf if most is None else most)
        return limits

    def _amounts(self, column: str | None) -> Floats:
        return np.zeros(len(self.sites)) if column is None else self.sites.amounts(column)

    def _check_counts(self) -> None:
        if self.count is not None and (self.min_count is not None or self.max_count is not None):
            raise InputError("Give either a count, or a least and a most count, not both.")
        least, most = self.count_range
        if least > len(self.sites):
            raise InputError(
                f"A count of {least:,} is more than the {len(self.sites):,} sites there are. Lower the count."
            )
        if least > most:
            raise InputError(f"The least count, {least}, is above the most, {most}. Swap them.")
        self.sites.find([*self.include, *self.exclude])
        if both := sorted(set(self.include) & set(self.exclude)):
            raise InputError(f"Site {', '.join(map(repr, both))} is both included and excluded. Keep it in one list.")
        if len(self.include) > most:
            raise InputError(
                f"{len(self.include)} sites are included, but the count allows only {most}. "
                "Included sites count toward it: raise the count or include fewer."
            )

    def _check_distance(self) -> None:
        if self.separation_rule not in ("pairwise", "neighbourhood"):
            raise InputError(f"There is no separation rule {self.separation_rule!r}. Use pairwise or neighbourhood.")
        if self.distance not in (None, "great-circle", "euclidean"):
            raise InputError(f"There is no distance {self.distance!r}. Use great-circle or euclidean.")
        if self.distance is not None and self.sites.coordinates is None:
            raise InputError("These sites have a distance matrix and no coordinates. Leave the distance unset.")
        if self.distance == "great-circle" and not self.sites.geographic:
            raise InputError(
                "Great-circle distance needs latitude and longitude. Name the coordinates' CRS, or use euclidean."
            )

    def _check_amounts(self) -> None:
        limited = self.max_capacity is not None or self.min_capacity is not None
        if limited and self.capacity is None:
            raise InputError("A capacity limit needs a column to add up. Name the capacity column.")
        if self.capacity is not None and not limited:
            raise InputError(f"The capacity column {self.capacity!r} has no limit. Give a most or a least capacity.")
        if self.budget is not None and self.cost is None and self.unit_cost is None:
            raise InputError("A budget needs a column to add up. Name the cost column.")
        if self.cost is not None and self.budget is None:
            raise InputError(f"The cost column {self.cost!r} has no limit. Give a budget.")
        if self.unit_cost is not None and (self.min_capacity is None or self.budget is None):
            raise InputError(
                "A unit cost needs a demand to meet. Give a capacity column, a least capacity and a budget."
            )
        if self.cost is None and isinstance(self.budget, str) and "%" in self.budget:
            raise InputError("A budget given as a share needs a cost column. Name one, or give an amount.")
        _ = self.capacities, self.costs, self.unit_costs, self.limit("budget")
        least, most = self.limit("min_capacity"), self.limit("max_capacity")
        if least is not None and most is not None and least > most:
            raise InputError(f"The least capacity, {least:,g}, is above the most, {most:,g}. Swap them.")

    def _check_groups(self) -> None:
        limited = self.min_per_group is not None or self.max_per_group is not None or bool(self.quotas)
        if limited and self.group is None:
            raise InputError("Quotas need a column that puts the sites in groups. Name the group column.")
        _quota("every group", (self.min_per_group, self.max_per_group))
        if unknown := [value for value in self.quotas if value not in self.group_limits]:
            known = ", ".join(map(repr, list(self.group_limits)[:12]))
            raise InputError(f"Column {self.group!r} has no group {unknown[0]!r}. Its groups include {known}.")
        blank, least, most = self.group_limits.get("", (np.zeros(0, int), 0, math.inf))
        if "" not in self.quotas and (least > 0 or most < math.inf):
            rows = ", ".join(map(str, self.sites.table.index[blank][:10]))
            raise InputError(
                f"Column {self.group!r} is blank in {len(blank):,} rows, such as {rows}. "
                "Give them a group, or filter them out."
            )

    def _check_constraints(self) -> None:
        names = [variable.name for variable in self.variables]
        if len(set(names)) < len(names):
            raise InputError("Two variables have the same name. Give each its own.")
        for constraint in self.constraints:
            constraint.site_weights(self.sites)
            if unknown := set(constraint.variables) - set(names):
                raise InputError(
                    f"Constraint {constraint.name!r} uses {min(unknown)!r}. Declare it in the problem's variables."
                )


def _listed(given: Any) -> tuple[Any, ...]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(given)
    return () if given is None else (given,)


def _whole(name: str, value: Any, least: int = 0) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or value < least or not value < 1e18 or value % 1:
        raise InputError(f"The {name.replace('_', ' ')} must be a whole number of at least {least}, not {value!r}.")
    return int(float(value))


def _amount(name: str, value: Any, alternative: str) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"The {name.replace('_', ' ')} must be a number of at least 0 {alternative}, not {value!r}.")
    return number


def _quota(group: str, limits: Any) -> tuple[int | None, int | None]:
    if not isinstance(limits, tuple | list) or len(limits) != 2:
        raise InputError(f"The quota for {group} must be a pair (least, most), not {limits!r}.")
    least, most = (_whole(f"quota for {group}", limit) for limit in limits)
    if least is not None and most is not None and least > most:
        raise InputError(f"The quota for {group} asks for at least {least} but at most {most}. Swap them.")
    return least, most
