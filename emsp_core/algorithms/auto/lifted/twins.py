"""Chooses how to split a node. Repeated rows are split as one: on how many of them are chosen, not on which."""

import numpy as np

from emsp_core.algorithms.auto.lifted.subproblem import Subproblem
from emsp_core.common.arrays import Floats, Indices


def twins_among(part: Subproblem, places: Indices) -> list[Indices]:
    """Groups of places that the subproblem cannot tell apart, by spread, by clashes or by limits."""
    groups: dict[bytes, list[int]] = {}
    for place in places.tolist():
        clashes = part.clash[place] & (part.clash[place].sum() > 1)
        traits = (part.distances[place], part.linear[place], part.weights[:, place], clashes)
        groups.setdefault(b"".join(trait.tobytes() for trait in traits), []).append(place)
    return [np.array(group) for group in groups.values()]


def split_of(groups: list[Indices], x: Floats) -> tuple[Indices, Indices]:
    """The places that one side takes and those that the other drops: at least k of a group, or fewer than k."""

    def doubt(group: Indices) -> float:
        total = x[group].sum()
        return float(abs(total - round(total)) + 0.01 * x[group] @ (1 - x[group]))

    group = max(groups, key=doubt)
    least = int(np.clip(np.ceil(x[group].sum()), 1, len(group)))
    return group[:least], group[least - 1 :]
