"""Branch-and-cut on a core, for solvers whose linear programs resume at almost no cost.

A core's relaxation is already tight, so a few dozen nodes usually settle it. An integer solver would spend several
times as long on cuts of its own, and then have to start again for each of ours.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.catchment.core_cover import CoreCover
from emsp_core.algorithms.auto.master import Master
from emsp_core.algorithms.auto.objective import Cut
from emsp_core.common.arrays import Floats, Mask
from emsp_core.solvers.program import Outcome, Rows

_WHOLE = 1e-6
_OTHER_KEYS = -(10**9)  # below those of the master's own rows


@dataclass(frozen=True, slots=True)
class Node:
    """The selections that hold the sites in `lower`, and none outside `upper`.

    After the sites, both have an entry for each merged place of a coverage rule: whether it is missed.
    """

    bound: float
    lower: Mask
    upper: Mask
    step: tuple[int, int, float] | None = None
    """The branching that made it: out (0) or in (1), the site, and how far that moved the site."""

    def __lt__(self, other: "Node") -> bool:
        return self.bound > other.bound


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
        self._losses, self._trials = np.zeros((2, 2, len(self._choices)))
        """For each site, out and in: how far branching has lowered the bound per unit, and how often it was tried."""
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
            self._learn(node, level)
            x, was_free = values[: len(self._master.sites)], node.lower != node.upper
            point = x if self._cover is None else np.append(x, self._cover.values(x))
            node = self._narrowed(node, level, gains, floor)
            fractional = was_free & (np.minimum(point, 1 - point) > _WHOLE) & self._heavy
            if node.bound <= floor:
                break
            if not fractional[: len(x)].any():
                self._take(values)
                self._rebuild()
            elif rounds < tuning.NODE_ROUNDS and self._cut(x, tuning.NODE_DEPTH * (level - floor)):
                rounds += 1
            elif (choices := fractional & (node.lower != node.upper)).any():
                node, rounds = self._branch(node, point, choices), 0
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

    def _cut(self, x: Floats, least_depth: float) -> bool:
        master = self._master
        cuts = master.objective.cuts_at(master.sites, x - master.start, self.effort % 2)
        if sum(master.depths(cuts, x).values()) < least_depth:
            return False
        master.add(cuts)
        self._search.lp_cuts += len(cuts)
        self._rebuild()
        return True

    def _learn(self, node: Node, level: float) -> None:
        if node.step is not None:
            side, site, distance = node.step
            self._losses[side, site] += max(node.bound - level, 0) / distance
            self._trials[side, site] += 1

    def _branch(self, node: Node, x: Floats, choices: Mask) -> Node:
        """Splits on the site that promises to lower both sides most. Returns the side that the point leans to."""
        usual = (self._losses.sum(axis=1, keepdims=True) + 1e-9) / (self._trials.sum(axis=1, keepdims=True) + 1)
        rates = (self._losses + usual) / (self._trials + 1)
        m = len(self._master.sites)
        rates[:, m:] *= np.where(self._trials[:, m:] == 0, tuning.PLACE_BONUS, 1)
        site = int(np.where(choices, rates.prod(axis=0) * x * (1 - x), -1).argmax())
        alone = np.arange(len(x)) == site
        outside = Node(node.bound, node.lower, node.upper & ~alone, (0, site, x[site]))
        inside = Node(node.bound, node.lower | alone, node.upper, (1, site, 1 - x[site]))
        if self._cover is not None and site >= m:
            barred = np.isin(np.arange(len(x)), self._cover.reachers(site - m), kind="table")
            inside = replace(inside, upper=node.upper & ~barred | node.lower)
        heapq.heappush(self._open, inside if x[site] < 0.5 else outside)
        return outside if x[site] < 0.5 else inside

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
