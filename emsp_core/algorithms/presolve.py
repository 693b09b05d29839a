"""The stage ahead of an algorithm: it derives count limits, and removes the sites that cannot or need not be chosen."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Indices, Mask
from emsp_core.rules import Domain, Problem, domain_of, reach, reduced, twins
from emsp_core.search import Search
from emsp_core.sites.spaces import Euclidean

_REMOTE = 100  # times as far from the middle as most sites are
_MOST_REMOTE = 5


def presolve(search: Search, is_impossible: Callable[[Problem], bool] | None, faithful: bool = False) -> None:
    """Narrows the search. With `faithful`, it only takes away sites that are in no selection at all."""
    problem, domain = search.problem, domain_of(search.problem)
    possible = domain.allowed.sum()
    if is_impossible is not None and not domain.empty:
        _try_remote_sites(problem, domain, is_impossible)
    if not faithful and not domain.empty:
        domain.allowed &= ~_spare_twins(search, 1 if reach(problem) > 0 else domain.most)
    if domain.allowed.sum() < possible:
        domain = domain_of(problem, domain.allowed)
    if domain.empty or domain.allowed.sum() < domain.least:
        search.tighten(-math.inf)
        return
    if faithful:
        domain.least, domain.most = problem.count_range
    domain.most = min(domain.most, int(domain.allowed.sum()))
    needed = domain.allowed.copy()
    for rule in () if needed.all() else problem.rules:
        needed |= rule.bystanders(domain.allowed)
    if _worth_removing(problem, needed):
        kept = np.flatnonzero(needed)
        search.narrow(reduced(problem, domain, kept), kept)
    elif (domain.least, domain.most) != problem.count_range or (domain.allowed != problem.pinned[0]).any():
        search.narrow(reduced(problem, domain))


def _spare_twins(search: Search, copies: int) -> Mask:
    """All but this many of each set of twins. Those that the search already holds are kept first."""
    labels, spare = twins(search.problem), np.zeros(search.space.size, bool)
    repeated = np.flatnonzero(np.bincount(labels)[labels] > copies)
    if len(repeated):
        best = np.zeros(0, int) if search.best is None else search.best
        held = [np.isin(repeated, sites) for sites in (*search.hints, best)]
        order = repeated[np.lexsort(~np.array(held))]
        spare[order[pd.Series(order).groupby(labels[order]).cumcount().to_numpy() >= copies]] = True
    return spare & ~search.problem.pinned[1]


def _try_remote_sites(problem: Problem, domain: Domain, is_impossible: Callable[[Problem], bool]) -> None:
    """One far site makes all other distances too small for a solver, so it is worth a search to see if it can go."""
    sites = np.flatnonzero(domain.allowed)
    sample = sites[:: 1 + len(sites) // 64]
    between = problem.space.between(sample, sample)
    middle = int(np.median(between, axis=1).argmin())
    usual = float(np.median(between[middle]))
    if problem.space.diameter <= _REMOTE * usual or usual == 0:
        return
    remote: Indices = sites[problem.space.between(sample[[middle]], sites)[0] > _REMOTE * usual]
    for site in remote[~domain.required[remote]] if len(remote) <= _MOST_REMOTE else ():
        full = domain.required.sum() >= domain.most
        if full or is_impossible(problem.vary(include=[*problem.include, problem.sites.ids[site]])):
            domain.allowed[site] = False


def _worth_removing(problem: Problem, needed: Mask) -> bool:
    """Merely barring a site is cheaper, and lets a sweep carry its work on. But it may set the scale or the shift."""
    space = problem.space
    if needed.all():
        return False
    if not isinstance(space, Euclidean) or 2 * needed.sum() < len(needed):
        return True
    return bool(2 * np.ptp(space.points[needed], axis=0).max() < np.ptp(space.points, axis=0).max())
