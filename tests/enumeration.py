"""Small random problems, and their answers by brute force. It shares no arithmetic with the product."""

import itertools
import math

import numpy as np
import pandas as pd

from emsp_core import Constraint, Problem, Sites, Variable

LAYOUTS = (
    "plane",
    "duplicates",
    "line",
    "grid",
    "region",
    "dateline",
    "globe",
    "space",
    "matrix",
    "crooked",
    "rounded",
)
RULES = ("separation", "neighbourhood", "capacity", "demand", "throughput", "quota", "pins", "custom", "variables")


def random_sites(rng, n, layout):
    points, matrix = rng.random((n, 2)) * 100, None
    if layout == "duplicates":
        points = points[rng.integers(0, max(1, n // 2), n)]
    elif layout == "line":
        points = np.outer(points[:, 0], [1, rng.choice([0, 1, 0.3])])
    elif layout == "grid":
        points = rng.integers(0, 4, (n, 2)).astype(float)
    elif layout == "region":
        points = points * 0.6 + [-20, 10]
    elif layout == "dateline":
        points = np.c_[(points[:, 0] * 0.3 + 345) % 360 - 180, points[:, 1] * 0.3 - 40]
    elif layout == "globe":
        points = np.c_[points[:, 0] * 3.6 - 180, np.degrees(np.arcsin(points[:, 1] / 50 - 1))]
    elif layout == "space":
        points = rng.random((n, 5)) * 100
    elif layout in ("matrix", "rounded"):
        points = points if layout == "rounded" else rng.random((n, 4)) * 100
        points, matrix = None, np.linalg.norm(points[:, None] - points, axis=2).round(5 if layout == "rounded" else 12)
    elif layout == "crooked":  # far from conditionally negative definite
        upper = np.triu(rng.random((n, n)) ** 3 * 100, 1)
        points, matrix = None, upper + upper.T
    table = pd.DataFrame(
        {
            "capacity": rng.integers(1, 30, n) + rng.choice([0, 0.5], n),
            "cost": rng.integers(1, 50, n).astype(float),
            "unit": rng.random(n).round(2) * 3,
            "zone": rng.choice(["a", "b", "c"], n),
        },
        index=pd.RangeIndex(1, n + 1),
    )
    ids = np.array([f"s{i}" for i in range(n)], object)
    return Sites(ids, table, points, layout in ("region", "dateline", "globe"), matrix)


def random_problem(seed, layout=None, rules=None, count=None, n=None):
    """`count` is "fixed", "range" or "free". What is not given is drawn from the seed."""
    rng = np.random.default_rng(seed)
    n = n or int(rng.integers(4, 12))
    sites = random_sites(rng, n, layout or rng.choice(LAYOUTS))
    rules = rng.choice(RULES, rng.integers(0, 4), replace=False) if rules is None else rules
    count = count or rng.choice(["fixed", "range", "free"])
    given = {}
    if count == "fixed":
        given["count"] = int(rng.choice([1, n, *range(2, n // 2 + 2), *range(2, n // 2 + 2)]))
    elif count == "range":
        given["min_count"] = int(rng.integers(1, n // 2 + 1))
        given["max_count"] = int(rng.integers(given["min_count"], n + 1))
    pairs = np.sort(distances(Problem(sites))[np.triu_indices(n, 1)])
    total = sites.table[["capacity", "cost"]].sum()
    if "separation" in rules:
        given["separation"] = float(pairs[rng.integers(0, len(pairs) // 2 + 1)])
    if "neighbourhood" in rules:
        given |= {"separation": float(pairs[rng.integers(0, n - 1)]), "separation_rule": "neighbourhood"}
    if "capacity" in rules:
        given |= {"capacity": "capacity", "max_capacity": float(round(total.capacity * rng.uniform(0.3, 0.7)))}
    if "demand" in rules or "throughput" in rules:
        given |= {"capacity": "capacity", "min_capacity": float(total.capacity * rng.uniform(0.05, 0.25))}
        given |= {"cost": "cost", "budget": float(round(total.cost * rng.uniform(0.2, 0.7)))}
    if "throughput" in rules:
        given["unit_cost"] = "unit"
    if "quota" in rules:
        given |= {"group": "zone", "min_per_group": int(rng.integers(0, 2)), "max_per_group": int(rng.integers(1, 4))}
    if "pins" in rules:
        first, second = rng.choice(sites.ids, 2, replace=False)
        given |= {"include": [first], "exclude": [second]}
    constraints = []
    if "custom" in rules:
        constraints.append(Constraint(rng.integers(-4, 5, n), at_least=-2, at_most=int(rng.integers(-2, 5))))
    if "variables" in rules:  # one weighted total is a multiple of 3, and another is at most 12
        given["variables"] = [Variable("thirds", integer=True), Variable("spare")]
        constraints.append(Constraint(rng.integers(0, 4, n), 0, 0, {"thirds": -3}))
        constraints.append(Constraint(rng.integers(0, 6, n), 12, 12, {"spare": 0.5}))
    return Problem(sites, constraints=constraints, **given)


def distances(problem):
    sites = problem.sites
    if sites.matrix is not None:
        return sites.matrix
    if not sites.geographic or problem.distance == "euclidean":
        return np.linalg.norm(sites.coordinates[:, None] - sites.coordinates, axis=2)
    lon, lat = np.radians(sites.coordinates.T)
    across = np.cos(lat)[:, None] * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(np.minimum(np.sin((lat[:, None] - lat) / 2) ** 2 + across, 1)))


def feasible_selections(problem):
    """Every selection that keeps the rules, as {tuple of positions: objective}."""
    n, table, between = len(problem.sites), problem.sites.table, distances(problem)
    x = np.array(list(itertools.product([0, 1], repeat=n)))[1:]
    size = x.sum(1)
    keep = (size >= (problem.count or problem.min_count or 1)) & (size <= (problem.count or problem.max_count or n))
    ids = list(problem.sites.ids)
    for site in problem.include:
        keep &= x[:, ids.index(site)] == 1
    for site in problem.exclude:
        keep &= x[:, ids.index(site)] == 0
    if problem.separation:
        close = between < problem.separation * (1 - 1e-9)
        crowd = x @ close
        keep &= (crowd * x if problem.separation_rule == "pairwise" else crowd).max(1) <= 1
    if problem.max_capacity is not None:
        keep &= x @ table[problem.capacity].to_numpy() <= problem.limit("max_capacity") * (1 + 1e-12)
    spent = x @ table[problem.cost].to_numpy() if problem.cost else np.zeros(len(x))
    if problem.unit_cost:
        left = np.full(len(x), float(math.ceil(problem.limit("min_capacity") - 1e-9)))
        for site in np.argsort(table[problem.unit_cost].to_numpy()):
            taken = np.minimum(left, x[:, site] * math.floor(table[problem.capacity].iloc[site]))
            left, spent = left - taken, spent + taken * table[problem.unit_cost].iloc[site]
        keep &= left == 0
    elif problem.min_capacity is not None:
        keep &= x @ table[problem.capacity].to_numpy() >= problem.limit("min_capacity") * (1 - 1e-12)
    if problem.budget is not None:
        keep &= spent <= problem.limit("budget") * (1 + 1e-12)
    for value in set(table[problem.group]) if problem.group else ():
        least, most = problem.quotas.get(value, (problem.min_per_group, problem.max_per_group))
        inside = x @ (table[problem.group] == value).to_numpy()
        keep &= (inside >= (least or 0)) & (inside <= (n if most is None else most))
    for constraint in problem.constraints:
        total = x @ constraint.site_weights(problem.sites)
        if "thirds" in constraint.variables:
            keep &= total % 3 == 0
        else:
            keep &= (total <= constraint.at_most) & ((total >= constraint.at_least) | ("spare" in constraint.variables))
    values = ((x[keep] @ between) * x[keep]).sum(1) / 2
    return {tuple(np.flatnonzero(row).tolist()): float(value) for row, value in zip(x[keep], values, strict=True)}


def assert_matches_enumeration(result):
    """The status, the selection, the objective and every bound in the history agree with brute force."""
    selections = feasible_selections(result.problem)
    if not selections:
        assert result.status == "infeasible"
        return
    best = max(selections.values())
    assert result.status == "optimal"
    assert math.isclose(selections[tuple(result.indices.tolist())], result.objective, rel_tol=1e-7, abs_tol=1e-9)
    assert result.objective >= best * (1 - 1.1e-6) - 1e-9
    assert all(step.upper >= best * (1 - 1e-7) - 1e-9 for step in result.history)
