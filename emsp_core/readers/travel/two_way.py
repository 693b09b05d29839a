"""One distance for a pair of sites, where there and back differ."""

from collections.abc import Callable

import numpy as np

from emsp_core.common.arrays import Floats, Texts
from emsp_core.common.words import number, percent, shown
from emsp_core.readers.matrices import ROUNDING

TWO_WAY: dict[str, Callable[[Floats, Floats], Floats]] = {
    "mean": lambda there, back: (there + back) / 2,
    "shorter": np.minimum,
    "longer": np.maximum,
}


def evened(directed: Floats, ids: Texts, two_way: str) -> tuple[Floats, list[str]]:
    """The symmetric matrix, and a notice of how much the directions differ."""
    there, back = directed, directed.T
    difference = abs(there - back)
    uneven = np.triu(difference > ROUNDING * there)
    if not uneven.any():
        return TWO_WAY[two_way](there, back), []
    i, j = divmod(int(difference.argmax()), len(ids))
    typical = np.median(2 * difference[uneven] / (there[uneven] + back[uneven]))
    del difference
    others = " or ".join(rule for rule in TWO_WAY if rule != two_way)
    return TWO_WAY[two_way](there, back), [
        f"There and back differ for {uneven.sum():,} of {len(ids) * (len(ids) - 1) // 2:,} pairs, by "
        f"{percent(typical)} at their median, and most from {shown(ids[i])} to {shown(ids[j])}: "
        f"{number(there[i, j])} against {number(back[i, j])}. The {two_way} is used; --two-way can take the {others}."
    ]
