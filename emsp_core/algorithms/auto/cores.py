"""Settles cores: the sites whose fate the relaxation left most in doubt, with all others held."""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from emsp_core.algorithms.auto import swaps, tuning
from emsp_core.algorithms.auto.branch import Branch
from emsp_core.algorithms.auto.branching import Node
from emsp_core.algorithms.auto.catchment.core_cover import CoreCover
from emsp_core.algorithms.auto.master import Master
from emsp_core.algorithms.auto.products import Products
from emsp_core.algorithms.auto.tree import Tree
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.sites.cliques import cover, membership
from emsp_core.solvers.program import Outcome, Rows, Solution
from emsp_core.solvers.solver import Request


class Core:
    """Frees the `size` sites most in doubt, and those in `always`. Moves the master there. The count is fixed."""

    def __init__(self, branch: Branch, master: Master, size: int, always: Indices) -> None:
        self.branch, self.master, self.context, self.search = branch, master, branch.context, branch.context.search
        must, may = branch.domain()
        leaning = must | (may & (branch.ceilings.outside < branch.ceilings.inside))
        doubt = np.where(must | ~may, -np.inf, np.minimum(branch.ceilings.inside, branch.ceilings.outside))
        doubtful = np.flatnonzero(doubt > self.context.target)
        free = np.zeros(len(doubt), bool)
        if len(doubtful) > 1.5 * size:  # with only a few more, one program does instead of two
            doubtful = doubtful[np.argsort(-doubt[doubtful], kind="stable")[:size]]
        free[doubtful] = free[always] = True
        if self.search.best is not None:  # with the best so far in the core, a solver that loses it is caught
            free |= leaning != np.isin(np.arange(len(doubt)), self.search.best, kind="table")
        free &= may & ~must
        self._beyond = float(doubt[~free].max(initial=-np.inf))
        """A bound on every selection outside the core."""
        master.move_to(np.append(np.flatnonzero(free | (leaning != master.base.holds)), master.sites[0]))
        self._lower, self._upper = (leaning & ~free)[master.sites], (leaning | free)[master.sites]
        self._cover = None
        if self.context.reaches is not None:
            held = master.selection(self._lower)
            master.cover = self._cover = CoreCover(self.context.reaches, master.sites, free[master.sites], held)
        self._rows = [self._twin_rows()]
        self._small = (self._lower != self._upper).sum() <= tuning.PRODUCT_SITES
        self._products: Products | None = None
        self._seen: set[bytes] = set()
        self._heard: list[Mask] = []

    def solve(self) -> bool:
        """Tries our own tree, then repeats the integer program with cuts. Returns whether a larger core is left.

        A core that cannot finish the proof gets only as much effort as is likely to improve the selection.
        """
        search, partial = self.search, self._beyond > self.context.target
        if self._suits_tree():
            if self._settle_by_tree(partial):
                return partial
            self.branch.tree_failed = True
            self._seen.clear()  # the tree has dropped most of its cuts
        self._rows.append(self._clique_rows())
        for rounds in count(1):
            solution = self._solve_once(tuning.CORE_NODES if partial else None)
            if solution.values is not None:
                self._take(solution.values)
            self._tighten(solution.bound)
            search.clock.check()
            bound = self._spread(solution.bound)
            if self.branch.closed or solution.outcome is not Outcome.OPTIMAL or bound <= self.context.target:
                break
            spent = rounds >= tuning.CORE_ROUNDS or bound - search.lower < 0.2 * (self.branch.bound - search.lower)
            if partial and spent and search.best is not None and self._beyond > self.context.target:
                break
            if rounds == tuning.CORE_ROUNDS and self._small:
                self._products = Products(self.master, self._lower, self._upper)
        return partial

    def _suits_tree(self) -> bool:
        """The integer solver does better at large counts, at finding a first selection, and with extra variables."""
        plain = not (self.branch.tree_failed or self.master.base.holds.any() or self.context.problem.variables)
        return plain and self.search.solver.resumes and self.search.best is not None

    def _settle_by_tree(self, partial: bool) -> bool:
        """Returns False if the core should go to the integer solver, with its cuts for rules and our exact products."""
        tree = Tree(self.master, Node(math.inf, self._lower, self._upper), self._rows, self._take, self._cover)
        crooked_or_few = self.master.objective.shift > 0 or self.master.counts[0] <= tuning.PRODUCT_COUNT
        has_rules = self.context.has_rules
        rivalled = has_rules or (self._small and crooked_or_few)
        judged_at, gap_before = tuning.TREE_EFFORT, math.inf
        while not tree.settled and not self.branch.closed:
            tree.dive()
            gap = self._spread(tree.bound) - self.search.lower
            if tree.settled or gap < 0.98 * (self.branch.bound - self.search.lower):  # keeps the history short
                self._tighten(tree.bound)
            if tree.effort >= judged_at and not tree.settled:
                if partial and self._beyond > self.context.target:
                    return not len(self.context.limits)
                if (rivalled and gap > tuning.TREE_PROGRESS * gap_before) or tree.effort >= tuning.MOST_TREE_EFFORT:
                    return False
                judged_at, gap_before = 2 * tree.effort, gap
        return True

    def _improve(self, chosen: Mask) -> None:
        order = np.lexsort((-self.branch.ceilings.inside[self.master.sites], ~chosen))
        swaps.improve(self.master, order[self._upper[order]], self._lower, int(chosen.sum()))

    def _solve_once(self, nodes: int | None) -> Solution:
        search, master, best = self.search, self.master, self._best_so_far()
        for chosen in [*self._heard[-4:], *([] if best is None else [best])]:
            self._cut_at(chosen)
        self._heard.clear()
        program = master.program(self._lower, self._upper, None).with_rows(*self._rows)
        start = None if best is None else master.point(best)
        if self._products is not None:
            program = self._products.added_to(program)
            start = None if best is None or start is None else np.append(start, self._products.values(best))
        request = Request(nodes=nodes, on_point=self._hear, on_bound=self._tighten)
        if search.best is None:  # any selection will do for now
            request = replace(request, gap=1e30)
        else:
            gap = 0.9 * (self.context.target - search.lower) / master.objective.unit
            cutoff = master.objective.value(search.lower * (1 - 1e-9)) - master.value(0)
            request = replace(request, gap=gap, start=start, cutoff=cutoff, lean=True)
        search.iterations += 1
        return search.solver.solve(program, search.clock, request)

    def _hear(self, values: Floats) -> None:
        self._heard.append(values[: len(self.master.sites)] > 0.5)
        self._offer(values)

    def _offer(self, values: Floats) -> bool:
        x, variables = np.split(values, np.cumsum([len(self.master.sites), len(self.context.problem.variables)]))[:2]
        return self.search.offer(self.master.selection(x), variables)

    def _take(self, values: Floats) -> None:
        """Offers the solver's point, and makes sure that the next program does not overrate it again."""
        chosen = values[: len(self.master.sites)] > 0.5
        selection, kept = self.master.selection(chosen), self._offer(values)
        if self.search.proved:
            return
        new_cut = self._cut_at(chosen)
        if not kept and self._cover is not None and (row := self._cover.row_against(selection)) is not None:
            self._rows.append(row)
        elif not (new_cut if kept else self.context.limits.add_broken_row(selection, np.ones(len(selection)))):
            # The point owes its place to the solver's tolerances, so it is ruled out by name.
            self._rows.append(Rows.of(np.where(chosen, 1.0, -1.0), upper=chosen.sum() - 1))
            if not kept and self.context.limits.might_suit_variables(selection):
                self._beyond = max(self._beyond, self.context.problem.spread(selection))
        self._improve(chosen)

    def _cut_at(self, chosen: Mask) -> bool:
        """Returns whether these cuts are new."""
        master = self.master
        if chosen.tobytes() in self._seen:
            return False
        self._seen.add(chosen.tobytes())
        sides = [chosen - master.start] * min(master.objective.parts, 2)
        for cuts in master.objective.cuts_at_each(master.sites, sides):
            master.add(cuts)
            self.search.integer_cuts += len(cuts)
        return True

    def _best_so_far(self) -> Mask | None:
        """The best selection as a point of the core, if it is one."""
        best = self.search.best
        if best is None or len(best) != self.master.counts[0]:
            return None
        chosen = np.isin(self.master.sites, best)
        return chosen if np.array_equal(self.master.selection(chosen), best) else None

    def _spread(self, bound: float) -> float:
        return float(self.master.objective.spread(self.master.value(bound)))

    def _tighten(self, bound: float) -> None:
        self.branch.tighten(max(self._spread(bound), self._beyond))

    def _twin_rows(self) -> Rows:
        """Free twins are chosen in order, with those of the best selection first so that it stays in the core."""
        sites, free = self.master.sites, np.flatnonzero(self._lower != self._upper)
        labels = self.context.twins[sites[free]]
        order = np.lexsort((~np.isin(sites[free], [] if self.search.best is None else self.search.best), labels))
        follows, free = np.flatnonzero(np.diff(labels[order]) == 0), free[order]
        later, earlier = (membership(list(free[follows + step, None]), len(sites)) for step in (1, 0))
        return Rows.of(later - earlier, upper=0)

    def _clique_rows(self) -> Rows:
        """Rows for the clashes in the core that the master's cliques miss."""
        master, clashes, cliques = self.master, self.context.clashes, []
        if clashes is not None:
            known = [np.flatnonzero(clique.row) for clique in master.cliques if clique.most == 1]
            cliques = cover(clashes.neighbours(master.sites), self.context.clock, known)
        return Rows.of(membership(cliques, len(master.sites)), upper=1)
