"""Pairs that a table has no distance for. Taken as very far, they would be the best choice of all."""

import re
from collections.abc import Collection

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from emsp_core.common.arrays import Floats, Mask, Texts
from emsp_core.common.words import counted, shown
from emsp_core.errors import InputError
from emsp_core.readers.matrices import LARGEST

_NINES = re.compile(r"9{3,}(\.9+)?")
_LARGEST_INTEGERS = (2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1)


def stand_ins(values: Floats) -> list[float]:
    """Values such as 99999 or -1, which programs write for "no route"."""
    found = []
    top, below = _two_largest(values)
    is_limit = bool(_NINES.fullmatch(f"{top:.15g}")) or top in _LARGEST_INTEGERS or top > LARGEST
    is_round = top >= 1e5 and np.log10(top) % 1 == 0
    if below > 0 and ((is_limit and top > 2 * below) or (is_round and top > 10 * below)):
        found.append(top)
    least = float(values.min(initial=0, where=np.isfinite(values)))
    if least == -1 or _NINES.fullmatch(f"{-least:.15g}"):
        found.append(least)
    return found


def doubts(matrix: Floats) -> list[str]:
    """Notices of values that may stand for "no route", but may also be real."""
    notices, n = [], len(matrix)
    top, below = _two_largest(matrix)
    if top in stand_ins(matrix) or (top > 10 * below > 0 and np.count_nonzero(matrix == top) > 2):
        notices.append(
            f"The distance {top:.15g} is far above all others, and is taken as real. If it stands for no route, "
            "leave those pairs blank, or their sites will look like the best choice."
        )
    if (zeros := (matrix.size - int(np.count_nonzero(matrix)) - n) // 2) >= max(n - 1, n * (n - 1) / 20, 3):
        notices.append(f"{counted(zeros, 'pair')} of sites are 0 apart. If 0 stands for no route, leave them blank.")
    return notices


def has_one_triangle(directed: Floats) -> bool:
    """Whether a matrix gives each pair once, and has zeros or blanks on the other side of its diagonal."""
    above = any((row[i + 1 :] > 0).any() for i, row in enumerate(directed))
    below = any((row[:i] > 0).any() for i, row in enumerate(directed))
    return above != below


def gives_both_ways(known: Mask) -> bool:
    """Whether most pairs come in both directions, so that a direction that is absent has no route."""
    return bool(2 * (np.count_nonzero(known & known.T) - len(known)) > np.count_nonzero(known) - len(known))


def connected(known: Mask, *, only_lone: bool) -> Mask:
    """The sites of the largest part within which all can reach each other; or all that are not alone in their part."""
    if known.all():
        return np.ones(len(known), bool)
    _, parts = connected_components(csr_array(known), connection="strong" if gives_both_ways(known) else "weak")
    sizes = np.bincount(parts)
    # With no part that holds most sites, there is no "rest" to be cut off from.
    no_majority = 2 * sizes.max() <= sizes[sizes > 1].sum()
    return sizes[parts] > 1 if only_lone or no_majority else parts == sizes.argmax()


def filled(
    there: Floats, back: Floats, origins: Texts, targets: Texts, missing: float | None, marks: Collection[float]
) -> Floats:
    """`there`, with each hole taken from the way back, or else `missing`. `marks` are the stand-ins for no route."""
    values = np.where(is_known(there, marks), there, np.where(is_known(back, marks), back, np.nan))
    if (wrong := (values < 0) | (values > LARGEST)).any():
        i, j = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(
            f"The distance from {shown(origins[i])} to {shown(targets[j])} is {values[i, j]:g}. "
            f"Every distance must be a number from 0 to {LARGEST:g}, and not negative."
        )
    holes = np.isnan(values)
    if holes.any() and missing is None:
        i, j = np.unravel_index(holes.argmax(), holes.shape)
        found = "missing" if np.isnan(there[i, j]) else f"{there[i, j]:.15g}, which stands for no route"
        raise InputError(
            f"The distance from {shown(origins[i])} to {shown(targets[j])} is {found}. In all, {holes.sum():,} of "
            f"{holes.size:,} distances are lacking. Add them to the file, or give a value for them with --missing, "
            "such as the cut-off of the routing tool."
        )
    values[holes] = missing
    return values


def is_known(values: Floats, marks: Collection[float]) -> Mask:
    return np.isfinite(values) & ~np.isin(values, list(marks))


def _two_largest(values: Floats) -> tuple[float, float]:
    top = float(values.max(initial=0, where=values < np.inf))
    return top, float(values.max(initial=0, where=values < top))
