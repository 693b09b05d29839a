"""What a rule is. Each has one file, with its keywords and a subclass of `Rule`; problem.py lists them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.common.clock import Clock
from emsp_core.rules.dials import Aim, Changes, Dial
from emsp_core.rules.domain import Domain
from emsp_core.sites import Sites
from emsp_core.solvers.program import Program, Rows

if TYPE_CHECKING:
    from emsp_core.rules.problem import Problem

ROUNDING = 1e-12
"""Totals meet their limits to this relative precision, so that rounding cannot make 0.1 + 0.2 exceed 0.3."""
LAST_DIGITS = 2e-15
"""The same for a variable's term and its limit. Both may hold an offset that dwarfs all that the sites add."""
Values = Mapping[str, float]
"""The problem's own variables, by name."""


@dataclass(frozen=True, eq=False)
class Keywords:
    """The base of each rule's share of the fields of `Problem`."""

    sites: Sites
    """Anything that `load_sites` takes is accepted too."""


class Limit(NamedTuple):
    """The least part of a rule that can be left out on its own."""

    keyword: str
    which: str = ""
    """The site, the group or the constraint's position, where a keyword sets several limits."""


class Breach(NamedTuple):
    name: str
    text: str


class Usage(NamedTuple):
    """What a selection uses, against what is allowed or needed."""

    text: str
    share: float


class Total(NamedTuple):
    """The weights of the chosen sites, and the problem's variables times theirs, add up to at most `most`."""

    weights: Floats
    most: float
    extras: Floats | None = None


class Rule:
    """One rule of one problem. Each method does nothing unless a subclass has something to say."""

    keywords: ClassVar[type[Keywords]]
    has_dials: ClassVar[bool] = True
    """Whether its limits are numbers. A fix turns those with `remedies`, and does away with others by `lift`."""

    __slots__ = ("__dict__", "problem", "sites")

    def __init__(self, problem: "Problem", worked_out: dict[str, Any]) -> None:
        """The problem keeps what its rules have cached, and not the rules, as a cycle would keep its arrays alive."""
        self.problem, self.sites, self.__dict__ = problem, problem.sites, worked_out

    def validate(self) -> None:
        """Raises `InputError` if the keywords, each tidy by now, do not fit the sites or each other."""

    def notices(self) -> list[str]:
        """Doubts about the input that do not stop a solve."""
        return []

    # The model, for algorithms. It may allow selections that the check refuses, but never the other way round.

    def pin(self, allowed: Mask, required: Mask) -> None:
        """Clears the sites that cannot be chosen, and sets those that must be."""

    def totals(self) -> list[Total]:
        """Sums over the chosen sites, in the user's units. rows.py tightens and scales them."""
        return []

    def rows(self) -> list[Rows]:
        """Any other rows that are few, on the sites."""
        return []

    def spell_out(self, program: Program, clock: Clock) -> Program:
        """Adds the rows that are many or need columns of their own, and the objective if the goal is this rule's."""
        return program

    # Reductions, ahead of an algorithm.

    def narrow(self, domain: Domain) -> None:
        """Rules out counts and sites that are in no selection."""
        for weights, most, extras in self.totals():
            if extras is None:
                domain.keep_total(weights, most)

    def traits(self, sites: Indices) -> list[Floats]:
        """All that it tells these sites apart by, other than their distances: arrays with a row for each."""
        return [total.weights[sites] for total in self.totals()]

    def among(self, kept: Indices) -> Changes:
        """The changes that make it the same rule when all other sites, which cannot be chosen, are taken away."""
        return {}

    def bystanders(self, allowed: Mask) -> Mask:
        """The sites that must not be taken away, even if they cannot be chosen."""
        return np.zeros(len(allowed), bool)

    # The check. It works from the raw input, and shares no arithmetic with the model.

    def breaches(self, chosen: Indices, values: Values) -> Iterator[Breach]:
        yield from ()

    # Words.

    def words(self) -> list[str]:
        """One short sentence for each thing that it asks, with no full stop."""
        return []

    def usage(self, chosen: Indices) -> list[Usage]:
        return []

    def columns(self, chosen: Indices) -> dict[str, Any]:
        """What a table of the chosen sites should show for this rule."""
        return {}

    # Loosening and pushing.

    @property
    def caps_count(self) -> bool:
        """Whether it may keep the best selection from being all the sites."""
        return False

    @property
    def needs_sites(self) -> bool:
        """Whether it may rule out choosing as few sites as there can be."""
        return False

    def aim(self) -> Aim | None:
        """Its goal, if a keyword says "max" or "min". The model and the check then leave that limit out."""
        return None

    def limits(self) -> list[Limit]:
        return []

    def without(self, limits: Sequence[Limit]) -> Changes:
        """Leaves out these limits, which are all its own."""
        return {limit.keyword: None for limit in limits}

    def phrase(self, keyword: str, which: Sequence[str]) -> str:
        """Some limits of one keyword, as an explanation names them."""
        raise NotImplementedError

    def aside(self, clash: Sequence[Limit]) -> list[str]:
        """Sentences on its part in a clash, where it has no limit that could be named."""
        return []

    def dial(self, keyword: str, which: str | None = None) -> Dial:
        raise NotImplementedError

    def remedies(self, keyword: str, clash: Sequence[Limit]) -> list[tuple[Dial, list[Limit]]]:
        """The dials that might mend a clash, each with the limits that it moves."""
        return [(self.dial(keyword), [Limit(keyword)])]

    def lift(self, keyword: str, which: Sequence[str]) -> tuple[str, Changes]:
        """The words and the changes that do away with some limits that have no dial."""
        raise NotImplementedError


def within(value: float, least: float | None = None, most: float | None = None, room: float = 0.0) -> bool:
    too_low = least is not None and value < least - ROUNDING * abs(least) - room
    return not too_low and not (most is not None and value > most + ROUNDING * abs(most) + room)


def inexact(numbers: Floats) -> Floats:
    """The size of each number that rounding may have touched. A big M is whole, and must not blur what is beside it."""
    finite = np.nan_to_num(numbers, posinf=0, neginf=0)
    return np.abs(finite) * (finite % 1 != 0)


def or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else limit


def scaled_row(terms: Floats, lower: float = -math.inf, upper: float = math.inf) -> Rows:
    scale = float(np.abs(terms).max()) or 1.0
    return Rows.of(terms / scale, lower / scale, upper / scale)


def with_objective(program: Program, weights: Floats, first: int = 0) -> Program:
    """The program, maximising these weights of the columns from `first` on."""
    objective = np.zeros(len(program.objective))
    objective[first : first + len(weights)] = weights
    return replace(program, objective=program.objective + objective)
