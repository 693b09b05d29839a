"""Branch-and-cut on a core, for solvers whose linear programs resume at almost no cost.

A core's relaxation is already tight, so a few dozen nodes usually settle it. An integer solver would spend several
times as long on cuts of its own, and then have to start again for each of ours.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.branching import Branching, Node
from emsp_core.algorithms.auto.catchment.core_cover import CoreCover
from emsp_core.algorithms.auto.crowding import broken_cliques
from emsp_core.algorithms.auto.master import Master
from emsp_core.algorithms.auto.objective import Cut
from emsp_core.common.arrays import Floats
from emsp_core.solvers.program import Outcome, Rows

_WHOLE = 1e-6
_OTHER_KEYS = -(10**9)  # below those of the master's own rows


class Tree:
    """Bounds are values of the master's program. Like those of pricing, they hold however wrong the duals are."""

    def __init__(
        self, master: Master, root: Node, rows: list[Rows], take: Callable[[Floats], None], cover: CoreCover | None
    ) -> None:
        """`take` is given each whole point, and adds to the master or to `rows` so that it is not overrated again."""
        self._master, self._rows, self._take, self._search = master, rows, take, master.context.search
        self._cover, heavy = cover, np.zeros(0, bool) if cover is None else cover.rows().heavy
        m, places = len(master.sites), np.ones(len(heavy), bool)
        self._choices = np.append(np.arange(m), np.arange(-len(places) - 1, -1))
        """The columns that a node stands for."""
        self._heavy = np.append(np.ones(m, bool), heavy)
        root = Node(root.bound, np.append(root.lower, ~places), np.append(root.upper, places))
        self._open, self._closed, self._origin = [root], -math.inf, master.value(0)
        self.effort = 0
        """The linear programs solved so far."""
        self._last_used: dict[Cut, int] = {}
        self._branching = Branching(master, cover, len(self._choices))
        self._rebuild()

    @property
    def settled(self) -> bool:
        return not self._open

    @property
    def bound(self) -> float:
        return max(self._closed, self._open[0].bound if self._open else -math.inf)

    def dive(self) -> None:
        """Follows the best open node down to a leaf, and leaves the siblings on the way open."""
        node, rounds = heapq.heappop(self._open), 0
        while node.bound > (floor := self._floor()) and not self._search.proved:
            if (found := self._solve(node)) is None:
                return
            values, level, gains = found
            self._branching.learn(node, level)
            x, was_free = values[: len(self._master.sites)], node.lower != node.upper
            point = x if self._cover is None else np.append(x, self._cover.values(x))
            node = self._narrowed(node, level, gains, floor)
            fractional = was_free & (np.minimum(point, 1 - point) > _WHOLE) & self._heavy
            if node.bound <= floor:
                break
            if self._crowded(x, gains):
                continue
            if not fractional[: len(x)].any():
                self._take(values)
                self._rebuild()
            elif rounds < tuning.NODE_ROUNDS and self._cut(x, tuning.NODE_DEPTH * (level - floor)):
                rounds += 1
            elif (choices := fractional & (node.lower != node.upper)).any():
                (node, sibling), rounds = self._branching.split(node, point, gains, choices), 0
                heapq.heappush(self._open, sibling)
        self._closed = max(self._closed, node.bound)

    def _floor(self) -> float:
        return self._master.objective.value(self._master.context.target) - self._origin

    def _solve(self, node: Node) -> tuple[Floats, float, Floats] | None:
        """The node's point, its bound, and each site's reduced gain; None if the node has no point."""
        program, search = self._program, self._search
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[self._choices], upper[self._choices] = node.lower, node.upper
        program = replace(program, lower=lower, upper=upper)
        solution = search.solver.solve(program, search.clock)
        self.effort, search.iterations = self.effort + 1, search.iterations + 1
        if solution.values is None or solution.duals is None:
            search.clock.check()
            if solution.outcome is Outcome.INFEASIBLE and program.violation(self._best_point()) > 1e-9:
                return None
            raise search.solver.fault("found no point in a linear program that has one")
        prices, cuts = np.maximum(np.nan_to_num(solution.duals), 0), self._master.cuts
        prices[: len(cuts)] = self._master.shares(prices[: len(cuts)])
        self._last_used |= {cuts[place]: self.effort for place in np.flatnonzero(prices[: len(cuts)])}
        gains = (program.objective - self._columns @ prices)[self._choices]
        level = prices @ program.rows.upper + np.where(gains > 0, node.upper, node.lower) @ gains
        return solution.values, float(level), gains

    def _best_point(self) -> Floats:
        assert self._search.best is not None
        return self._master.point(np.isin(self._master.sites, self._search.best))

    def _narrowed(self, node: Node, level: float, gains: Floats, floor: float) -> Node:
        """Fixes each site for which going against its gain would take the bound down to the floor."""
        against = level - np.abs(gains)
        fixed = (node.lower != node.upper) & (against <= floor)
        self._closed = max(self._closed, min(node.bound, against[fixed].max(initial=-math.inf)))
        return Node(min(node.bound, level), node.lower | (fixed & (gains > 0)), node.upper & ~(fixed & (gains < 0)))

    def _crowded(self, x: Floats, gains: Floats) -> bool:
        """Adds the cliques that x breaks, and returns whether there are any."""
        master = self._master
        if master.context.clashes is None:
            return False
        cliques = broken_cliques(master, x, np.lexsort((-gains[: len(x)], -x)), 1.02)
        if cliques:
            master.add(cliques)
            self._rebuild()
        return bool(cliques)

    def _cut(self, x: Floats, least_depth: float) -> bool:
        master = self._master
        cuts = master.objective.cuts_at(master.sites, x - master.start, self.effort % 2)
        if sum(master.depths(cuts, x).values()) < least_depth:
            return False
        master.add(cuts)
        self._search.lp_cuts += len(cuts)
        self._rebuild()
        return True

    def _rebuild(self) -> None:
        """Writes the program afresh, without the cuts that have been idle longest."""
        master = self._master
        used = {cut: self._last_used.get(cut, self.effort) for cut in master.cuts}
        if len(used) > 1.3 * tuning.NODE_CUTS:
            idle = sorted(used, key=used.__getitem__)[: -tuning.NODE_CUTS]
            master.drop({cut for cut in idle if used[cut] < self.effort})  # those in use keep every θ bounded
        self._last_used = {cut: used[cut] for cut in master.cuts}
        everything = np.ones(len(master.sites), bool)
        own = master.program(~everything, everything, None).relaxed()
        assert own.keys is not None
        others = _OTHER_KEYS - np.arange(sum(map(len, self._rows)))
        self._program = replace(own.with_rows(*self._rows), keys=(own.keys[0], np.append(own.keys[1], others)))
        self._columns = self._program.rows.matrix.T
