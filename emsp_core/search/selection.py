"""The figures of any set of chosen sites: a result's, or a plan of the user's own."""

from functools import cached_property
from typing import Any

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.rules import Coverage, Problem
from emsp_core.rules.score import Score


class Selection:
    """Coverage takes a pass over all the places, so it is worked out only when it is asked for."""

    problem: Problem
    selected: tuple[str, ...]
    objective: float | None
    closest_pair: float | None
    closest_ids: tuple[str, str] | None

    @property
    def unit(self) -> str:
        return self.problem.space.unit

    @property
    def sites(self) -> int:
        """How many candidates there were."""
        return len(self.problem.sites)

    @property
    def indices(self) -> Indices:
        """The chosen sites' positions among the candidates."""
        return self.problem.sites.find(self.selected)

    @property
    def existing(self) -> tuple[str, ...]:
        """The ids of the sites that were already there."""
        return () if self.problem.existing_sites is None else tuple(self.problem.existing_sites.ids)

    @property
    def average_distance(self) -> float | None:
        """The mean distance over all pairs that hold a chosen site."""
        pairs = len(self.selected) * ((len(self.selected) - 1) / 2 + len(self.existing))
        return self.objective / pairs if self.objective is not None and pairs else None

    @property
    def covered_places(self) -> Mask | None:
        """Which of the problem's places are covered; None without a radius or a selection."""
        coverage = self.problem.rule(Coverage)
        return coverage.covers(self._to_places) if self.selected and coverage.radius is not None else None

    @property
    def covered(self) -> float | None:
        """The weight of the covered places."""
        places = self.covered_places
        return None if places is None else float(self.problem.rule(Coverage).weights[places].sum())

    @property
    def covered_share(self) -> float | None:
        covered = self.covered
        return None if covered is None else min(covered / self.problem.rule(Coverage).whole, 1.0)

    @property
    def farthest(self) -> float | None:
        """The longest way from any place to its nearest site, chosen or existing."""
        return float(self._to_places.max()) if self.selected else None

    @property
    def score(self) -> float | None:
        return self.problem.rule(Score).total(self.indices) if self.selected and self.problem.score else None

    def figures(self) -> dict[str, Any]:
        """What the JSON of a result and of a plan have in common."""
        keys = ("objective", "closest_pair", "covered", "covered_share", "farthest", "score")
        lists = {"selected": list(self.selected), "existing": list(self.existing)}
        return {key: getattr(self, key) for key in keys} | lists

    @cached_property
    def _to_places(self) -> Floats:
        return self.problem.rule(Coverage).distances(self.indices)


def measure(problem: Problem, chosen: Indices, objective: float | None = None) -> dict[str, Any]:
    """The fields of a `Selection` for these sites."""
    distance, *ids = problem.closest_pair(chosen) or (None,)
    return {
        "selected": tuple(problem.sites.ids[chosen]),
        "objective": problem.spread(chosen) if objective is None else objective,
        "closest_pair": distance,
        "closest_ids": tuple(ids) or None,
    }
