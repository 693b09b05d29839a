"""The same problem as real data would pose it: in other units, far from the origin, reordered, with useless sites."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from emsp_core import Problem

DISGUISES = ("money", "capacity", "weights", "variables", "lengths", "offset", "order", "stranger", "magnitudes")


def disguised(problem, seed, ways=None):
    """Returns a problem, and its best spread over the original's; or None for that, if it is another problem."""
    rng, factor = np.random.default_rng([seed, 1]), 1.0
    sites, given = problem.sites, problem.given
    given["constraints"] = [replace(one, weights=one.site_weights(sites)) for one in problem.constraints]
    ways = [way for way in DISGUISES if rng.random() < (0.2 if way == "magnitudes" else 0.5)] if ways is None else ways

    def unit(least=-6):
        return 10.0 ** int(rng.integers(least, 13))

    def scale(times, *names):
        for name in names:
            if isinstance(given.get(name), float):
                given[name] *= times

    def everywhere(change):
        given.update(
            {name: change(value) for name, value in given.items() if name in ("existing_file", "cover_places")}
        )
        return change(sites)

    def column(name, times):
        return everywhere(
            lambda one: (
                replace(one, table=one.table.assign(**{name: one.table[name] * times})) if name in one.table else one
            )
        )

    if "money" in ways:
        sites = column("cost", times := unit())
        sites = column("unit", times)
        scale(times, "budget")
    if "capacity" in ways and not problem.unit_cost:  # throughput comes in whole units
        sites = column("capacity", times := unit())
        scale(times, "min_capacity", "max_capacity")
    if "weights" in ways:
        sites = column("people", unit())
        sites = column("worth", times := unit())
        scale(times, "min_score")
    if "variables" in ways:
        lot = unit()
        given["variables"] = [one if one.integer else replace(one, upper=one.upper / lot) for one in problem.variables]
        given["constraints"] = [_scaled(one, 2.0 ** round(math.log2(unit())), lot) for one in given["constraints"]]
    if "lengths" in ways and not sites.geographic:
        factor = unit()
        sites = everywhere(lambda one: _moved(one, factor, 0))
        scale(factor, "separation", "cover_radius")
    if "offset" in ways and not sites.geographic and sites.coordinates is not None:
        offset = factor * rng.choice([5e5, 6e6], sites.coordinates.shape[1])
        sites = everywhere(lambda one: _moved(one, 1, offset))
        given["separation"] = given.get("separation") and _nudged(given["separation"], 1 - 1e-7)
        given["cover_radius"] = given.get("cover_radius") and _nudged(given["cover_radius"], 1 + 1e-7)
    if "magnitudes" in ways:
        spans, factor = 10.0 ** rng.integers(-6, 10, len(sites)) ** (rng.random(len(sites)) < 0.4), None
        name = rng.choice([name for name in ("cost", "capacity", "people", "worth") if name in sites.table])
        sites = replace(sites, table=sites.table.assign(**{name: sites.table[name] * spans}))
    if (
        "stranger" in ways
        and problem.separation_rule == "pairwise"
        and (problem.cover_places or not problem.cover_weight)
    ):
        sites = _with_stranger(sites, given, rng)
    if "order" in ways:
        order = rng.permutation(len(sites))
        sites = sites.take(order)
        given["constraints"] = [replace(one, weights=one.weights[order]) for one in given["constraints"]]
    return Problem(sites, **given), factor


def _nudged(length, times):
    """An offset rounds the coordinates, and enumeration has no tolerance for that."""
    return length if isinstance(length, str) else length * times


def _scaled(constraint, times, lot):
    extras = {name: weight * times * (lot if name == "spare" else 1) for name, weight in constraint.variables.items()}
    limits = {"at_least": constraint.at_least * times, "at_most": constraint.at_most * times}
    return replace(constraint, weights=constraint.weights * times, variables=extras, **limits)


def _moved(sites, times, offset):
    if sites.coordinates is None:
        return replace(sites, matrix=sites.matrix * times)
    return replace(sites, coordinates=sites.coordinates * times + offset)


def _with_stranger(sites, given, rng):
    """One more site, very far away, that is excluded or that no budget affords."""
    row, n = sites.table.iloc[:1].set_axis([len(sites) + 1]), len(sites)
    if isinstance(given.get("budget"), float) and rng.random() < 0.7:
        row = row.assign(cost=(given["budget"] + sites.table.cost.max()) * rng.choice([2, 1e9]))
    else:
        given["exclude"] = [*given.get("exclude", ()), "stranger"]
    given["constraints"] = [
        replace(one, weights=np.append(one.weights, one.weights[0])) for one in given["constraints"]
    ]
    sites = replace(sites, ids=np.append(sites.ids, "stranger"), table=pd.concat([sites.table, row]))
    if sites.coordinates is None:
        matrix = np.pad(sites.matrix, (0, 1), constant_values=sites.matrix.max() * rng.choice([1e3, 1e7]))
        matrix[n, n] = matrix[n, 0] = matrix[0, n] = 0
        return replace(sites, matrix=matrix)
    first = sites.coordinates[0]
    far = (
        [first[0] % 360 - 180, -first[1]]
        if sites.geographic
        else first + np.ptp(sites.coordinates) * rng.choice([1e3, 1e7])
    )
    return replace(sites, coordinates=np.vstack([sites.coordinates, far]))
