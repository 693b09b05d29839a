"""The linear relaxation of a branch: cuts and cliques come in as they are violated, and sites as they pay."""

import math

import numpy as np

from emsp_core.algorithms.auto import swaps, tuning
from emsp_core.algorithms.auto.branch import Branch
from emsp_core.algorithms.auto.crowding import broken_cliques, broken_rings, cliques_for_loose_sites
from emsp_core.algorithms.auto.master import Clique, Duals, Master
from emsp_core.algorithms.auto.pricing import price
from emsp_core.common.arrays import Floats, Indices


class Relaxation:
    """After `run`, the master holds the rows that matter, and `x` is the last point on its sites."""

    def __init__(self, branch: Branch, master: Master) -> None:
        self.branch, self.master, self.context = branch, master, branch.context
        self.x = np.isin(master.sites, branch.guess).astype(float)
        self._centre = self.x.copy()
        self._must, self._may = branch.domain()
        self._resting: list[Clique] = []
        self._dismissals = np.zeros(self.context.space.size, np.int8)
        self._level, self._calm, self._slack = 0.0, 0, 0.0
        self._level_at_rings = math.inf
        self._penalty = 200.0 * len(branch.guess) + 2000 + 10 * self.context.to_existing.max() / master.objective.unit

    def run(self, most_rounds: int) -> Floats:
        """Prices sites after at most `most_rounds` rounds of cuts. Returns the last point, on the master's sites."""
        branch = self.branch
        self._seed()
        shortfall, rounds, stalled, record, raises = math.inf, 0, 0, math.inf, 0
        while True:
            value, bent, duals = self._solve()
            self._resting = [*self.master.retire(duals, tuning.PATIENCE), *self._resting][:400]
            level = float(self.master.objective.spread(value))
            tolerance = self._tolerance(level)
            excess, new_rules = self._separate(tolerance)
            rounds, stalled = rounds + 1, stalled + 1
            settled = (excess <= tolerance and not new_rules) or level <= self.context.target or stalled > tuning.STALL
            if not settled and rounds < most_rounds and excess > 0.1 * shortfall:
                continue
            prices = price(self.master, duals, branch.ceilings, self._must, self._may, self._depth(level, settled))
            branch.tighten(prices.bound)
            if not branch.closed and not bent:
                swaps.round_and_improve(self.master, self.x, prices.gains, self._must, self._may)
            if branch.closed:
                return self.x
            shortfall, rounds = (prices.bound - level) / self.master.objective.unit, 0
            if branch.bound < record - tolerance * self.master.objective.unit or bent:
                record, stalled = branch.bound, 0
            entering = self._entering(prices.gains) if shortfall > tolerance or bent else np.zeros(0, int)
            if (settled and not len(entering) and not (bent and new_rules)) or stalled > 3 * tuning.STALL:
                if not bent or raises == 2:
                    return self.x
                self._penalty, raises = 100 * self._penalty, raises + 1
            self._move(entering, prices.gains)

    def _solve(self) -> tuple[float, bool, Duals]:
        master, search = self.master, self.context.search
        program = master.program(
            self._must[master.sites], self._may[master.sites] | self._must[master.sites], self._penalty
        )
        solution = search.solver.solve(program, search.clock)
        if solution.values is None or solution.duals is None:
            search.clock.check()
            raise search.solver.fault("found no point in a linear program that has one")
        search.iterations += 1
        self.x = np.clip(solution.values[: len(master.sites)], 0, 1)
        self._slack = float(solution.values[-1])
        return master.value(program.value(solution.values)), self._slack > 1e-7, master.read(solution.duals)

    def _tolerance(self, level: float) -> float:
        """Precision is of no use beyond a part of the gap asked for, or of the gap that branching has to close."""
        search = self.context.search
        left = 1e-3 * level if search.best is None else min(level - search.lower, 1e-3 * level)
        wanted = max(0.2 * min(search.gap, 1e-2) * abs(level), tuning.TAIL * left)
        return max(wanted / self.master.objective.unit, 1e-7)

    def _depth(self, level: float, settled: bool) -> float | None:
        """Asks for a thorough pricing when rough scores have become what keeps the bound up."""
        calm = abs(level - self._level) < tuning.CALM_STEP * abs(level)
        self._level, self._calm = level, self._calm + 1 if calm else 0
        if settled or self._calm >= tuning.CALM_ROUNDS:
            self._calm = 0
            return max(level - self.context.search.lower, 0) / self.master.objective.unit
        return None

    def _separate(self, tolerance: float) -> tuple[float, int]:
        """Adds what the point violates. Returns how far the cuts overrate it, and how many rules were added."""
        master, context = self.master, self.context
        u, side = self.x - master.start, context.search.iterations % 2
        # The points swing from side to side; a cut at their running mean settles them in fewer rounds.
        self._centre += tuning.MEAN_STEP * (self.x - self._centre)
        at_point, at_mean = master.objective.cuts_at_each(master.sites, [u, self._centre - master.start], side)
        depths = master.depths(at_point + at_mean, self.x)
        excess = sum(depths[cut] for cut in at_point)
        if overrated := excess > tolerance:
            cuts = [cut for cut, depth in depths.items() if depth > 0.2 * tolerance / master.objective.groups]
            master.add(cuts)
            context.search.lp_cuts += len(cuts)
        cliques = self._violated_cliques() if context.clashes is not None else []
        master.add(cliques)
        shares = master.base.holds.astype(float) if context.limits.grows else np.zeros(0)
        if len(shares):
            shares[master.sites] = self.x
        budget = context.limits.add_broken_row(np.flatnonzero(shares), shares[shares > 0])
        cost, cover = 0.0, 0
        if master.districts is not None:
            cost, cover = master.districts.separate(self.x, self._centre, self._slack, tolerance)
        new_rules = len(cliques) + budget + cover
        # With nothing added, the next point would be this one again, however the small excesses add up.
        return float(excess + cost if overrated or new_rules else min(excess + cost, tolerance)), new_rules

    def _violated_cliques(self) -> list[Clique]:
        master, x = self.master, self.x
        allowed = self._slack / max(len(master.cliques), 1) + 1e-3
        found = [clique for clique in self._resting if x[clique.row].sum() > clique.most + allowed]
        self._resting = [clique for clique in self._resting if clique not in found]
        # Cliques take the heaviest sites first, and then those that the recent points have used.
        order = np.lexsort((-self._merit(), -self._centre, -x))
        found += broken_cliques(master, x, order, 1 + allowed, found)
        if self._calm and len(found) <= tuning.FEW_CLIQUES and self._rings_pay():
            found += broken_rings(master, x)
        return found

    def _rings_pay(self) -> bool:
        """Whether the last ones closed enough of the gap."""
        gap = self._level - max(self.context.search.lower, 0.99 * self._level)
        if self._level_at_rings - self._level < tuning.RING_PROGRESS * gap:
            return False
        self._level_at_rings = self._level
        return True

    def _seed(self) -> None:
        """Puts each new site in a clique at once. The points would otherwise huddle in one place after another."""
        if self.context.clashes is not None:
            self.master.add(cliques_for_loose_sites(self.master, np.argsort(-self._merit())))

    def _merit(self) -> Floats:
        master = self.master
        return master.objective.linear[master.sites] + sum(
            cut.row for cut in master.cuts[-4 * master.objective.groups :]
        )

    def _entering(self, gains: Floats) -> Indices:
        wanted = gains > 1e-7
        wanted[self.master.sites] = False
        room = tuning.ENTERING + int(np.abs(self.x - self.master.start).sum())
        sides = (np.flatnonzero(wanted & (self.master.base.holds == side)) for side in (False, True))
        return np.concatenate([self.context.tiles.spread_out(sites, gains[sites], room) for sites in sides])

    def _move(self, entering: Indices, gains: Floats) -> None:
        """Takes in new sites and lets the least promising go, each only a few times so that the loop ends."""
        master, held = self.master, self.master.base.holds
        self._must, self._may = self.branch.domain()
        old, moved = master.sites, np.abs(self.x - master.start) + np.abs(self._centre - master.start) > 1e-2
        moved |= np.abs(self.x - master.start) > 0
        idle = old[~moved & (gains[old] < 0) & (gains[old] > -np.inf) & (self._dismissals[old] < 3)]
        leaving = np.setdiff1d(idle, self.context.tiles.spread_out(idle, gains[idle], tuning.SPARE + int(moved.sum())))
        self._dismissals[leaving] += 1
        staying = old[~np.isin(old, leaving) & (moved | np.where(held, ~self._must, self._may)[old])]
        master.move_to(
            np.concatenate([old[:1], staying, entering, np.flatnonzero(np.where(held, ~self._may, self._must))])
        )
        self._seed()
        for clique in self._resting:
            master.place(clique)
        self.x, self._centre = (_carry(values, old, master.sites, master.start) for values in (self.x, self._centre))


def _carry(values: Floats, old: Indices, new: Indices, otherwise: Floats) -> Floats:
    place = np.minimum(old.searchsorted(new), len(old) - 1)
    return np.where(old[place] == new, values[place], otherwise)
