"""A first guess with no solver: take the sites farthest from the previous guesses, a few times over."""

import numpy as np

from emsp_core.algorithms.auto import tuning
from emsp_core.algorithms.auto.context import Context
from emsp_core.common.arrays import Indices

_SAMPLE = 200  # sites that stand in for a larger selection
_ROUNDS = 6


def first_guess(context: Context) -> tuple[Indices, Indices]:
    """Sites that do not clash and roughly fit the count and the upper limits; and the runners-up."""
    tiles, candidates = context.tiles, np.flatnonzero(context.allowed)
    most = context.problem.count_range[1]
    if len(candidates) > 4000 + 40 * most:
        centre = tiles.delegates[_evenly(len(tiles.delegates), 8)]
        remoteness = context.space.product(candidates, centre) / len(centre) + context.to_existing[candidates] / most
        kept = tiles.spread_out(candidates, remoteness, 4000 + 40 * most)
        candidates = np.union1d(kept, np.flatnonzero(context.required))
    load = context.limits.loads()[:, candidates]
    # With a free count a site is worth its spread for each unit of the limits that it uses.
    effort = load.sum(axis=0) + 1 / most if most > context.problem.count_range[0] else 1.0
    guess, scores = np.arange(len(candidates)), np.zeros(len(candidates))
    for step in range(_ROUNDS):
        context.clock.check()
        sample = candidates[guess][
            np.argsort(tiles.tile[candidates[guess]], kind="stable")[_evenly(len(guess), _SAMPLE)]
        ]
        scores += (context.space.product(candidates, sample) / len(sample) - scores) / max(step, 1)
        to_existing = context.to_existing[candidates] / min(len(guess), most)
        merit = np.where(context.required[candidates], np.inf, (scores + to_existing) / effort)
        order = np.argsort(-merit, kind="stable")
        guess = (
            order[:most]
            if context.clashes is None
            else candidates.searchsorted(context.clashes.apart(candidates[order], most))
        )
        fitting = int((np.cumsum(load[:, guess], axis=1) <= 1).all(axis=0).sum())
        guess = guess[: max(fitting, context.problem.count_range[0])]
        if context.clashes is not None and len(guess) >= tuning.MANY_APART:
            break
    edge = (
        abs(merit - merit[guess[-1]]) if np.isfinite(merit[guess[-1]]) and len(guess) > tuning.SMALL_COUNT else -merit
    )
    return np.sort(candidates[guess]), tiles.spread_out(candidates, -edge, tuning.FIRST_SITES)


def _evenly(total: int, how_many: int) -> Indices:
    return np.unique(((np.arange(how_many) + 0.5) * total / how_many).astype(int))
