"""Selections from the nodes of a proof. The search checks each against all rules, also those that the bound ignores."""

import math

import numpy as np

from emsp_core.algorithms.auto import swaps
from emsp_core.algorithms.auto.lifted import knobs, listing
from emsp_core.algorithms.auto.lifted.shortfalls import Shortfalls
from emsp_core.algorithms.auto.lifted.splitting import Splitting
from emsp_core.algorithms.auto.lifted.subproblem import Subproblem
from emsp_core.algorithms.auto.master import Master


class Offers:
    def __init__(self, master: Master, shortfalls: Shortfalls) -> None:
        self._shortfalls = shortfalls
        self._context, self._random = master.context, np.random.default_rng(0)
        # A working set of its own, so that the linear program finds its sites as it left them.
        self._master = Master(master.context, master.objective, master.counts)
        self.refusals = 0

    def round(self, splitting: Splitting, draws: int) -> None:
        """Improves on the sites that the relaxation favours, and on some random choices that it makes likely."""
        master, part = self._master, splitting.layout.part
        likely = np.argsort(-splitting.x, kind="stable")[: part.count + 400]
        master.move_to(np.concatenate([part.held, part.free[likely], np.flatnonzero(master.base.holds)]))
        held, free = master.sites.searchsorted(part.held), master.sites.searchsorted(part.free[likely])
        for merit in [splitting.x, *(splitting.draw(self._random) for _ in range(draws))]:
            order = np.append(held, free[np.argsort(-merit[likely])])
            swaps.improve(master, order, np.isin(master.sites, part.held), master.counts[0])

    def exhaust(self, part: Subproblem, for_twins: bool) -> float | None:
        """Offers the best selections of a small subproblem. Returns a bound on those that are still in question.

        Returns None if one fails with a new row, under which the subproblem should be listed again. If it stands for
        its twins too, a refused selection stays in question: the rule may let a twin through.
        """
        context, left_open = self._context, -math.inf
        most = max(knobs.MOST_REFUSALS - self.refusals, 1)
        found = listing.best_selections(part, context.search.lower, most)
        for spread, selection in found:
            context.clock.check()
            if context.search.offer(selection):
                return max(left_open, context.search.lower)
            if self._shortfalls.add_broken_row(selection, np.ones(len(selection))):
                return None
            self.refusals += 1
            context.limits.add_broken_row(selection, np.ones(len(selection)))
            if for_twins or context.limits.might_suit_variables(selection):
                left_open = max(left_open, spread)
        return max(left_open, found[-1][0]) if len(found) == most else left_open
