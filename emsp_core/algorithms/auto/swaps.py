"""Good selections from a point of the master: round it, then swap sites while that helps."""

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.catchment.tally import Tally
from emsp_core.algorithms.auto.master import Master
from emsp_core.common.arrays import Floats, Indices, Mask


def round_and_improve(master: Master, x: Floats, gains: Floats, must: Mask, may: Mask) -> None:
    """Offers the search the best selection found near x. `gains`, `must` and `may` cover all sites."""
    sites = master.sites
    merit = np.clip(gains[sites], -1e9, 1e9) * (1 - 2 * master.start)
    order = np.lexsort((-merit, -np.round(x, 6), ~must[sites]))
    improve(master, order[may[sites][order]], must[sites], int(x.sum() + 1e-6))


def improve(master: Master, order: Indices, must: Mask, wanted: int) -> None:
    """Takes `wanted` places of the working set in this order, then improves on them."""
    context, (least, most) = master.context, master.counts_inside
    if context.problem.variables:
        return
    wanted, clashing = max(min(wanted, most), least, 0), context.clashes is not None
    chosen, blocked = np.zeros(len(must), bool), np.zeros(len(must), bool)
    if clashing:
        for place in order.tolist():
            if wanted > 0 and not blocked[place]:
                chosen[place], wanted = True, wanted - 1
                blocked |= master.clash[place]
    else:
        chosen[order[:wanted]] = True
    movable = order[~must[order]]
    edge = max(0, int(chosen[movable].sum()) - tuning.SWAP_SITES // 2)
    if not _Walk(master, chosen, movable[edge : edge + tuning.SWAP_SITES]).descend():
        return
    u = chosen - master.start
    changed, totals = master.sites[u != 0], master.base.totals
    spread = master.base.spread + (totals[changed] + context.space.product(changed, changed, u[u != 0]) / 2) @ u[u != 0]
    if spread > context.search.lower + 1e-12 * abs(spread):
        selection = master.selection(chosen)
        if not context.search.offer(selection):
            context.limits.add_broken_row(selection, np.ones(len(selection)))


class _Walk:
    """Changes `chosen` in place by the best single move, first to keep the limits and then for spread."""

    def __init__(self, master: Master, chosen: Mask, places: Indices) -> None:
        self._master, self._chosen, self._places = master, chosen, places
        space, sites, u = master.context.space, master.sites[places], chosen - master.start
        self._distances = space.between(sites, sites)
        self._totals = master.base.totals[sites] + space.product(sites, master.sites[u != 0], u[u != 0])
        weights, most = master.limit_rows()
        self._weights, self._room = weights[:, places].toarray(), most - weights @ chosen.astype(float) + 1e-13
        self._clash, self._blocks = None, np.zeros(len(places), int)
        if master.context.clashes is not None:
            self._clash, self._blocks = master.clash[places][:, places], master.clash[chosen].sum(axis=0)[places]
        reaches = master.context.reaches
        self._tally = None if reaches is None else Tally(reaches, master.patches, chosen, places)

    def descend(self) -> bool:
        """Returns whether the end keeps the count and the limits."""
        least, most = self._master.counts_inside
        for _ in range(4 * len(self._places)):
            self._master.context.clock.check()
            size = self._chosen.sum()
            if not ((size < most and self._add(size < least)) or self._swap() or (size > least and self._drop())):
                break
        return bool(least <= self._chosen.sum() <= most and self._broken() == 0)

    def _add(self, needed: bool) -> bool:
        free = np.flatnonzero(~self._chosen[self._places] & (self._blocks == 0))
        if not needed:
            free = free[self._overrun(self._weights[:, free]) <= self._overrun(0.0)]
        merits = self._tally.gains() if self._tally is not None and self._tally.overrun else self._totals
        return len(free) > 0 and self._flip(free[merits[free].argmax()])

    def _drop(self) -> bool:
        inside = np.flatnonzero(self._chosen[self._places])
        uncovered = 0.0 if self._tally is None else self._tally.overruns_without(inside)
        inside = inside[self._overrun(-self._weights[:, inside]) + uncovered < self._broken() - 1e-12]
        return len(inside) > 0 and self._flip(inside[self._totals[inside].argmin()])

    def _swap(self) -> bool:
        state, broken = self._chosen[self._places], self._broken()
        out, into = np.flatnonzero(state), np.flatnonzero(~state & (self._blocks <= 1))
        gains = self._totals[into] - self._totals[out, None] - self._distances[out].take(into, axis=1)
        useful = (gains > 1e-9 * self._master.objective.unit) | (broken > 0)
        if self._clash is not None:
            useful &= self._blocks[into] == self._clash[out].take(into, axis=1)
        leaving, joining = np.nonzero(useful)
        merit = gains[leaving, joining]
        if (len(self._room) or self._tally is not None) and len(merit):
            best = (
                np.argsort(-merit)[: 2_000_000 // len(self._room)]
                if len(merit) * len(self._room) > 2e6
                else slice(None)
            )
            leaving, joining, merit = leaving[best], joining[best], merit[best]
            overrun = self._overrun(self._weights[:, into[joining]] - self._weights[:, out[leaving]])
            if self._tally is not None:
                overrun += self._tally.overruns_after(out, into)[leaving, joining]
            if broken > 0:  # the most spread for each unit of repair
                merit = np.where(overrun < broken - 1e-12, merit / np.maximum(broken - overrun, 1e-12), -np.inf)
            else:
                merit = np.where(overrun == 0, merit, -np.inf)
        if merit.max(initial=-np.inf) == -np.inf:
            return False
        return self._flip(out[leaving[merit.argmax()]]) and self._flip(into[joining[merit.argmax()]])

    def _broken(self) -> float:
        return float(self._overrun(0.0)[0]) + (0.0 if self._tally is None else self._tally.overrun)

    def _overrun(self, change: Floats | float) -> Floats:
        return np.maximum(change - self._room[:, None], 0).sum(axis=0)

    def _flip(self, index: int) -> bool:
        sign = -1 if self._chosen[self._places[index]] else 1
        self._chosen[self._places[index]] = sign > 0
        self._totals += sign * self._distances[index]
        self._room -= sign * self._weights[:, index]
        if self._clash is not None:
            self._blocks += sign * self._clash[index]
        if self._tally is not None:
            self._tally.flip(index, sign)
        return True
