"""Whether the count fits at over some width, put to a SAT solver as a question about cells.

A cell's variable says that a site in it is chosen. Every selection that is wide enough satisfies the clauses, so if
they contradict each other there is none. If they do not, the cells that the solver picked are split, and it is asked
again. Clauses are only ever added, so the solver keeps all that it has learnt about which parts cannot hold how many.
"""

import numpy as np

from emsp_core.algorithms.widest.cells import Unsuitable, make_cells
from emsp_core.algorithms.widest.ground import Ground
from emsp_core.common.arrays import Indices, Mask
from emsp_core.common.clock import Clock

MOST_TILES = 1500
"""Counting takes clauses in proportion to the tiles times the count."""
_CONFLICTS = 1000  # between two looks at the clock
_LINK_EFFORT = 3  # linking a cell takes about as long as this many conflicts


class Fitting:
    """Tiles are the largest cells that are no wider than the width, so that each holds at most one chosen site."""

    def __init__(self, ground: Ground, width: float, clock: Clock) -> None:
        from pysat.solvers import Glucose42  # slow to import, and few solves need it

        self.ground, self.first_width = ground, width
        self.width = width
        """It may be raised at any time: a clause that holds for all wider selections goes on holding."""
        self._solver, self._variables, self._links = Glucose42(), 0, 0
        self.tiles: list[int] = []
        self._chosen: dict[int, int] = {}
        """The variable of each tile, and of each cell inside one."""
        self._linked_at: dict[int, float] = {}
        self._pairs: set[tuple[int, int]] = set()
        self._wanted: list[int] = []
        self._stalled = 0
        sites = ground.free[ground.room[ground.free] > width]
        self.impossible = len(sites) < ground.needed
        """Proved: no selection is wider than the width."""
        if not self.impossible:
            self.cells = make_cells(ground.space, sites)
            self._in_tile = np.zeros(2 * len(sites), bool)
            enough = self._count(0, clock)[ground.needed - 1 :]
            self._solver.add_clause(enough)
            self.impossible = not enough
        if not self.impossible:
            self._refresh_all(clock)

    @property
    def effort(self) -> int:
        """A measure of the work so far that, unlike time, is the same in every run."""
        return self._solver.accum_stats()["conflicts"] + _LINK_EFFORT * self._links

    def step(self, clock: Clock) -> Indices | None:
        """A moment's work. Returns free sites that are wider than the width, if it has come upon them."""
        clock.check()
        if self.impossible:
            return None
        self._solver.conf_budget(_CONFLICTS)
        # Expecting an interrupt makes PySAT release the interpreter's lock, and leave our handler of Ctrl-C in place.
        satisfied = self._solver.solve_limited(expect_interrupt=True)
        self._stalled += _CONFLICTS * (satisfied is None)
        if self._stalled > _LINK_EFFORT * len(self.cells):  # so that relinking never takes longer than solving
            self._refresh_all(clock)
        self.impossible = satisfied is False
        if not satisfied:
            return None
        picked = self._picked()
        middles, sizes = self.cells.middle[picked], self.cells.size[picked]
        clash = self.ground.gaps(middles) <= self.width
        for cell in picked[(clash & (sizes[:, None] >= sizes)).any(axis=1) & (sizes > 0)].tolist():
            self.split(cell)
        return None if clash.any() else middles

    def split(self, cell: int) -> None:
        halves = self.cells.split(cell)
        whole, one, other = self._chosen[cell], self._variable(), self._variable()
        self._solver.append_formula([[-whole, one, other], [-one, whole], [-other, whole], [-one, -other]])
        self._chosen.update(zip(halves, (one, other), strict=True))
        self._in_tile[list(halves)] = True
        self._refresh(halves[0])

    def require_one_of(self, cells: list[int]) -> None:
        """From now on, only selections with a site in one of these cells count."""
        self._wanted = cells
        self._solver.add_clause([self._chosen[cell] for cell in cells])
        self.impossible = not cells

    def _picked(self) -> Indices:
        """As many unsplit cells as are needed, of those that the solver has chosen."""
        model, picked = self._solver.get_model(), list[int]()

        def chosen(cell: int) -> bool:
            return model[self._chosen[cell] - 1] > 0

        wanted = next(filter(chosen, self._wanted), None)
        for cell in filter(chosen, self.tiles):
            self._refresh(cell)
            holds_wanted = cell == wanted
            while halves := self.cells.halves.get(cell):
                self._refresh(cell := next(filter(chosen, halves)))
                holds_wanted |= cell == wanted
            picked.insert(0 if holds_wanted else len(picked), cell)
        return np.array(picked[: self.ground.needed])

    def _variable(self) -> int:
        self._variables += 1
        return self._variables

    def _count(self, cell: int, clock: Clock) -> list[int]:
        """Splits the cell into tiles. Returns variables which say that at least 1, 2, … of them are chosen."""
        clock.check()
        if self.cells.size[cell] <= self.width:
            if len(self.tiles) == MOST_TILES:
                raise Unsuitable
            self.tiles.append(cell)
            self._chosen[cell], self._in_tile[cell] = self._variable(), True
            return [self._chosen[cell]]
        left, right = (self._count(half, clock) for half in self.cells.split(cell))
        total = [self._variable() for _ in range(min(len(left) + len(right), self.ground.needed))]
        for i in range(len(left) + 1):
            for j in range(min(len(right), len(total) - i) + 1):
                if i + j < len(total):  # more than i + j in all takes more than i on the left or j on the right
                    self._solver.add_clause([-total[i + j], *left[i : i + 1], *right[j : j + 1]])
                if i + j > 0:  # i on the left and j on the right make i + j
                    self._solver.add_clause([total[i + j - 1], *(-side for side in left[:i][-1:] + right[:j][-1:])])
        return total

    def _refresh_all(self, clock: Clock) -> None:
        for cell in self._chosen:
            if self._linked_at.get(cell) != self.width:
                clock.check()
                self._refresh(cell)
        self._stalled = 0

    def _refresh(self, cell: int) -> None:
        """Links a cell that is new, or was linked at a smaller width, and its other half. Its parent must be fresh."""
        if self._linked_at.get(cell) == self.width:
            return
        parent = int(self.cells.parent[cell])
        if cell and self._in_tile[parent]:
            inherited = self.cells.close_to(parent, self.width)
            for half in self.cells.halves[parent]:
                self._link(half, inherited)
        else:
            self._link(cell, None)

    def _link(self, cell: int, inherited: Mask | None) -> None:
        """Forbids the cell together with each that is wholly close, unless a clause about a parent does so."""
        cells, chosen = self.cells, self._chosen[cell]
        self._linked_at[cell], self._links = self.width, self._links + 1
        if self.ground.room[cells.members(cell)].max() <= self.width:
            self._solver.add_clause([-chosen])
            return
        close = cells.close_to(cell, self.width) & self._in_tile[: len(cells)] & cells.apart_from(cell)
        close &= ~close[cells.parent[: len(cells)]]
        if inherited is not None:
            close &= ~inherited
        for other in np.flatnonzero(close).tolist():
            if (pair := (min(cell, other), max(cell, other))) not in self._pairs:
                self._pairs.add(pair)
                self._solver.add_clause([-chosen, -self._chosen[other]])
