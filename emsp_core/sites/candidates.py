"""The candidate sites: what every reader produces and every problem starts from."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Indices, Texts
from emsp_core.common.numerals import read_numbers
from emsp_core.common.words import name_list, row_list, shown
from emsp_core.errors import InputError

_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class Sites:
    """Candidate sites, in file order. Make them with `load_sites`."""

    ids: Texts
    """One unique text per site."""
    table: pd.DataFrame
    """The user's own columns, indexed by data row number from 1."""
    coordinates: Floats | None = None
    """One row per site: longitude and latitude if `geographic`, else a point in any dimension."""
    geographic: bool = False
    matrix: Floats | None = None
    """Given distances. When present they are what counts, and `coordinates` only place the sites on a map."""
    names: Texts | None = None
    label: str = "sites"
    credit: str = ""
    dataset: str | None = None
    """The bundled set's name, if these are exactly its sites."""
    rules: Mapping[str, Any] = field(default_factory=dict)
    """`Problem` arguments that came with the file, as in benchmark instances."""
    warnings: tuple[str, ...] = ()
    unit: str = "units"
    """What the distances of `matrix` are measured in."""
    travel: "Travel | None" = None
    """Where `matrix` came from, if that also knows the way to points that are not candidates."""
    outline: Any = None
    """The region that the candidates were kept in or laid over, as a shapely geometry in their own coordinates."""

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Sites {self.label!r}: {len(self):,} candidates>"

    def take(self, indices: Indices) -> "Sites":
        """The sites at these positions."""
        return replace(
            self,
            ids=self.ids[indices],
            table=self.table.iloc[indices],
            coordinates=None if self.coordinates is None else self.coordinates[indices],
            matrix=None if self.matrix is None else self.matrix[np.ix_(indices, indices)],
            names=None if self.names is None else self.names[indices],
            dataset=None,
        )

    def find(self, ids: Iterable[str]) -> Indices:
        """The positions of the sites with these ids."""
        wanted = list(ids)
        if not wanted:
            return np.zeros(0, int)
        found = self._index.get_indexer(wanted)
        if (found < 0).any():
            missing = ", ".join(repr(wanted[i]) for i in np.flatnonzero(found < 0)[:5])
            raise InputError(f"No site has the id {missing}. Ids are text, such as {self.ids[0]!r}.")
        return found

    def heading(self, column: str) -> str:
        """The column's name as the table has it, if it is given in another letter case and only one fits."""
        alike = [name for name in self.table.columns if str(name).casefold() == column.casefold()]
        return alike[0] if len(alike) == 1 else column

    def texts(self, column: str) -> Texts:
        """A column's values as text, with "" for a blank."""
        return self._column(column).astype("string").fillna("").str.strip().to_numpy(object)

    def amounts(self, column: str, *, signed: bool = False) -> Floats:
        """A column that a rule adds up: a number for every site, which is at least 0 unless `signed`."""
        cells = self._column(column)
        values, ambiguous, _ = read_numbers(cells)
        if ambiguous.any():
            raise InputError(
                f"Column {column!r} has {shown(cells[ambiguous].iloc[0])}, where the mark may stand for thousands or "
                f"for decimals, in {row_list(cells.index[ambiguous])}. Write these without thousands separators, and "
                "with a point for decimals."
            )
        negative = (values < 0) & (not signed)
        if (np.isfinite(values) & ~negative).all():
            return values
        blank = self.texts(column) == ""
        faults = [f"blank in {row_list(cells.index[blank])}"] if blank.any() else []
        for fault, rows in (("negative", negative), ("not a number", ~np.isfinite(values) & ~blank)):
            if rows.any():
                faults.append(f"{fault} in {row_list(cells.index[rows])} ({shown(cells[rows].iloc[0])})")
        raise InputError(
            f"Column {column!r} needs a number{'' if signed else ' of at least 0'} in every row, "
            f"but is {' and '.join(faults)}. Correct those rows, or filter them out."
        )

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that can change a result, for cache keys."""
        travel = self.travel and self.travel.fingerprint
        digest = hashlib.sha256(repr((self.geographic, list(self.table.columns), self.unit, travel)).encode())
        for numbers in (self.coordinates, self.matrix):
            digest.update(b"-" if numbers is None else np.ascontiguousarray(numbers).data)
        for texts in (self.ids, self.names):
            digest.update(b"-" if texts is None else repr(texts.tolist()).encode())
        if len(self.table.columns):
            digest.update(pd.util.hash_pandas_object(self.table).to_numpy().tobytes())
        return digest.hexdigest()

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.ids, dtype=object)

    def _column(self, column: str) -> pd.Series:
        column = self.heading(column)
        if column not in self.table.columns:
            raise InputError(f"There is no column {column!r}. The columns are: {name_list(self.table.columns)}.")
        return self.table[column]


class Travel(Protocol):
    """Distances by road, or from a routing tool's table."""

    @property
    def lines(self) -> Sequence[Floats]:
        """The roads to draw, few enough for a browser: each is a row for each vertex, in the sites' coordinates."""

    @property
    def fingerprint(self) -> str:
        """A digest of everything that can change what `between` gives."""

    def between(self, origins: Sites, targets: Sites) -> Floats:
        """A row for each origin, in the unit of the candidates' matrix. An `InputError` says what is lacking."""


def site_list(sites: Sites, ids: Sequence[str]) -> str:
    """The first few of these sites, by name where they have one."""
    labels = list(ids[:_LISTED])
    if sites.names is not None:
        names = sites.names[sites.find(labels)]
        labels = [f"{name} ({id_})" if name and name != id_ else id_ for name, id_ in zip(names, labels, strict=True)]
    return ", ".join(labels) + (f" and {len(ids) - _LISTED:,} more" if len(ids) > _LISTED else "")


def row_ids(rows: pd.Index) -> Texts:
    """Row numbers as text: the ids of sites that have none of their own."""
    return np.fromiter(map(str, rows), object, len(rows))
