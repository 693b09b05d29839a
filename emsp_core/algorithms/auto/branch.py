"""One range of counts, with all that is proved about it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from emsp_core.algorithms.auto.base import Base
from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.master import Clique
from emsp_core.algorithms.auto.pricing import Ceilings
from emsp_core.common.arrays import Indices, Mask


@dataclass(eq=False)
class Branch:
    context: Context
    counts: tuple[int, int]
    ceilings: Ceilings
    base: Base
    guess: Indices
    """A selection near where the best should be. No two of its sites clash, but it may break other rules."""
    promising: Indices
    """The sites to try first."""
    on_bound: Callable[[], None]
    bound: float = math.inf
    """No selection in this range that beats the best so far is worth more."""
    tree_failed: bool = False
    """Whether a core was too hard for our own tree. Larger ones then go straight to the integer solver."""
    cliques: tuple[Clique, ...] = ()
    """Those that mattered to the range that this one was split from."""

    def __post_init__(self) -> None:
        self.bound = min(self.bound, self.context.problem.most_spread(self.counts[1]))

    @property
    def closed(self) -> bool:
        return self.bound <= self.context.target or self.context.search.proved

    def tighten(self, bound: float) -> None:
        if bound < self.bound:
            self.bound = bound
            self.on_bound()

    def domain(self) -> tuple[Mask, Mask]:
        """The sites that a better selection must hold, and those that it may."""
        search = self.context.search
        return self.ceilings.domain(search.good_enough if search.best is None else search.lower * (1 - 1e-9))
