"""The nodes of a tree, and how one is split in two."""

from dataclasses import dataclass

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.catchment.core_cover import CoreCover
from emsp_core.algorithms.auto.master import Master
from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.sites.cliques import bitsets

_OUT, _IN, _CAMP = range(3)


@dataclass(frozen=True, slots=True)
class Node:
    """The selections that hold the sites in `lower`, and none outside `upper`.

    After the sites, both have an entry for each merged place of a coverage rule: whether it is missed.
    """

    bound: float
    lower: Mask
    upper: Mask
    step: tuple[int, int, float] | None = None
    """The branching that made it: its kind, the entry, and how far that moved the entry."""

    def __lt__(self, other: "Node") -> bool:
        return self.bound > other.bound


class Branching:
    """Learns which splits lower the bound."""

    def __init__(self, master: Master, cover: CoreCover | None, entries: int) -> None:
        self._master, self._cover = master, cover
        self._losses, self._trials = np.zeros((2, 3, entries))
        """For each kind and entry: how far branching has lowered the bound per unit, and how often it was tried."""

    def learn(self, node: Node, level: float) -> None:
        if node.step is not None:
            kind, entry, distance = node.step
            self._losses[kind, entry] += max(node.bound - level, 0) / distance
            self._trials[kind, entry] += 1

    def split(self, node: Node, point: Floats, gains: Floats, choices: Mask) -> tuple[Node, Node]:
        """The split that promises to lower both sides most. The side that the point leans to comes first."""
        usual = (self._losses.sum(axis=1, keepdims=True) + 1e-9) / (self._trials.sum(axis=1, keepdims=True) + 1)
        rates, m = (self._losses + usual) / (self._trials + 1), len(self._master.sites)
        rates[:, m:] *= np.where(self._trials[:, m:] == 0, tuning.PLACE_BONUS, 1)
        promise = np.where(choices, rates[_OUT] * rates[_IN] * point * (1 - point), -1)
        entry, sites = int(promise.argmax()), np.flatnonzero(choices[:m])
        if self._master.context.clashes is not None and entry < m:
            pulls = rates[_CAMP, sites] * point[sites]
            pairs = np.outer(pulls, pulls) * self._master.clash[sites][:, sites]
            if pairs.max() > 0:
                return self._by_camps(node, point, gains, sites[list(np.unravel_index(pairs.argmax(), pairs.shape))])
        return self._by_entry(node, entry, point[entry])

    def _by_entry(self, node: Node, entry: int, value: float) -> tuple[Node, Node]:
        alone, upper, place = np.arange(len(node.upper)) == entry, node.upper.copy(), entry - len(self._master.sites)
        if self._cover is not None and place >= 0:
            upper[self._cover.reachers(place)] = False
        outside = Node(node.bound, node.lower, node.upper & ~alone, (_OUT, entry, value))
        inside = Node(node.bound, node.lower | alone, upper | node.lower, (_IN, entry, 1 - value))
        return (outside, inside) if value < 0.5 else (inside, outside)

    def _by_camps(self, node: Node, point: Floats, gains: Floats, pair: Indices) -> tuple[Node, Node]:
        """If every site of one camp clashes with every site of the other, a selection lacks one camp altogether.

        To rule out a single site would only bring in the one next to it.
        """
        master, children = self._master, []
        m, sites = len(master.sites), master.sites
        side = np.argmin(master.context.space.between(sites[pair], sites), axis=0)
        side[pair] = 0, 1
        near = np.flatnonzero((node.upper & ~node.lower)[:m] & master.clash[pair[1 - side], np.arange(m)])
        near = near[np.lexsort((-gains[near].round(6), -point[near], ~np.isin(near, pair)))]
        for leader, camp in zip(pair, camps(master.clash[near][:, near], side[near] == 1), strict=True):
            upper = node.upper.copy()
            upper[near[camp]] = False
            children.append(
                (point[near[camp]].sum(), Node(node.bound, node.lower, upper, (_CAMP, leader, point[leader])))
            )
        (_, first), (_, second) = sorted(children, key=lambda child: child[0])
        return first, second


def camps(clash: Mask, in_second: Mask) -> tuple[list[int], list[int]]:
    """Each site in turn joins its camp, if it clashes with all that have joined the other."""
    neighbours, found = bitsets(clash), (list[int](), list[int]())
    fits = [-1, -1]
    for place, side in enumerate(in_second.tolist()):
        if fits[side] >> place & 1:
            found[side].append(place)
            fits[1 - side] &= neighbours[place]
    return found
