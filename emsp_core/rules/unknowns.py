"""The user's own variables: as columns of about the size 1 for a solver, and as exact values for a selection."""

from collections.abc import Sequence

import numpy as np

from emsp_core.common.arrays import Floats, Indices, Mask
from emsp_core.rules.least_step import least_step
from emsp_core.rules.linear import Constraint, Variable
from emsp_core.rules.rule import LAST_DIGITS, ROUNDING, inexact

_FINE = 1e6  # a whole step this many times smaller than the rest of its rows is lost in a solver's tolerance
_PASSES = 8
_MENDINGS = 4
Box = tuple[Floats, Floats]


class Unknowns:
    """A variable is `origin + scale × column`. A whole one with too fine a step is relaxed, which keeps bounds true."""

    def __init__(
        self, variables: Sequence[Variable], constraints: Sequence[Constraint], weights: Floats, allowed: Mask
    ) -> None:
        self.names, self._weights = [variable.name for variable in variables], weights
        terms = [[one.variables.get(name, 0.0) for name in self.names] for one in constraints]
        self.terms = np.array(terms, float).reshape(len(constraints), len(variables))
        self._least, self._most = np.array([(one.at_least, one.at_most) for one in constraints], float).reshape(-1, 2).T
        self._whole = np.array([variable.integer for variable in variables], bool)
        given = np.array([(variable.lower, variable.upper) for variable in variables], float).reshape(-1, 2).T
        self._given = self._rounded(given[0], given[1])

        usable = weights[:, allowed] if self.names else weights[:, :0]
        sums = np.minimum(usable, 0).sum(axis=1), np.maximum(usable, 0).sum(axis=1)
        lower, upper = self._narrowed(self._given, sums, sums[1] - sums[0], 4 * ROUNDING) or self._given
        self.possible = bool((lower <= upper).all())
        upper = np.maximum(lower, upper)
        self.origin, scale = (
            np.clip(0, lower, upper),
            self._scales(np.abs(usable).max(axis=1, initial=0), upper - lower),
        )
        self.integer = self._whole & (scale < _FINE)
        self.scale = np.where(self.integer, 1.0, scale)
        self.lower, self.upper = self.columns(lower), self.columns(upper)

    def columns(self, values: Floats) -> Floats:
        return (values - self.origin) / self.scale

    def values_for(self, chosen: Indices, columns: Floats | None) -> Floats | None:
        """Values near a solver's that keep the constraints for these sites; None if it is proved that none do.

        Each variable in turn is moved into the range that the others leave it. That is exact unless constraints tie
        several variables together; if it then fails, they are moved together, and the check decides.
        """
        terms = self._weights[:, chosen]
        sums, size = (terms.sum(axis=1),) * 2, np.abs(terms).sum(axis=1)
        if (box := self._narrowed(self._given, sums, size, ROUNDING)) is None:
            return None
        hint = self.origin + self.scale * (0 if columns is None else columns)
        hint = np.clip(np.where(self._whole, np.round(hint), hint), *self._given)
        if self._narrowed((hint, hint), sums, size, ROUNDING / 4) is not None:
            return hint
        box = self._narrowed(box, sums, size, 0.0) or box
        for place in np.argsort(~self._whole, kind="stable"):
            lower, upper = box[0].copy(), box[1].copy()
            lower[place] = upper[place] = np.clip(hint[place], lower[place], upper[place])
            box = self._narrowed((lower, upper), sums, size, 0.0) or self._narrowed(
                (lower, upper), sums, size, ROUNDING
            )
            if box is None:
                return self._mended(hint, sums[0], size)
        return box[0]

    def _mended(self, values: Floats, sums: Floats, size: Floats) -> Floats:
        """Moves the continuous variables as little as keeps every constraint. Each pass mends the last's rounding."""
        scale = self.scale * ~self._whole
        rows = np.vstack([self.terms * scale, np.diag(scale)])
        for _ in range(_MENDINGS):
            totals, room = self.terms @ values, ROUNDING * size + LAST_DIGITS * (np.abs(self.terms) @ np.abs(values))
            short = np.append(self._least - totals - sums, self._given[0] - values)
            over = np.append(totals - self._most + sums, values - self._given[1])
            room = np.append(room, np.zeros(len(values)))
            if (np.maximum(short, over) <= room).all():
                break
            if (step := least_step(np.vstack([rows, -rows]), np.append(short, over) - np.tile(room, 2) / 2)) is None:
                break
            values = values + scale * step
            values = np.clip(values * (np.abs(values) > ROUNDING * scale), *self._given)  # only 0 meets a limit of 0
        return values

    def _narrowed(self, box: Box, sums: Box, size: Floats, slack: float) -> Box | None:
        """The part of the box that can keep every constraint, given a range for its sites' sum; None if none can."""
        terms, used = self.terms, self.terms != 0
        fine = slack * LAST_DIGITS / ROUNDING
        for _ in range(_PASSES):
            if (box[0] > box[1]).any():
                break
            ends = [np.multiply(terms, end, out=np.zeros(terms.shape), where=used) for end in box]
            low, high = np.minimum(*ends), np.maximum(*ends)
            least_terms = np.where((low > 0) | (high < 0), np.minimum(abs(low), abs(high)), 0)
            room = slack * size + fine * np.where(self._whole, inexact(least_terms), least_terms).sum(axis=1)
            below, above = sums[1] + room + fine * inexact(self._least), sums[0] - room - fine * inexact(self._most)
            # A limit and a big M cancel before the sites' sum, which may be far smaller, joins them.
            with np.errstate(invalid="ignore", divide="ignore"):
                if (self._most - low.sum(axis=1) < above).any() or (self._least - high.sum(axis=1) > below).any():
                    return None
                one = (self._least[:, None] - _others(high) - below[:, None]) / terms
                other = (self._most[:, None] - _others(low) - above[:, None]) / terms
            floors = np.where(used, np.minimum(one, other), -np.inf).max(axis=0, initial=-np.inf)
            ceilings = np.where(used, np.maximum(one, other), np.inf).min(axis=0, initial=np.inf)
            floors, ceilings = floors - fine * _size(floors), ceilings + fine * _size(ceilings)
            before, box = box, self._rounded(np.maximum(box[0], floors), np.minimum(box[1], ceilings))
            if np.array_equal(before, box):
                break
        return None if (box[0] > box[1]).any() else box

    def _rounded(self, lower: Floats, upper: Floats) -> Box:
        return np.where(self._whole, np.ceil(lower), lower), np.where(self._whole, np.floor(upper), upper)

    def _scales(self, sizes: Floats, widths: Floats) -> Floats:
        """For each variable, the change that weighs as much as the rest of its rows, or its whole range if less."""
        terms, scales = np.abs(self.terms), np.zeros(len(self.names))
        limits = np.maximum(_size(self._least), _size(self._most))
        for fallback in (0, 0, 0, limits):
            sizes = np.where(sizes > 0, sizes, np.maximum((terms * scales).max(axis=1, initial=0), fallback))
            for place in np.flatnonzero(scales == 0):
                if len(rows := np.flatnonzero(terms[:, place] * sizes)):
                    natural = np.exp(np.log(sizes[rows] / terms[rows, place]).mean())
                    scales[place] = min(natural, widths[place] or natural)
        return np.where(scales > 0, scales, np.where((widths > 0) & (widths < np.inf), widths, 1.0))


def _others(terms: Floats) -> Floats:
    """For each entry, the sum of the others in its row, without subtracting anything huge or infinite."""
    padded = np.pad(terms, ((0, 0), (1, 1)))
    return np.cumsum(padded, axis=1)[:, :-2] + np.cumsum(padded[:, ::-1], axis=1)[:, ::-1][:, 2:]


def _size(limits: Floats) -> Floats:
    return np.abs(np.nan_to_num(limits, posinf=0, neginf=0))
