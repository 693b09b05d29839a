"""A limit as a number that can be moved: loosened by a fix, stepped by a sweep, or pushed by a goal."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN
from typing import Any

import numpy as np

from emsp_core.common import words
from emsp_core.common.arrays import Floats, Indices

Changes = dict[str, Any]
"""Arguments for `dataclasses.replace(problem, **changes)`."""


@dataclass(frozen=True)
class Dial:
    name: str
    now: float | None
    """None if the limit is not given, or is the goal."""
    direction: int
    """1 if raising the limit loosens it, −1 if lowering does."""
    changes: Callable[[Any], Changes]
    needs: Callable[[Indices], float]
    """The tightest value that these sites keep."""
    amounts: Floats | None = None
    """The numbers that the value is a sum of, if it is not a count or a length. A fix has as many decimals."""
    prefers: Floats | None = None
    """Sites with less of this are likelier to keep a tight limit."""
    probes: Callable[[Any], Changes] | None = None
    """Stands in for `changes` in a search, if with those a looser value could fail where a tighter one works."""
    unit: str = ""
    goal: Changes | None = None
    """For a length, which has no notches to try: the changes that ask for its extreme."""
    states_shortfall: bool = False

    def shown(self, value: float, digits: int = 15, rounding: str = ROUND_HALF_EVEN) -> str:
        return f"{words.number(value, digits, rounding)} {self.unit}".strip()

    def turned(self, value: float) -> str:
        return f"{'Raise' if self.direction > 0 else 'Lower'} the {self.name} to {self.shown(value)}"

    def decimals(self) -> tuple[int, bool]:
        """How many decimals the amounts have, and whether that had to be cut short of what a solver can tell apart."""
        if self.amounts is None:
            return 0, False
        largest = float(np.abs(self.amounts).max(initial=0)) or 1.0
        for decimals in range(max(0, 4 - math.floor(math.log10(largest))) + 1):
            if np.allclose(self.amounts, self.amounts.round(decimals), rtol=1e-13, atol=0):
                return decimals, False
        return decimals, True


@dataclass(frozen=True)
class Aim:
    """A goal as it is asked: a dial to turn as tight as the other rules allow."""

    name: str
    dial: Dial
    extreme: float
    """No selection does better than this."""
    lifted: Changes
    """The changes that leave the other rules, and no goal."""
    wish: str
    """The goal as a rule in words."""
    title: str
    """What the best value is called, such as "largest separation"."""
    favours_few: bool = False
    """Whether fewer sites do better, so that it takes a rule that needs sites to make it a question."""
    if_alone: str = ""
    """If the rules allow a single site, and that has no value: what to tell the user when they allow no more."""
    spread_may_end: bool = True
    """Whether, with no time limit, the search for the best spread at the goal's value gives up after a while."""
    offset: float = 0.0
    """For a goal that is a sum: its value is this, plus or minus the objective of `full_program`."""

    @property
    def keywords(self) -> list[str]:
        """Those in which its result's problem may differ from the question."""
        return list(self.dial.changes(0) | self.lifted)

    @property
    def sign(self) -> int:
        """1 if more is better, −1 if less is."""
        return -self.dial.direction


def set_to(keyword: str) -> Callable[[Any], Changes]:
    return lambda value: {keyword: value}
