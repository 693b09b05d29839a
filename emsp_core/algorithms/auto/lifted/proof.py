"""Branch and bound on the semidefinite bound, best node first."""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from emsp_core.algorithms.auto.branch import Branch
from emsp_core.algorithms.auto.lifted import knobs, listing
from emsp_core.algorithms.auto.lifted.certificate import Certificate, certify
from emsp_core.algorithms.auto.lifted.crowds import Crowd, crowd_split
from emsp_core.algorithms.auto.lifted.lifted_vector import Layout
from emsp_core.algorithms.auto.lifted.offers import Offers
from emsp_core.algorithms.auto.lifted.shortfalls import Shortfalls
from emsp_core.algorithms.auto.lifted.splitting import Iterate, Splitting
from emsp_core.algorithms.auto.lifted.subproblem import Subproblem, subproblem
from emsp_core.algorithms.auto.lifted.twins import split_of, twins_among
from emsp_core.algorithms.auto.master import Master
from emsp_core.common.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class Node:
    """The selections that have all the held sites, and otherwise only free ones."""

    bound: float
    held: Indices
    free: Indices
    rows: Indices = field(default_factory=lambda: np.zeros(0, int))
    """The limits that have been found to matter."""
    crowds: tuple[Crowd, ...] = ()
    start: Iterate | None = None
    is_root: bool = True
    """Whether every selection outside it is accounted for in `Proof.set_aside`."""
    trusted_rows: int | None = None
    """If it also stands for selections with twins exchanged: how many of the limits are known to treat them alike."""

    def __lt__(self, other: "Node") -> bool:
        return (self.bound, len(self.held)) > (other.bound, len(other.held))

    def settling(self, dropped: Mask, taken: Mask) -> "Node":
        return replace(self, held=np.append(self.held, self.free[taken]), free=self.free[~(dropped | taken)])


class Proof:
    """Every selection of the branch that beats the best so far is in an open node, or worth at most `set_aside`."""

    def __init__(self, branch: Branch, master: Master, root: Node, set_aside: float) -> None:
        self.branch, self.context = branch, branch.context
        self.shortfalls = Shortfalls(branch.context, np.append(root.held, root.free))
        self.offers = Offers(master, self.shortfalls)
        self.open, self.set_aside, self.splits = [root], set_aside, 0

    @property
    def bound(self) -> float:
        return max(self.set_aside, self.open[0].bound) if self.open else self.set_aside

    @property
    def finished(self) -> bool:
        """Whether no more work on the open nodes could lower the bound or better the selection."""
        return not self.open or self.open[0].bound <= self.context.target

    def step(self) -> None:
        """Closes the best node, or replaces it by a smaller one or by two."""
        node = heapq.heappop(self.open)
        part = subproblem(
            self.context, self.branch.counts[0], node.held, node.free, node.trusted_rows, node.crowds, self.shortfalls
        )
        if part is not None and listing.is_small(part):
            left_open = self.offers.exhaust(part, for_twins=node.trusted_rows is not None)
            if left_open is None:
                heapq.heappush(self.open, node)
            else:
                self.set_aside = max(self.set_aside, min(node.bound, left_open))
        elif part is not None:
            for child in self._relax(replace(node, free=part.free), part):
                crowded = len(self.open) * len(child.free) ** 2 > knobs.KEPT_ENTRIES
                heapq.heappush(self.open, replace(child, start=None) if crowded and child.bound < self.bound else child)
        if self.finished or self.branch.bound - self.bound > 0.02 * (self.bound - self.context.search.lower):
            self.branch.tighten(self.bound)  # not after every node, which keeps the history short

    def _relax(self, node: Node, part: Subproblem) -> list[Node]:
        context = self.context
        few = (part.rows >= 0).sum() <= knobs.FEW_ROWS
        layout = Layout(part, part.rows[few | (part.rows < 0) | np.isin(part.rows, node.rows)])
        splitting = Splitting(layout, node.start, context.clock)
        inside, outside = np.full((2, len(part.free)), node.bound)
        bounds, lift = [math.inf], 0.0
        while True:
            splitting.advance(knobs.STEPS)
            context.search.iterations += 1
            found = certify(layout, splitting.dual(), context.clock, lift / 9)
            bounds, lift = [*bounds, min(found.bound, bounds[-1])], found.lift
            inside, outside = np.minimum(inside, found.inside), np.minimum(outside, found.outside)
            node = replace(node, bound=min(node.bound, float(np.maximum(inside, outside).min())))
            if node.is_root:
                self._publish(node, inside, outside)
            searching = node.is_root or context.search.best is None
            if node.bound > context.target and (searching or len(bounds) == 2):
                self.offers.round(splitting, knobs.ROUNDINGS if searching else 0)
            if node.bound <= context.target:
                self.set_aside = max(self.set_aside, node.bound)
                return []
            dropped, taken = inside <= context.target, outside <= context.target
            broken = _broken_rows(layout, splitting)
            short = not len(broken) and len(layout.rows) < knobs.MOST_ROWS and self._falls_short(part, splitting.x)
            progress = knobs.ROOT_PROGRESS if node.is_root else knobs.PROGRESS
            stalled = not bounds[-2] - bounds[-1] > progress * (bounds[-1] - max(context.target, 0))
            shrinks = (dropped | taken).mean() >= knobs.SHRINK
            if stalled or shrinks or short or len(broken):
                break
        self.set_aside = max([self.set_aside, *inside[dropped], *outside[taken]])
        node = replace(node, rows=np.union1d(layout.rows, broken), start=splitting.iterate())
        if shrinks or short or len(broken):
            return [node.settling(dropped, taken)]
        return self._split(replace(node, is_root=False), splitting, found, dropped, taken)

    def _falls_short(self, part: Subproblem, x: Floats) -> bool:
        return self.shortfalls.add_broken_row(np.append(part.held, part.free), np.append(np.ones(len(part.held)), x))

    def _split(self, node: Node, splitting: Splitting, found: Certificate, dropped: Mask, taken: Mask) -> list[Node]:
        self.splits += 1
        part, x = splitting.layout.part, splitting.x
        node = replace(node, rows=part.rows[np.isin(part.rows, node.rows) & _nearly_met(part, x)])
        if len(node.crowds) < knobs.MOST_CROWDS and (
            sides := crowd_split(self.context.space, part.free, x, splitting.site_factor)
        ):
            return [replace(node, crowds=(*node.crowds, side)).settling(dropped, taken) for side in sides]
        unsettled, limits = np.flatnonzero(~(dropped | taken)), self.context.limits
        # Rows that are added as they are needed could tell twins apart later.
        groups = list(unsettled[:, None]) if limits.grows or self.shortfalls.binds else twins_among(part, unsettled)
        joining, leaving = (np.isin(np.arange(len(x)), side) for side in split_of(groups, x))
        if (joining | leaving).sum() > 1 and node.trusted_rows is None:
            node = replace(node, trusted_rows=len(limits))
        return [
            replace(node, bound=min(node.bound, *found.inside[joining])).settling(dropped, taken | joining),
            replace(node, bound=min(node.bound, *found.outside[leaving])).settling(dropped | leaving, taken),
        ]

    def _publish(self, root: Node, inside: Floats, outside: Floats) -> None:
        """What holds for the root holds for the branch, and is of use to the cores if they have to take over."""
        ceilings = self.branch.ceilings
        for known, new in ((ceilings.inside, inside), (ceilings.outside, outside)):
            known[root.free] = np.minimum(known[root.free], np.maximum(new, self.set_aside))
        self.branch.tighten(max(root.bound, self.set_aside))


def _nearly_met(part: Subproblem, x: Floats) -> Mask:
    """The rows with little room at this point. The others are let go, to make way for those that get broken."""
    return np.asarray(part.most - part.weights @ x < 0.2 * np.ptp(part.weights, axis=1))


def _broken_rows(layout: Layout, splitting: Splitting) -> Indices:
    """The limits to lift next: those that the point breaks the most."""
    part = layout.part
    excess = np.where(np.isin(part.rows, layout.rows), 0, part.weights @ splitting.x - part.most)
    worst = np.argsort(-excess)[: max(knobs.MOST_ROWS - len(layout.rows), 0)]
    return part.rows[worst[excess[worst] > 1e-3 * np.ptp(part.weights[worst], axis=1)]]
