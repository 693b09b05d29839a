"""What a session can set, apart from the sites, and what it starts with."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from emsp_core.algorithms import ALGORITHMS, LP_TANGENTS
from emsp_core.sites import Sites
from emsp_core.solvers import installed_solvers

Rules = dict[str, Any]
"""`Problem`'s keyword arguments. A rule that is not in use is left out."""

FIRST_SET = "au-postcodes"
FIRST_RULES: Rules = {"count": 50, "separation": 100.0}
SHORTEST_TIME_LIMIT, LONGEST_TIME_LIMIT = 0.01, 3600.0
_SEPARATIONS = {
    FIRST_SET: 100.0,
    "au-towns": 100.0,
    "pacific-towns": 50.0,
    "us-towns": 25.0,
    "europe-airports": 200.0,
}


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
    """The rules that came with the sites, or else a count that suits their number."""
    if sites.dataset in _SEPARATIONS:
        return {"count": 50, "separation": _SEPARATIONS[sites.dataset]}
    return dict(sites.rules) or {"count": usual_count(sites)}


def usual_count(sites: Sites) -> int:
    return min(len(sites), 50, max(3, len(sites) // 10))
