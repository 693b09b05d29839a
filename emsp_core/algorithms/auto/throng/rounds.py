"""A bound and a good selection from one sparse linear program on all the sites."""

import time
from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from emsp_core import rules
from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.catchment.core_cover import CoreCover
from emsp_core.algorithms.auto.context import Context
from emsp_core.algorithms.auto.throng.first_order import FirstOrder
from emsp_core.algorithms.auto.throng.huddles import huddles
from emsp_core.algorithms.auto.throng.sliding import Sliding
from emsp_core.algorithms.auto.throng.slope import Slope, slope_at
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Stopped, part_of
from emsp_core.sites.spaces import Euclidean

_MOST_ENTRIES = 3_000_000  # of coverage in the program, and of the cliques that one round seeks


class Throng:
    @staticmethod
    def suits(context: Context, guess: Indices) -> bool:
        """Whether the guess is large, and must cover places or leaves little room for more sites."""
        problem, space = context.problem, context.space
        plain = problem.separation_rule == "pairwise" and not problem.variables
        flat = isinstance(space, Euclidean) and space.points.shape[1] <= 3
        if len(guess) < tuning.THRONG or not plain or not flat:
            return False
        if context.reaches is not None or context.clashes is None:
            return context.reaches is not None
        sites = np.flatnonzero(context.allowed)
        return bool(context.clashes.between(sites[:: 1 + len(sites) // 200], guess).any(axis=1).mean() >= tuning.JAMMED)

    def __init__(self, context: Context) -> None:
        assert isinstance(context.space, Euclidean)
        self._context, self._search, self._tree = context, context.search, KDTree(context.space.points)
        self._reach = context.space.to_straight(rules.reach(context.problem))
        self._random = np.random.default_rng(0)

    def run(self, guess: Indices) -> None:
        context, n = self._context, self._tree.n
        mean = np.bincount(guess, minlength=n).astype(float)
        slope = slope_at(context, self._tree.indices, mean)
        self._improve(guess, slope)
        program, unit = self._program(mean), float(slope.scores.mean()) or 1.0
        fixed, gaps = len(program.most), [np.inf]
        while not self._search.proved and len(gaps) <= tuning.THRONG_ROUNDS:
            if self._reach:
                self._renew_cliques(program, fixed)
            gains = np.pad(slope.scores / unit, (0, len(program.x) - n))
            program.advance(gains, tuning.THRONG_STEPS, context.clock)
            bound = slope.spread(unit * program.bound(gains)) * (1 + 1e-11)
            self._search.tighten(bound)
            gaps.append(self._search.upper - max(self._search.lower, 0))
            stalled = len(gaps) > 4 and gaps[-1] > tuning.THRONG_PROGRESS * gaps[-4]
            if stalled or len(gaps) % 4 == 1:
                self._improve(self._rounded(program.x[:n], slope), slope)
            if stalled:
                return
            mean += (program.x[:n] - mean) * 2 / (len(gaps) + 1)
            slope = slope_at(context, self._tree.indices, mean)

    def _program(self, x: Floats) -> FirstOrder:
        """Every rule but the separation. A rule that is left out only weakens the bound."""
        context, (least, most), n = self._context, self._context.problem.count_range, len(x)
        cover, free = None, context.allowed & ~context.required
        if context.reaches is not None and context.reaches.reachers.sum() <= _MOST_ENTRIES:
            cover = CoreCover(context.reaches, np.arange(n), free, np.flatnonzero(context.required)).rows()
        more = (0, 0 if cover is None else cover.on_columns.shape[1])
        upper = np.pad(context.allowed * 1.0, more, constant_values=1)
        program = FirstOrder(np.pad(context.required * 1.0, more), upper, np.pad(x, more))
        program.add(sparse.csr_array([np.ones(n), -np.ones(n)]), np.array([most, -least]))
        program.add(sparse.csr_array(context.limits.weights), context.limits.most)
        if cover is not None:
            rows = sparse.hstack([cover.on_sites, cover.on_columns], format="csr")
            scales = 1 / np.maximum(abs(rows).max(axis=1).toarray().ravel(), 1e-9)
            program.add(sparse.diags_array(scales) @ rows, scales * cover.most)
        return program

    def _renew_cliques(self, program: FirstOrder, fixed: int) -> None:
        """Drops those with no price and room to spare, and adds those that are full at the sites in use."""
        n, first = self._tree.n, len(program.most) == fixed
        program.keep((np.arange(len(program.most)) < fixed) | (program.prices > 0) | (program.rows @ program.x > 0.9))
        x = np.full(n, 0.6) * self._context.allowed if first else program.x[:n]
        seeds = self._random.permutation(np.flatnonzero(x > 1e-3))
        if not len(seeds):
            return
        crowd = self._tree.query_ball_point(self._tree.data[seeds[:200]], self._reach, return_length=True).mean()
        seeds = np.sort(seeds[: int(_MOST_ENTRIES / crowd) + 1])
        rows = huddles(self._tree, self._reach, seeds, x * self._random.uniform(0.3, 1, n), self._context.clock)
        rows = rows[np.unique(rows @ self._random.random(n), return_index=True)[1]]
        rows = rows[rows @ x > 1.02]
        program.add(rows, np.ones(rows.shape[0]))

    def _rounded(self, x: Floats, slope: Slope) -> Indices:
        context, most = self._context, self._context.problem.count_range[1]
        order = np.lexsort((-slope.scores, -x.round(3), ~context.required))
        order = order[context.allowed[order]]
        chosen = order[:most] if context.clashes is None else context.clashes.apart(order, most)
        return chosen[(np.cumsum(context.limits.loads()[:, chosen], axis=1) <= 1).all(axis=0)]

    def _improve(self, selection: Indices, slope: Slope) -> None:
        search, scores = self._search, slope.scores
        if len(selection) < max(self._context.problem.count_range[0], 2):
            return
        sliding, first = Sliding(self._context, self._tree, self._reach, selection), 0.0
        clock = part_of(search.clock, 0.3)
        with suppress(Stopped):
            for _ in range(tuning.THRONG_SWEEPS):
                gain = sliding.sweep(scores, clock)
                if gain <= 0.02 * (first := first or gain):
                    break
        selection = np.flatnonzero(sliding.chosen)
        better = search.best is None or scores[selection].sum() > scores[search.best].sum()
        if better and self._has_time_for(selection):
            search.offer(selection)

    def _has_time_for(self, selection: Indices) -> bool:
        """To add up all pairs takes seconds here, and cannot be stopped."""
        some, start = selection[:1000], time.perf_counter()
        self._context.space.spread(some)
        return (time.perf_counter() - start) * (len(selection) / len(some)) ** 2 < self._context.clock.remaining + 0.2
