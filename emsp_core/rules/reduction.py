"""Ways to make a problem smaller without changing its answer. Each rule contributes its part."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.rules.dials import Changes
from emsp_core.rules.domain import Domain
from emsp_core.rules.existing import Existing
from emsp_core.rules.problem import Problem
from emsp_core.rules.quota import Quota
from emsp_core.sites import Sites
from emsp_core.sites.spaces import Euclidean, Matrix

_PASSES = 4


def domain_of(problem: Problem, allowed: Mask | None = None) -> Domain:
    """With `allowed`, for the selections among those sites."""
    allowed = problem.pinned[0] if allowed is None else allowed
    domain = Domain(allowed.copy(), problem.pinned[1].copy(), *problem.count_range)
    for _ in range(_PASSES):
        before = domain.least, domain.most, domain.allowed.sum()
        domain.limit_count(domain.required.sum(), domain.allowed.sum())
        for rule in problem.rules:
            if not domain.empty:
                rule.narrow(domain)
        if domain.empty or before == (domain.least, domain.most, domain.allowed.sum()):
            return domain
    problem.rule(Quota).narrow(domain)  # a group that has just lost its last site would vanish with its quota
    return domain


def twins(problem: Problem) -> Indices:
    """For each site, the first one that can stand in for it, and it for that one, under every rule and distance."""
    space, labels = problem.space, np.arange(len(problem.sites))
    if isinstance(space, Euclidean):
        keys = space.points[:, 0] + np.pi * space.points[:, -1]
        ordered = np.sort(keys)
        suspects = np.flatnonzero(np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]]))
        places = space.points[suspects]
    else:
        assert isinstance(space, Matrix)
        suspects = np.flatnonzero(np.count_nonzero(space.distances, axis=1) < space.size - 1)
        places = space.distances[suspects]
    if len(suspects):
        traits = [trait for rule in problem.rules for trait in rule.traits(suspects)]
        rows = np.column_stack([places, *(mask[suspects] for mask in problem.pinned), *traits])
        _, firsts, kinds = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        labels[suspects] = suspects[firsts[kinds]]
    return labels


def reduced(problem: Problem, domain: Domain, kept: Indices | None = None) -> Problem:
    """The problem as the domain leaves it. With `kept`, it has only those sites: those that are needed, at least."""
    counts: Changes = {"count": None, "min_count": domain.least, "max_count": domain.most}
    if kept is None:
        return problem.vary((domain.allowed, domain.required), **counts)
    sites = problem.sites.take(kept)
    sites = replace(sites, travel=None if sites.matrix is None else _Lookup(problem, kept))
    changes = {name: value for rule in problem.rules for name, value in rule.among(kept).items()}
    barred = ~domain.allowed & ~problem.rule(Existing).among_candidates
    pins: Changes = {"include": sites.ids[domain.required[kept]], "exclude": sites.ids[barred[kept]]}
    return Problem(sites, **problem.given | changes | pins | counts)


class _Lookup:
    """Gives a reduced problem the distances of its existing sites and places, which are no longer in its matrix."""

    lines: ClassVar[tuple[Floats, ...]] = ()

    def __init__(self, problem: Problem, kept: Indices) -> None:
        self._problem, self._kept = problem, kept

    @property
    def fingerprint(self) -> str:
        raise TypeError("A reduced problem lasts for one solve, and is never stored or compared.")

    def between(self, origins: Sites, targets: Sites) -> Floats:
        problem = self._problem
        ends, columns = (targets, slice(None)) if targets is problem.places else (problem.sites, self._kept)
        parts = problem.rule(Existing).parts if origins is problem.existing_sites else [(problem.sites, self._kept)]
        return np.concatenate([problem.bridge(source, ends).between(some, columns) for source, some in parts])
