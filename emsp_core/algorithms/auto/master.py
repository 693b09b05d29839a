"""The master program: the cuts and rules on a small working set of sites. All other sites stay as in the base."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

import numpy as np
from scipy import sparse

from emsp_core.algorithms.auto.catchment.core_cover import CoreCover
from emsp_core.algorithms.auto.catchment.districts import Districts, Rewards
from emsp_core.algorithms.auto.catchment.reaches import Patches
from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.objective import Cut, Objective
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.solvers.program import Program, Rows


@dataclass(eq=False)
class Clique:
    """Sites that all clash with each other; or a ring of such cliques, which allows more than one."""

    members: Indices
    row: Mask
    """Which of the master's sites are members."""
    enlarged: bool = False
    """Whether sites from outside the working set have had their chance to join."""
    most: int = 1


@dataclass(frozen=True)
class Duals:
    """Multipliers of the master's rows. Any that are not negative give a true bound, optimal or not."""

    cuts: dict[Cut, float]
    """They add up to 1 in each group."""
    cliques: dict[Clique, float]
    limits: Floats
    count: float = 0.0
    cover: Rewards | None = None


@dataclass
class _Age:
    key: int
    idle: int = field(default=0)


class Master:
    """Columns: the working set, the problem's variables, the θs, those of coverage, and a slack for every rule."""

    def __init__(self, context: Context, objective: Objective, counts: tuple[int, int]) -> None:
        self.context, self.objective, self.counts, self.base = context, objective, counts, objective.base
        self.sites: Indices = np.zeros(0, int)
        self.cuts: list[Cut] = []
        self.cliques: list[Clique] = []
        self._ages: dict[Cut | Clique, _Age] = {}
        self._keys, self._outside = count(), 0
        self._limit_rows: tuple[sparse.csr_array, Floats] | None = None
        self.districts = None if context.reaches is None else Districts(context.reaches, context.district)
        self.cover: Districts | CoreCover | None = self.districts
        """A core puts exact rows in the place of the districts."""

    @property
    def start(self) -> Floats:
        """The base, on the working set."""
        return self.base.holds[self.sites].astype(float)

    @cached_property
    def clash(self) -> Mask:
        """Which pairs of different sites in the working set clash."""
        assert self.context.clashes is not None
        table = self.context.clashes.between(self.sites, self.sites)
        np.fill_diagonal(table, False)
        return table

    @cached_property
    def patches(self) -> Patches:
        assert self.context.reaches is not None
        return self.context.reaches.patches(self.sites, self.selection(np.zeros(len(self.sites))))

    @property
    def counts_inside(self) -> tuple[int, int]:
        """The fewest and the most sites to choose from the working set."""
        return self.counts[0] - self._outside, self.counts[1] - self._outside

    def limit_rows(self) -> tuple[sparse.csr_array, Floats]:
        """The limits' weights on the working set, and what the sites outside leave of each limit."""
        limits = self.context.limits
        if self._limit_rows is None or len(self._limit_rows[1]) < len(limits):
            weights = sparse.csr_array(limits.weights[:, self.sites])
            outside = limits.weights[:, self.selection(np.zeros(len(self.sites)))].sum(axis=1)
            self._limit_rows = weights, limits.most - outside
        return self._limit_rows

    def selection(self, x: Floats | Mask) -> Indices:
        """All the sites that a point of the working set chooses."""
        chosen = self.base.holds.copy()
        chosen[self.sites] = x > 0.5
        return np.flatnonzero(chosen)

    def move_to(self, sites: Indices) -> None:
        """Changes the working set. Base sites that clash with any of it join too, so that no clash is hidden."""
        if self.context.clashes is not None:
            held = np.flatnonzero(self.base.holds)
            sites = np.append(sites, held[self.context.clashes.between(sites, held).any(axis=0)])
        sites = np.unique(sites)
        known = np.isin(sites, self.sites)
        if self.cuts:
            rows = np.zeros((len(self.cuts), len(sites)))
            rows[:, known] = np.array([cut.row for cut in self.cuts])[:, self.sites.searchsorted(sites[known])]
            if not known.all():
                rows[:, ~known] = self.objective.rows(self.cuts, sites[~known])
            for cut, row in zip(self.cuts, rows, strict=True):
                cut.row = row
        self.sites, self._limit_rows = sites, None
        self._outside = int(self.base.holds.sum() - self.start.sum())
        self.__dict__.pop("clash", None)
        self.__dict__.pop("patches", None)
        if isinstance(self.cover, Districts):
            self.cover.move_to(self.patches)
        for clique in self.cliques:
            self.place(clique)

    def place(self, clique: Clique) -> None:
        clique.row = clique.members.take(clique.members.searchsorted(self.sites), mode="clip") == self.sites

    def add(self, rows: Sequence[Cut | Clique]) -> None:
        for row in rows:
            self._ages[row] = _Age(next(self._keys))
        self.cuts += [row for row in rows if isinstance(row, Cut)]
        self.cliques += [row for row in rows if isinstance(row, Clique)]

    def adopt(self, cliques: Sequence[Clique]) -> None:
        """Adds copies of another master's cliques."""
        copies = [replace(clique) for clique in cliques]
        for clique in copies:
            self.place(clique)
        self.add(copies)

    def retire(self, duals: Duals, patience: int) -> list[Clique]:
        """Drops the rows that have had no multiplier for `patience` rounds. Returns the cliques among them."""
        for row, age in self._ages.items():
            age.idle = 0 if row in duals.cuts or row in duals.cliques else age.idle + 1
        dropped = [clique for clique in self.cliques if self._ages[clique].idle > patience]
        self.drop({row for row, age in self._ages.items() if age.idle > patience})
        if self.districts is not None:
            self.districts.retire(patience)
        return dropped

    def drop(self, rows: Container[Cut | Clique]) -> None:
        self._ages = {row: age for row, age in self._ages.items() if row not in rows}
        self.cuts = [cut for cut in self.cuts if cut in self._ages]
        self.cliques = [clique for clique in self.cliques if clique in self._ages]

    def value(self, objective_value: float) -> float:
        """The model value that the program's objective value stands for."""
        linear = self.objective.linear[self.sites]
        return float(objective_value - linear @ self.start + self._level(linear) * self.counts_inside[0])

    def thetas(self, x: Floats) -> Floats:
        """The largest θ that the cuts allow at a point."""
        thetas, u = np.full(self.objective.groups, np.inf), x - self.start
        heights = np.array([cut.row for cut in self.cuts]) @ u + [cut.constant for cut in self.cuts]
        np.minimum.at(thetas, [cut.group for cut in self.cuts], heights)
        return thetas

    def depths(self, cuts: Sequence[Cut], x: Floats) -> dict[Cut, float]:
        """How far each of these new cuts would lower its θ at a point."""
        u, thetas = x - self.start, self.thetas(x)
        return {cut: thetas[cut.group] - cut.row @ u - cut.constant for cut in cuts}

    def point(self, chosen: Mask) -> Floats:
        """All columns of the program for these sites, with the variables of the best selection so far."""
        x = chosen.astype(float)
        missed = np.zeros(0) if self.cover is None else self.cover.values(x)
        return np.concatenate([x, self.context.search.variables, self.thetas(x), missed, [0]])

    def program(self, lower: Mask, upper: Mask, penalty: float | None) -> Program:
        """The linear program with this price on bending the rules, or with no price, the integer program."""
        m, groups, limits = len(self.sites), self.objective.groups, self.context.limits
        (weights, most), (least, utmost), extras = self.limit_rows(), self.counts_inside, limits.extras.shape[1]
        first_rule = len(self.cuts)
        dense = np.zeros((first_rule + 2 + len(self.cliques), m + extras + groups + 1))
        rows = np.array([cut.row for cut in self.cuts])
        levels = self._level(rows)
        dense[:first_rule, :m] = levels[:, None] - rows
        dense[np.arange(first_rule), [m + extras + cut.group for cut in self.cuts]] = 1
        dense[first_rule:, :m] = [np.ones(m), -np.ones(m), *(clique.row for clique in self.cliques)]
        dense[first_rule:, -1] = -1
        dense[first_rule + 2 :, -1] /= max(len(self.cliques), 1)  # to bend them all at once would pay too well
        constants = [cut.constant for cut in self.cuts] - rows @ self.start + levels * least
        parts = [
            _compress(dense, np.concatenate([constants, [utmost, -least], [clique.most for clique in self.cliques]]))
        ]
        if len(limits):
            rest = np.column_stack([limits.extras, np.zeros((len(limits), groups)), -np.ones(len(limits))])
            parts.append(Rows.of(sparse.hstack([weights, sparse.csr_array(rest)], format="csr"), upper=most))
        linear, (low, high, whole) = self.objective.linear[self.sites], limits.variables
        keys = [self._ages[row].key for row in self.cuts], [-1, -2], [self._ages[row].key for row in self.cliques]
        program = Program(
            np.concatenate([linear - self._level(linear), np.zeros(extras), np.ones(groups), [-(penalty or 0.0)]]),
            np.concatenate([lower, low, np.full(groups, -np.inf), [0]]),
            np.concatenate([upper, high, np.full(groups, np.inf), [np.inf if penalty else 0]]),
            np.concatenate([np.ones(m, bool), whole, np.zeros(groups + 1, bool)]) & (penalty is None),
            Rows.stack(parts, dense.shape[1]) if len(limits) else parts[0],
            keys=(
                np.append(self.sites, -1 - np.arange(extras + groups + 1)),
                np.concatenate([*keys, -3 - np.arange(len(limits))]).astype(int),
            ),
        )
        return program if self.cover is None else self.cover.rows().added_to(program)

    def read(self, multipliers: Floats) -> Duals:
        """Makes valid multipliers from a solver's duals of the latest `program`, however rough they are."""
        sections = np.cumsum([len(self.cuts), 2, len(self.cliques), len(self.context.limits)])
        of_cuts, of_count, of_cliques, of_limits, of_cover = np.split(
            np.maximum(np.nan_to_num(multipliers), 0), sections
        )
        of_cuts = self.shares(of_cuts)
        levels = of_cuts @ self._level(np.array([cut.row for cut in self.cuts]))
        return Duals(
            {cut: share for cut, share in zip(self.cuts, of_cuts, strict=True) if share > 0},
            {clique: price for clique, price in zip(self.cliques, of_cliques, strict=True) if price > 0},
            of_limits,
            float(of_count[0] - of_count[1] + levels + self._level(self.objective.linear[self.sites])),
            None if self.districts is None else self.districts.read(of_cover),
        )

    def shares(self, multipliers: Floats) -> Floats:
        """The cuts' multipliers, which must not be negative, scaled to add up to 1 in each group."""
        groups = np.array([cut.group for cut in self.cuts])
        multipliers = multipliers + (np.bincount(groups, multipliers)[groups] == 0)
        return np.asarray(multipliers / np.bincount(groups, multipliers)[groups])

    def _level(self, rows: Floats) -> Floats:
        """At a fixed count, a row's mean can move to its constant. That spares the solver near-parallel rows."""
        return np.asarray(rows.mean(axis=-1) * (self.counts[0] == self.counts[1]))


def _compress(dense: Floats, upper: Floats) -> Rows:
    """As `Rows.of`, in a fraction of the time."""
    filled = dense != 0
    starts = np.append(0, np.cumsum(np.count_nonzero(filled, axis=1))).astype(np.int32)
    columns = np.broadcast_to(np.arange(dense.shape[1], dtype=np.int32), dense.shape)[filled]
    return Rows(sparse.csr_array((dense[filled], columns, starts), dense.shape), np.full(len(dense), -np.inf), upper)
