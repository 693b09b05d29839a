"""Closes in on the largest width of a ground: jostling from below, and proofs about cells from above."""

import math
from collections.abc import Iterator

from emsp_core.algorithms.widest.cells import Unsuitable
from emsp_core.algorithms.widest.fitting import Fitting
from emsp_core.algorithms.widest.ground import Ground
from emsp_core.algorithms.widest.jostling import Jostling
from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock

_MOST_FAILURES = 10  # of jostling in a row, before the proof begins
_STRETCH = 4000  # effort on the proof, after which jostling and the ceiling each get a turn
_CEILING_SHARE = 0.25
_OUTGROWN = 1.04  # tiles made for a width this much smaller are needlessly many


class Narrowing:
    """When a clock stops `run`, another call carries on where it was."""

    def __init__(self, ground: Ground, width: float, ceiling: float) -> None:
        """Only selections wider than `width` are of interest, and none wider than `ceiling`."""
        self.ground, self.width, self.ceiling = ground, width, ceiling
        self.chosen: Indices | None = None
        """The free sites of the widest selection found."""
        self._jostling, self._failures = Jostling(ground), 0
        self._proof: Fitting | None = None
        self._trial: Fitting | None = None
        """The same question well above the width, where it is easier, so that a search cut short has a good ceiling."""
        self._next_turn, self._unsuitable = _STRETCH, False

    @property
    def _beyond(self) -> float:
        """Distances that differ from the width only by rounding are not worth a search of their own."""
        return self.width + self.ground.space.tolerance(self.width)

    def run(self, clock: Clock) -> Iterator[None]:
        """Yields whenever the selection or the ceiling may have improved. Ends with the proof, or without cells."""
        while self._failures < min((self.ground.needed + 1) // 2, _MOST_FAILURES) and self.ceiling > self._beyond:
            self._failures = 0 if self._take(self._jostling.attempt(self.width, clock)) else self._failures + 1
            yield
        try:
            while self.ceiling > self._beyond and not self._unsuitable:
                if self._proof is None or self.width > self._proof.first_width * _OUTGROWN:
                    self._proof, self._next_turn = Fitting(self.ground, self._beyond, clock), _STRETCH
                self._proof.width = self._beyond
                self._advance(self._proof, clock)
                yield
                if self._proof.effort > self._next_turn and not self._proof.impossible:
                    self._next_turn += _STRETCH
                    self._take(self._jostling.attempt(self.width, clock))
                    yield from self._lower_ceiling(clock)
        except Unsuitable:
            self._unsuitable = True

    def _lower_ceiling(self, clock: Clock) -> Iterator[None]:
        left = _CEILING_SHARE * _STRETCH
        while left > 0 and self.ceiling > self.width * 1.01:
            if self._trial is None or not self.width < self._trial.width < self.ceiling:
                self._trial = Fitting(self.ground, math.sqrt(self.width * self.ceiling) or self.ceiling / 2, clock)
            before = self._trial.effort
            self._advance(self._trial, clock)
            left -= self._trial.effort - before + 1
            yield

    def _advance(self, fitting: Fitting, clock: Clock) -> None:
        if (found := fitting.step(clock)) is not None:
            self._take(found)
            self._take(self._jostling.settled(found, self.width, clock))
        elif fitting.impossible:
            self.ceiling = min(self.ceiling, fitting.width)

    def _take(self, chosen: Indices) -> bool:
        if (width := self.ground.width(chosen)) <= self.width:
            return False
        self.chosen, self.width = chosen, width
        return True
