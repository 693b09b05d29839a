"""Integer programs on cores: the sites whose fate the relaxation left most in doubt, with all others settled."""

import math
import os

import numpy as np

from emsp_core import verify
from emsp_core.arrays import Floats, Indices, Mask
from emsp_core.auto import swaps
from emsp_core.auto.branch import Branch
from emsp_core.auto.master import Master
from emsp_core.separation import cover, membership
from emsp_core.solvers.base import Request
from emsp_core.solvers.program import Outcome, Program, Rows

V = os.environ.get("V")


class Core:
    """Frees the `size` sites most in doubt, and those in `always`. Moves the master there."""

    def __init__(self, branch: Branch, master: Master, size: int, always: Indices) -> None:
        self.branch, self.master, self.context, self.search = branch, master, branch.context, branch.context.search
        must, may = branch.domain()
        leaning = must | (may & (branch.ceilings.outside < branch.ceilings.inside))
        doubt = np.where(must | ~may, -np.inf, np.minimum(branch.ceilings.inside, branch.ceilings.outside))
        doubtful = np.flatnonzero(doubt > self.context.target)
        free = np.zeros(len(doubt), bool)
        free[doubtful[np.argsort(-doubt[doubtful], kind="stable")[:size]]] = free[always] = True
        if self.search.best is not None:  # with the best so far in the core, a solver that loses it is caught
            free |= leaning != np.isin(np.arange(len(doubt)), self.search.best, kind="table")
        free &= may & ~must
        self._beyond = float(doubt[~free].max(initial=-np.inf))
        """A bound on every selection outside the core."""
        master.move_to(np.append(np.flatnonzero(free | (leaning != master.base.holds)), master.sites[0]))
        self._lower, self._upper = (leaning & ~free)[master.sites], (leaning | free)[master.sites]
        self._rows = [self._clique_rows()]
        self._seen: set[bytes] = set()

    @property
    def complete(self) -> bool:
        """Whether solving this core settles the branch."""
        return self._beyond <= self.context.target

    def solve(self, nodes: int | None = None) -> None:
        """Repeats the integer program, with cuts at its points, until nothing in the core can beat the best."""
        search, master, unit = self.search, self.master, self.master.objective.unit
        while not self.branch.closed:
            best = self._best_so_far()
            if best is not None and best.tobytes() not in self._seen:
                self._cut_at(best)
            program = master.program(self._lower, self._upper, None).with_rows(*self._rows)
            request = Request(
                gap=0.9 * (self.context.target - search.lower) / unit if search.best is not None else 1.0,
                start=None if best is None else self._point(best, program),
                cutoff=master.objective.value(search.lower * (1 - 1e-9)) - master.value(0)
                if search.best is not None
                else -math.inf,
                nodes=nodes,
                lean=search.best is not None,
                on_point=self._hear,
                on_bound=self._tighten,
            )
            if search.gap == math.inf:
                request = Request(gap=1e30, nodes=nodes)
            self._heard: list[Mask] = []
            solution = search.solver.solve(program, search.clock, request)
            search.iterations += 1
            if V:
                print(
                    f" mip {search.clock.elapsed:.3f} W={len(master.sites)} free={(self._lower != self._upper).sum()} rows={len(program.rows)} {solution.outcome.name} bound={master.objective.spread(master.value(solution.bound)):.3f} lower={search.lower:.3f} beyond={self._beyond:.3f}"
                )
            if solution.values is not None:
                self._take(solution.values)
            self._tighten(solution.bound)
            search.clock.check()
            if solution.outcome is not Outcome.OPTIMAL or self._spread(solution.bound) <= self.context.target:
                return
            for chosen in self._heard[-4:]:
                if chosen.tobytes() not in self._seen:
                    self._cut_at(chosen)
            if nodes is not None and self._spread(solution.bound) - search.lower < 0.1 * (
                self.branch.bound - search.lower
            ):
                return  # this core has little more to give

    def _hear(self, values: Floats) -> None:
        chosen = values[: len(self.master.sites)] > 0.5
        self._heard.append(chosen)
        self._offer(chosen, values)

    def _offer(self, chosen: Mask, values: Floats) -> bool:
        variables = values[len(chosen) : len(chosen) + len(self.context.problem.variables)]
        return self.search.offer(self.master.selection(chosen), variables)

    def _take(self, values: Floats) -> None:
        """Offers the solver's point, and makes sure that the next program does not overrate it again."""
        chosen = values[: len(self.master.sites)] > 0.5
        selection, kept = self.master.selection(chosen), self._offer(chosen, values)
        if self.search.proved:
            return
        if not kept and self.context.limits.add_throughput_row(selection, np.ones(len(selection))):
            self._cut_at(chosen)
        elif kept and chosen.tobytes() not in self._seen:
            self._cut_at(chosen)
        else:  # the point owes its place to the solver's tolerances, so it is ruled out by name
            self._rows.append(Rows.of(np.where(chosen, 1.0, -1.0), upper=chosen.sum() - 1))
            broken = verify.broken_rule(self.context.problem, selection)
            if not kept and broken in [variable.name for variable in self.context.problem.variables]:
                # Other values of the variables might make it a selection, so the bound must allow for it.
                self._beyond = max(self._beyond, self.context.space.spread(selection))
        order = np.argsort(~chosen, kind="stable")
        swaps.improve(self.master, order[self._upper[order]], self._lower, int(chosen.sum()))

    def _cut_at(self, chosen: Mask) -> None:
        master = self.master
        self._seen.add(chosen.tobytes())
        for side in range(2 if master.objective.parts > 1 else 1):
            cuts = master.objective.cuts_at(master.sites, chosen - master.start, side)
            master.add(cuts)
            self.search.integer_cuts += len(cuts)

    def _best_so_far(self) -> Mask | None:
        best = self.search.best
        if best is None:
            return None
        chosen = np.isin(self.master.sites, best)
        fits = self.master.counts[0] <= len(best) <= self.master.counts[1]
        return chosen if fits and np.array_equal(self.master.selection(chosen), best) else None

    def _point(self, chosen: Mask, program: Program) -> Floats:
        return np.concatenate([chosen, self.search.variables, self.master.thetas(chosen.astype(float)), [0]])

    def _spread(self, bound: float) -> float:
        return -math.inf if bound == -math.inf else float(self.master.objective.spread(self.master.value(bound)))

    def _tighten(self, bound: float) -> None:
        self.branch.tighten(max(self._spread(bound), self._beyond))

    def _clique_rows(self) -> Rows:
        """Rows for the clashes in the core that the master's cliques miss."""
        master, clashes, cliques = self.master, self.context.clashes, []
        if clashes is not None:
            known = [np.flatnonzero(clique.row) for clique in master.cliques]
            cliques = cover(clashes.neighbours(master.sites), self.context.clock, known)
        return Rows.of(membership(cliques, len(master.sites)), upper=1)
