"""Narrowing the candidates by their columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from emsp_core import InputError, Sites
from emsp_core.common.arrays import Floats, Mask
from emsp_core.common.numerals import read_numbers
from emsp_core.common.words import name_list


@dataclass(frozen=True)
class Filter:
    """What a column must hold. A part that is not set lets every row through."""

    values: tuple[str, ...] = ()
    unwanted: tuple[str, ...] = ()
    contains: str = ""
    lacks: str = ""
    least: float | None = None
    most: float | None = None
    filled: bool = False

    def passes(self, sites: Sites, column: str) -> Mask:
        kept = np.ones(len(sites), bool)
        if self.values or self.unwanted or self.contains or self.lacks or self.filled:
            texts = pd.Series(sites.texts(column), dtype="str")
            kept &= texts.isin(self.values).to_numpy() if self.values else True
            kept &= texts.str.contains(self.contains, case=False, regex=False).to_numpy()
            kept &= ~texts.isin(self.unwanted).to_numpy()
            kept &= ~texts.str.contains(self.lacks, case=False, regex=False).to_numpy() if self.lacks else True
            kept &= (texts != "").to_numpy() if self.filled else True
        if self.least is not None:
            kept &= numbers(sites, column) >= self.least
        if self.most is not None:
            kept &= numbers(sites, column) <= self.most
        return kept


@dataclass(frozen=True)
class Filters:
    columns: Mapping[str, Filter] = field(default_factory=dict)
    one_per: str | None = None
    """Keep only the first row for each value of this column. Rows in which it is blank all stay."""

    def apply(self, sites: Sites) -> Sites:
        """The sites that pass, with their ids and row numbers unchanged."""
        kept = np.ones(len(sites), bool)
        for column, wanted in self.columns.items():
            kept &= wanted.passes(sites, column)
        rows = np.flatnonzero(kept)
        if self.one_per is not None:
            values = pd.Series(sites.texts(self.one_per)[rows])
            rows = rows[(~values.duplicated() | (values == "")).to_numpy()]
        if len(rows) == len(sites):
            return sites
        if not len(rows):
            raise InputError("No site passes the filters. Loosen one, or remove it.")
        used = [column for column, wanted in self.columns.items() if wanted != Filter()]
        used += [] if self.one_per is None or self.one_per in used else [self.one_per]
        notes = [f"Filters on {name_list(used)} keep {len(rows):,} of {len(sites):,} sites."]
        return replace(sites.take(rows), warnings=(*sites.warnings, *notes))

    def within(self, sites: Sites) -> "Filters":
        """The filters whose columns these sites have."""
        columns = {column: wanted for column, wanted in self.columns.items() if column in sites.table.columns}
        return Filters(columns, self.one_per if self.one_per in sites.table.columns else None)


def numbers(sites: Sites, column: str) -> Floats:
    return read_numbers(sites.table[column]).values
