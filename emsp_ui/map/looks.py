"""Candidates coloured and sized by the user's own columns. Whatever has a colour has a shape or a size to match."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from emsp_core import Sites
from emsp_core.common import words
from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.numerals import read_numbers
from emsp_core.exports import palette
from emsp_ui.map.symbols import Symbol

MOST_DETAILS = 6
_USUAL_DETAILS = 3
_LONGEST_TEXT = 80
_SMALLEST, _LARGEST = 1.6, 9.0  # radii in pixels
_OTHER = "cross"


@dataclass(frozen=True)
class Look:
    """What the user has chosen in a map's Style panel."""

    colour_by: str | None = None
    size_by: str | None = None
    details: tuple[str, ...] | None = None
    """The columns in the tooltip. None stands for the first few."""
    labels: bool = True
    """Whether chosen sites are named on the map."""

    def suited_to(self, sites: Sites) -> "Look":
        """Without the columns that these sites lack."""
        columns = sites.table.columns
        details = [name for name in self.details or () if name in columns]
        if self.details is None or (self.details and not details):
            details = [name for name in columns if _says_more(sites, name)][:_USUAL_DETAILS]
        return replace(
            self,
            colour_by=self.colour_by if self.colour_by in columns else None,
            size_by=self.size_by if self.size_by in columns else None,
            details=tuple(details[:MOST_DETAILS]),
        )

    @property
    def told(self) -> tuple[str, ...]:
        """The columns that a tooltip tells."""
        return tuple(dict.fromkeys(name for name in (self.colour_by, self.size_by, *(self.details or ())) if name))


@dataclass(frozen=True)
class Styling:
    symbols: list[Symbol]
    kinds: Indices
    """Each drawn candidate's place in `symbols`."""
    radii: Floats
    legend: list[dict[str, Any]]


def styling(sites: Sites, shown: Indices, look: Look) -> Styling:
    """The symbol and the size of each candidate that is drawn."""
    radius = speck_radius(len(shown))
    symbols, kinds, legend = [Symbol(palette.CANDIDATE, radius=radius, opacity=0.6)], np.zeros(len(shown), int), []
    if look.colour_by:
        labels, symbols, kinds = _colours(sites.table[look.colour_by].iloc[shown], radius + 0.6, bool(look.size_by))
        keys = [replace(symbol, radius=symbol.radius + 1.5) for symbol in symbols]
        legend += [{"heading": look.colour_by}, *map(Symbol.entry, keys, labels)]
    radii = np.array([symbol.radius for symbol in symbols])[kinds]
    if look.size_by:
        radii, samples = _sizes(sites.table[look.size_by].iloc[shown])
        legend.append({"heading": look.size_by})
        legend += [Symbol(palette.CANDIDATE, radius=size, opacity=0.6).entry(label) for label, size in samples.items()]
    return Styling(symbols, kinds, radii, legend)


def speck_radius(count: int) -> float:
    return 3.6 if count <= 600 else 2.2 if count <= 10_000 else 1.6


def cell_texts(cells: pd.Series) -> list[str]:
    """Cells as a tooltip shows them. Small whole numbers may be years or codes, so they get no separators."""
    if cells.dtype.kind in "iuf":
        values = cells.to_numpy(float, na_value=np.nan).tolist()
        return ["" if value != value else f"{value:{',' if abs(value) >= 10_000 else ''}.15g}" for value in values]
    texts = cells.astype("string").fillna("").str.strip().tolist()
    return [text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…" for text in texts]


def _says_more(sites: Sites, column: str) -> bool:
    """Whether a column holds anything but the ids, the names or the positions, to judge by its first rows."""
    cells = sites.table[column].iloc[:5]
    texts = [known[:5].tolist() for known in (sites.ids, sites.names) if known is not None]
    numbers = [] if sites.coordinates is None else sites.coordinates[:5].T.tolist()
    return list(map(str, cells)) not in texts and cells.tolist() not in numbers


def _colours(cells: pd.Series, radius: float, sized: bool) -> tuple[list[str], list[Symbol], Indices]:
    """Numbers go into five classes that grow as they darken. Categories, and classes sized otherwise, get shapes."""
    values, shapes = _numbers(cells), list(palette.SHAPES)
    if values is None:
        labels, kinds = _categories(cells)
        symbols = [
            Symbol(colour, shapes[i], radius + 0.3) for i, colour in enumerate(palette.CATEGORIES[: len(labels)])
        ]
    else:
        labels, kinds = _classes(values)
        steps = np.linspace(0, len(palette.RAMP) - 1, len(labels)).round().astype(int).tolist()
        symbols = [
            Symbol(palette.RAMP[step], shapes[step] if sized else "circle", radius * (0.6 + 0.2 * step))
            for step in steps
        ]
    if (kinds == len(labels)).any():
        labels.append("Other or blank" if values is None else "Blank")
        symbols.append(Symbol(palette.GREY, _OTHER, radius, opacity=0.7))
    return labels, symbols, kinds


def _sizes(cells: pd.Series) -> tuple[Floats, dict[str, float]]:
    """Each site's radius, and a few radii with what they stand for. A number's area grows in step with it."""
    values = _numbers(cells)
    if values is None:
        labels, kinds = _categories(cells)
        steps = np.append(np.linspace(_SMALLEST + 1, _LARGEST - 2, len(labels)), _SMALLEST)
        names = [*labels, "Other or blank"]
        return steps[kinds], {names[kind]: float(steps[kind]) for kind in np.unique(kinds)}
    least, most = float(np.nanmin(values)), float(np.nanmax(values))
    floor = min(least, 0)

    def radius(value: Any) -> Any:
        return _SMALLEST + (_LARGEST - _SMALLEST) * np.sqrt(np.nan_to_num(value - floor) / (most - floor or 1))

    samples = (least, float(f"{least + (most - least) / 4:.2g}"), most)
    return radius(values), {words.number(value): float(radius(value)) for value in samples if least <= value <= most}


def _numbers(cells: pd.Series) -> Floats | None:
    """A column's numbers, with NaN for blanks, or None if it holds anything else."""
    if cells.dtype.kind in "bMm":
        return None
    values = read_numbers(cells)[0]
    known = np.isfinite(values)
    if not known.any() or any(text not in ("", "inf", "-inf") for text in cell_texts(cells[~known])):
        return None
    return np.where(known, values, np.nan)


def _categories(cells: pd.Series) -> tuple[list[str], Indices]:
    """The commonest values, and each cell's place among them. The rest come one past the last."""
    texts = pd.Series(cell_texts(cells), dtype=object)
    labels = sorted(texts[texts != ""].value_counts().index[: len(palette.CATEGORIES)])
    kinds = pd.Index(labels, dtype=object).get_indexer(texts)
    return labels, np.where(kinds < 0, len(labels), kinds)


def _classes(values: Floats) -> tuple[list[str], Indices]:
    """Classes of about equal count, with round limits. Blanks come one past the last."""
    known = values[~np.isnan(values)]
    starts = np.unique(known)
    if len(starts) <= len(palette.RAMP):
        labels = [words.number(value, 10) for value in starts]
    else:
        cuts = np.quantile(known, np.linspace(0, 1, len(palette.RAMP) + 1)[1:-1], method="higher")
        cuts = np.unique(cuts[cuts > starts[0]]) if cuts[-1] > starts[0] else starts[1:2]
        limits = _rounded(cuts, starts[0], starts[-1])
        texts = [words.number(limit, 15) for limit in limits]
        labels = [f"under {texts[0]}", *(f"{low} to {high}" for low, high in pairwise(texts)), f"{texts[-1]} or more"]
        starts = np.append(starts[0], limits)
    return labels, np.where(np.isnan(values), len(labels), starts.searchsorted(values, side="right") - 1)


def _rounded(cuts: Floats, least: float, most: float) -> Floats:
    """With as few digits as keep the limits apart and near where they were."""
    room = np.diff([least, *cuts]) / 4
    for digits in range(2, 16):
        limits = np.array([float(f"{cut:.{digits}g}") for cut in cuts])
        if (abs(limits - cuts) <= room).all() and (np.diff(limits) > 0).all() and limits[-1] <= most:
            return limits
    return cuts
