"""What a file of distances says, whatever its layout."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Texts
from emsp_core.common.words import name_list
from emsp_core.readers.contents import choose


@dataclass(frozen=True, eq=False)
class DistanceTable:
    origins: pd.Index
    targets: pd.Index
    values: Floats
    """A row for each origin, as the file has it, with NaN where it has nothing."""
    unit: str | None = None
    has_ids: bool = True
    """If not, the points are numbered from 1, in the order in which the routing tool was given them."""
    positions: Floats | None = None
    """The longitude and latitude of each of those numbered points."""
    counts_rows: bool = False
    """Whether the ids are the tool's own numbers for the rows of its input."""
    columns: tuple[str, ...] = ()
    """The measures that the file offers, the default first."""
    label: str = "distances"
    notices: tuple[str, ...] = ()

    @property
    def ids(self) -> pd.Index:
        return self.origins.append(self.targets).unique()

    def block(self, origins: Texts, targets: Texts) -> Floats:
        """From each of these ids to each of those: 0 to itself, and NaN where the file has nothing."""
        rows, columns = self.origins.get_indexer(origins), self.targets.get_indexer(targets)
        values = self.values[np.ix_(rows, columns)]
        values[rows < 0] = np.nan
        values[:, columns < 0] = np.nan
        itself = id_index(targets).get_indexer(origins)
        values[itself >= 0, itself[itself >= 0]] = 0
        return values


def id_index(ids: Sequence[str] | Texts) -> pd.Index:
    return pd.Index(ids, dtype=object)


def choose_measure(wanted: str | None, columns: Sequence[str]) -> tuple[str, tuple[str, ...]]:
    """The column to read, and a notice if there was a choice. "time" and "distance" find a tool's word for them."""
    if wanted is None:
        notice = f"The distances are the file's {columns[0]!r}; --distance-column can take {name_list(columns[1:])}."
        return columns[0], (notice,) if len(columns) > 1 else ()
    if wanted not in columns:
        for words in ("times?|durations?", "distances?"):
            alike = [name for name in columns if re.search(words, name.lower())]
            if re.fullmatch(words, str(wanted).lower()) and len(alike) == 1:
                return alike[0], ()
    return choose(wanted, columns, "distance column"), ()
