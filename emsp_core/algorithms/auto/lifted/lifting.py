"""Decides when a branch is worth the semidefinite bound, on which core, and for how long."""

import math
from collections.abc import Iterator

import numpy as np

from emsp_core.algorithms.auto.branch import Branch
from emsp_core.algorithms.auto.lifted import knobs
from emsp_core.algorithms.auto.lifted.proof import Node, Proof
from emsp_core.algorithms.auto.master import Master
from emsp_core.algorithms.auto.objective import Tangents
from emsp_core.common.arrays import Indices


class Lifting:
    """Its stages yield as those of the outer loop do. If they end with the branch open, the cores go on from there."""

    def __init__(self, branch: Branch, master: Master) -> None:
        self._branch, self._master, self._context = branch, master, branch.context
        any_will_do = branch.context.search.gap == math.inf
        self._wanted = isinstance(master.objective, Tangents) and not any_will_do and branch.context.projection is None
        self._found_none = False

    def before_relaxation(self) -> Iterator[list[Branch]]:
        """Where the shift is large, the linear program takes long and rules out next to nothing."""
        problem, size = self._context.problem, self._context.space.size
        fits = self._wanted and size <= knobs.MOST_SITES
        if fits and self._handicap > knobs.HANDICAP * size * problem.spread(self._branch.guess):
            yield from self._stages()

    def before_core(self, fractional: Indices) -> Iterator[list[Branch]]:
        """`fractional` are the sites that the linear program split. A limit splits one; the cuts split the others."""
        limits = min(len(self._context.limits), knobs.FEW_ROWS)
        if self._wanted and len(fractional) >= knobs.SPLIT_SITES + limits:
            yield from self._stages()

    @property
    def _handicap(self) -> float:
        """About what the shift of the diagonal adds to the bounds of the linear program."""
        return self._master.objective.shift * self._branch.counts[0] / 2

    def _stages(self) -> Iterator[list[Branch]]:
        branch, search, proof = self._branch, self._context.search, self._on_core()
        if proof is None or (self._found_none and search.best is None):
            return
        judged_at, gap_before = knobs.FIRST_VERDICT, math.inf
        while not proof.finished and proof.offers.refusals < knobs.MOST_REFUSALS and len(proof.open) < knobs.MOST_NODES:
            if search.best is None and proof.splits * len(proof.open[0].free) > knobs.BLIND_EFFORT:
                self._found_none = True  # the integer solver is better at finding a first one; then we go on
                return
            proof.step()
            yield [branch]
            if proof.splits >= judged_at:
                gap = proof.bound - search.lower
                if self._is_rivalled(proof) and gap > knobs.TREE_PROGRESS * gap_before:
                    break
                judged_at, gap_before = 2 * proof.splits, gap
        self._wanted = False
        branch.tighten(proof.bound)
        yield [branch]

    def _is_rivalled(self, proof: Proof) -> bool:
        """Whether the cores might do better: they know more of the rules, but bear the shift."""
        context = self._context
        has_rules = context.clashes is not None or len(context.limits) > 0 or proof.shortfalls.binds
        return proof.set_aside >= proof.bound or (has_rules and self._handicap < proof.bound - context.search.lower)

    def _on_core(self) -> Proof | None:
        """Frees the sites most in doubt. Any other selection goes against a site that is held or left out."""
        ceilings = self._branch.ceilings
        doubt = np.minimum(ceilings.inside, ceilings.outside)
        free = np.flatnonzero(doubt > self._context.target)
        if len(free) < knobs.FEWEST_SITES:
            return None
        free = np.sort(free[np.argsort(-doubt[free], kind="stable")[: knobs.MOST_SITES]])
        held = np.setdiff1d(np.flatnonzero(ceilings.outside < ceilings.inside), free)
        beyond = float(np.delete(doubt, free).max(initial=-np.inf))
        return Proof(self._branch, self._master, Node(self._branch.bound, held, free), beyond)
