"""Small random problems, and their answers by brute force. It shares no arithmetic with the product."""

import itertools
import math
from dataclasses import replace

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
PLANNING = ("existing", "outposts", "coverage", "places", "score", "where")
"""`outposts` are existing sites from a second file, and `places` is coverage of a third."""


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
    if set(rules) & set(PLANNING):
        sites, given = _with_planning(rng, sites, given, rules, pairs)
    return Problem(sites, constraints=constraints, **given)


def _with_planning(rng, sites, given, rules, pairs):
    n, layout = len(sites), sites.coordinates
    columns = {"people": rng.integers(0, 50, n) + (np.arange(n) == 0), "worth": rng.integers(-10, 30, n) / 2}
    sites = replace(sites, table=sites.table.assign(**columns))

    def elsewhere(size):
        """Points between the candidates; for a matrix, which knows no others, some of the candidates."""
        if layout is None:
            return sites.take(np.sort(rng.choice(free, min(size, len(free)), replace=False)))
        points = layout[rng.integers(0, n, size)] + (layout - layout.mean(0))[rng.integers(0, n, size)] * 0.2
        points = np.clip(points, [-180, -90], [180, 90]) if sites.geographic else points
        table = pd.DataFrame(index=pd.RangeIndex(1, size + 1))
        return Sites(np.array([f"o{i}" for i in range(size)], object), table, points, sites.geographic)

    free = [i for i, site in enumerate(sites.ids) if site not in (*given.get("include", ()), *given.get("exclude", ()))]
    if "existing" in rules:
        given["existing"] = list(sites.ids[rng.choice(free, rng.integers(1, 3), replace=False)])
    if "outposts" in rules:
        given["existing_file"] = elsewhere(int(rng.integers(1, 4)))
    if "coverage" in rules or "places" in rules:
        given |= {"cover_radius": float(pairs[rng.integers(0, len(pairs) // 2 + 1)]), "cover_weight": "people"}
        given["min_covered"] = f"{rng.choice([40, 60, 80, 90, 100])}%"
    if "places" in rules:
        places = elsewhere(int(rng.integers(2, 14)))
        given["cover_places"] = replace(places, table=places.table.assign(people=rng.integers(1, 50, len(places))))
    if "score" in rules:
        given |= {"score": "worth", "min_score": float(rng.integers(-4, 25))}
    if "where" in rules and not {"existing", "outposts", "pins"} & set(rules):
        given["exclude_where"] = f"zone={sites.table.zone.iloc[0]}"
    return sites, given


def distances(problem, origins=None, targets=None):
    """Between the candidates, or between the sites of any two of the problem's files."""
    sites = problem.sites
    one, other = (sites if ends is None else ends for ends in (origins, targets))
    if sites.matrix is not None:
        return sites.matrix[np.ix_(*([list(sites.ids).index(site) for site in ends.ids] for ends in (one, other)))]
    if not sites.geographic or problem.distance == "euclidean":
        return np.linalg.norm(one.coordinates[:, None] - other.coordinates, axis=2)
    (lon, lat), (lon2, lat2) = np.radians(one.coordinates.T), np.radians(other.coordinates.T)
    across = np.cos(lat)[:, None] * np.cos(lat2) * np.sin((lon[:, None] - lon2) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(np.minimum(np.sin((lat[:, None] - lat2) / 2) ** 2 + across, 1)))


def named(problem, ids, conditions):
    mask = np.isin(problem.sites.ids, list(ids))
    for condition in conditions:
        column, value = condition.split("=")
        mask |= (problem.sites.table[column.rstrip("!")] == value).to_numpy() != column.endswith("!")
    return mask


def from_existing(problem, targets=None):
    """A row of distances for each existing site, and which of the candidates exist."""
    there, others = named(problem, problem.existing, problem.existing_where), problem.existing_file
    if others is not None:
        there |= np.isin(problem.sites.ids, others.ids)
        others = others.take(np.flatnonzero(~np.isin(others.ids, problem.sites.ids)))
    rows = [distances(problem, None, targets)[there], *([distances(problem, others, targets)] if others else [])]
    return np.concatenate(rows), there


def nearest_sites(problem, x):
    """For each row of x, each place's distance to the nearest chosen or existing site; and the places' weights."""
    places = problem.cover_places or problem.sites
    nearest = np.where(x[:, :, None] > 0, distances(problem, None, places), np.inf).min(1)
    weights = places.table[problem.cover_weight].to_numpy(float) if problem.cover_weight else np.ones(len(places))
    return np.minimum(nearest, from_existing(problem, places)[0].min(0, initial=np.inf)), weights


def feasible_selections(problem):
    """Every selection that keeps the rules, as {tuple of positions: objective}."""
    n, table, between = len(problem.sites), problem.sites.table, distances(problem)
    x = np.array(list(itertools.product([0, 1], repeat=n)))[1:]
    size = x.sum(1)
    keep = (size >= (problem.count or problem.min_count or 1)) & (size <= (problem.count or problem.max_count or n))
    anchors, there = from_existing(problem)
    keep &= x[:, named(problem, problem.include, problem.include_where)].all(1)
    keep &= ~x[:, there | named(problem, problem.exclude, problem.exclude_where)].any(1)
    if problem.min_covered is not None:
        nearest, weights = nearest_sites(problem, x)
        keep &= (nearest <= problem.cover_radius * (1 + 1e-9)) @ weights >= problem.limit("min_covered") * (1 - 1e-12)
    if problem.min_score is not None:
        scores = table[problem.score].to_numpy()
        keep &= x @ scores >= problem.min_score - 1e-12 * (x @ np.abs(scores))
    if problem.separation:
        close = between < problem.separation * (1 - 1e-9)
        crowd = x @ close
        keep &= ~x[:, (anchors < problem.separation * (1 - 1e-9)).any(0)].any(1)
        keep &= (crowd * x if problem.separation_rule == "pairwise" else crowd).max(1) <= 1
    if problem.max_capacity is not None:
        keep &= x @ table[problem.capacity].to_numpy() <= problem.limit("max_capacity") * (1 + 1e-12)
    spent, left = _spent(problem, x)
    if problem.unit_cost:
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
            keep &= total % constraint.variables["thirds"] == 0
        else:
            keep &= (total <= constraint.at_most) & ((total >= constraint.at_least) | ("spare" in constraint.variables))
    values = ((x[keep] @ between) * x[keep]).sum(1) / 2 + x[keep] @ anchors.sum(0)
    return {tuple(np.flatnonzero(row).tolist()): float(value) for row, value in zip(x[keep], values, strict=True)}


def _spent(problem, x):
    """What each row of x costs, and the demand that it leaves unmet."""
    table, left = problem.sites.table, None
    spent = x @ table[problem.cost].to_numpy() if problem.cost else np.zeros(len(x))
    if problem.unit_cost:
        left = np.full(len(x), float(math.ceil(problem.limit("min_capacity") * (1 - 1e-13))))
        for site in np.argsort(table[problem.unit_cost].to_numpy()):
            taken = np.minimum(left, x[:, site] * float(math.floor(table[problem.capacity].iloc[site])))
            left, spent = left - taken, spent + taken * table[problem.unit_cost].iloc[site]
    return spent, left


def assert_matches_enumeration(result):
    """The status, the selection, the objective and every bound in the history agree with brute force."""
    selections = feasible_selections(result.problem)
    if not selections:
        assert result.status == "infeasible"
        return
    best, noise = max(selections.values()), _noise(result.problem)
    assert result.status == "optimal"
    assert math.isclose(selections[tuple(result.indices.tolist())], result.objective, rel_tol=1e-7, abs_tol=noise)
    assert result.objective >= best * (1 - 1.1e-6) - noise
    assert all(step.upper >= best * (1 - 1e-7) - noise for step in result.history)


def _noise(problem):
    return min(1e-9, 1e-11 * np.median(distances(problem)))


GOALS = {
    "most": ({"count": "max"}, ["separation"]),
    "fewest": ({"count": "min"}, ["coverage"]),
    "score": ({"min_score": "max"}, ["score"]),
    "covered": ({"min_covered": "max"}, ["coverage"]),
    "radius": ({"cover_radius": "min"}, ["coverage"]),
    "budget": ({"budget": "min"}, ["demand"]),
    "separation": ({"separation": "max"}, []),
}


def random_goal(seed, goal=None, others=RULES + PLANNING, **more):
    """A problem with this goal, the rules that it needs, and a few others."""
    rng = np.random.default_rng(seed)
    asked, needed = GOALS[goal or rng.choice(list(GOALS))]
    rules = [*needed, *rng.choice(others, rng.integers(0, 4), replace=False)]
    problem = random_problem(
        seed, rules=rules, **({"count": rng.choice(["range", "free"])} if "count" in asked else {}) | more
    )
    return replace(
        problem,
        **asked,
        **({"count": 2} if "separation" in asked and problem.count == 1 else {}),
        **({"max_count": 2} if "separation" in asked and problem.max_count == 1 else {}),
    )


def goal_values(problem):
    """For each selection that keeps the other rules, how far it lets the goal's limit go; and 1 if more is better."""
    ((keyword, word),) = [
        (name, value) for name, value in vars(problem).items() if isinstance(value, str) and value in ("max", "min")
    ]
    lifted = {"budget": {"budget": 1e300}, "cover_radius": {"cover_radius": 0, "min_covered": None}}
    selections = list(feasible_selections(replace(problem, **lifted.get(keyword, {keyword: None}))))
    x, table = np.zeros((len(selections), len(problem.sites))), problem.sites.table
    for row, chosen in zip(x, selections, strict=True):
        row[list(chosen)] = 1
    if keyword == "count":
        values = x.sum(1)
    elif keyword == "min_score":
        values = x @ table[problem.score].to_numpy()
    elif keyword == "budget":
        values = _spent(problem, x)[0]
    elif keyword == "separation":
        between, anchors, values = distances(problem), from_existing(problem)[0], []
        for chosen in map(list, selections):
            rows = np.sort(between[chosen if problem.separation_rule == "pairwise" else slice(None)][:, chosen], axis=1)
            values.append(min(rows[:, 1:].min(initial=np.inf), anchors[:, chosen].min(initial=np.inf)))
    else:
        nearest, weights = nearest_sites(problem, x)
        if keyword == "min_covered":
            values = (nearest <= problem.cover_radius * (1 + 1e-9)) @ weights
        else:
            needed = float((problem.min_covered or "100%")[:-1]) / 100 * weights.sum() * (1 - 1e-12)
            values = [min(radius for radius in row if weights[row <= radius].sum() >= needed) for row in nearest]
    found = {chosen: float(value) for chosen, value in zip(selections, values, strict=True) if value < np.inf}
    return found, 1 if word == "max" else -1


def assert_goal_matches_enumeration(problem, result):
    """The goal's value and every bound on the way are right, and so is the spread at that value."""
    values, sign = goal_values(problem)
    if not values:
        assert result.goal.value is None
    else:
        best = sign * max(sign * value for value in values.values())
        noise = 1e-12 * np.median(np.abs(list(values.values())))
        assert result.goal.proved
        assert math.isclose(result.goal.value, best, rel_tol=1.1e-6, abs_tol=noise)
        assert math.isclose(result.goal.value, values[tuple(result.indices.tolist())], rel_tol=1e-7, abs_tol=noise)
        assert all(sign * (step.bound - best) >= -1e-7 * abs(best) - noise for step in result.goal.history)
    assert_matches_enumeration(result)
