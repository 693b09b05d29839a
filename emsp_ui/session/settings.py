"""What a session can set, apart from the sites, and what it starts with."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from emsp_core import Problem
from emsp_core.algorithms import ALGORITHMS, LP_TANGENTS
from emsp_core.questions import estimate_widest
from emsp_core.sites import Sites
from emsp_core.solvers import installed_solvers

Rules = dict[str, Any]
"""`Problem`'s keyword arguments. A rule that is not in use is left out."""
LengthUnit = Literal["km", "m", "mi"]

FIRST_SET = "au-postcodes"
FIRST_RULES: Rules = {"count": 50, "separation": 300.0, "cover_radius": 200.0}
LENGTHS = ("separation", "cover_radius")
"""The rules that the app suggests a length for."""
SHORTEST_TIME_LIMIT, LONGEST_TIME_LIMIT = 0.01, 3600.0
_OF_THE_WIDEST = 0.7  # wide enough to fill the middle of the map; proofs grow slow toward the largest separation
_ROUND = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_SAMPLE, _MOST_STEPS = 5_000, 200


@dataclass(frozen=True)
class Options:
    """How to solve."""

    algorithm: str = "auto"
    solver: str | None = None
    lp_tangents: str | None = None
    gap: float = 1e-6
    time_limit: float = 60.0

    @classmethod
    def within_limits(cls, given: Mapping[str, Any]) -> "Options":
        """Options from a link or a file. Any that this server does not offer fall back to the default."""
        choices = {"algorithm": ALGORITHMS, "solver": installed_solvers(), "lp_tangents": LP_TANGENTS}
        kept = {name: given[name] for name, offered in choices.items() if given.get(name) in offered}
        for name, least, most in (("gap", 0, 1), ("time_limit", SHORTEST_TIME_LIMIT, LONGEST_TIME_LIMIT)):
            if isinstance(value := given.get(name), int | float) and value >= 0:
                kept[name] = float(min(max(value, least), most))
        return cls(**kept)

    def keywords(self) -> dict[str, Any]:
        """For `solve(problem, **keywords)`, `sweep` and `why_not`."""
        return asdict(self)


def starting_rules(sites: Sites) -> Rules:
    """The rules that came with the sites, or else a count and a separation that suit them."""
    if sites.dataset == FIRST_SET:
        return dict(FIRST_RULES)
    if sites.rules:
        return dict(sites.rules)
    count = usual_count(sites)
    length = usual_length(Problem(sites, count=count))
    return {"count": count} | ({"separation": length} if length else {})


def usual_count(sites: Sites) -> int:
    return min(len(sites), 50, max(3, len(sites) // 10))


def usual_length(problem: Problem) -> float:
    """A round length that suits the count: a separation that leaves room, or a radius that reaches most places."""
    return rounded_down(_OF_THE_WIDEST * room(problem))


def room(problem: Problem) -> float:
    """About the largest separation at which the count fits, and usually a little less."""
    return estimate_widest(problem) if problem.existing_sites is None else _room_beside_existing(problem)


def rounded_down(length: float) -> float:
    if not length > 0:
        return 0.0
    power = math.floor(math.log10(length))
    return max(float(f"{digits}e{power}") for digits in _ROUND if digits == 1 or digits * 10.0**power <= length)


def _room_beside_existing(problem: Problem) -> float:
    """From adding the farthest candidate again and again."""
    sites = np.flatnonzero(~problem.excluded)
    sites = sites[:: len(sites) // _SAMPLE + 1]
    nearest, width = problem.to_existing.nearest[sites], 0.0
    for _ in range(min(problem.count_range[0], _MOST_STEPS, len(sites))):
        width = float(nearest.max())
        nearest = np.minimum(nearest, problem.space.between(sites[[nearest.argmax()]], sites)[0])
    return width
