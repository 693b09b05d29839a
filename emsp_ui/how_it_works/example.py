"""The small example on the How it works page. It is really solved, so the pictures cannot drift from the product."""

from functools import cache

import numpy as np

from emsp_core import Problem, Result, Sites, load_sites, solve
from emsp_core.search import Step

COUNT, SEPARATION, RADIUS = 7, 35.0, 30.0
WIDTH, HEIGHT = 140.0, 90.0


@cache
def sites() -> Sites:
    """Forty made-up towns, in km."""
    random = np.random.default_rng(3)
    cells = np.array([(column, row) for column in range(8) for row in range(5)])
    return load_sites((cells + random.uniform(0.1, 0.9, cells.shape)) * [WIDTH / 8, HEIGHT / 5])


@cache
def best(separation: float = 0.0) -> Result:
    return solve(Problem(sites(), count=COUNT, separation=separation))


@cache
def most_that_fit() -> Result:
    return solve(Problem(sites(), count="max", separation=SEPARATION))


@cache
def fewest_that_cover() -> Result:
    return solve(Problem(sites(), count="min", cover_radius=RADIUS, min_covered="100%"))


def huddled() -> tuple[tuple[str, ...], float]:
    """The towns nearest the middle, and their spread."""
    problem = best().problem
    assert problem.sites.coordinates is not None
    middle = np.argsort(np.linalg.norm(problem.sites.coordinates - [WIDTH / 2, HEIGHT / 2], axis=1))[:COUNT]
    return tuple(problem.sites.ids[middle]), problem.space.spread(middle)


@cache
def rounds() -> list[Step]:
    """Where the published algorithm stood after each round, with the best selection at that time."""
    result = solve(Problem(sites(), count=COUNT), algorithm="repeated-ilp", start=huddled()[0])
    by_cuts, selected = {}, None
    for step in result.history:
        selected = step.selected or selected
        by_cuts[step.cuts] = Step(step.seconds, step.lower, step.upper, step.cuts, selected)
    return [step for cuts, step in by_cuts.items() if cuts > 0]
