"""MDPLIB and TSPLIB instances, recognised by their content."""

import re

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.common.caps import check_matrix_rows, check_site_count
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents, numbered
from emsp_core.readers.matrices import checked_matrix

_START = 2_000
_EDGE_LIST = re.compile(r"\s*\d+([ \t]+\d+)?[ \t]*\n\s*(0[ \t]+1|1[ \t]+2)[ \t]+[-+.\deE]+[ \t]*(\n|$)", re.ASCII)
_CAPACITATED = re.compile(r"\s*\d+[ \t]*\n\s*[.\d]+[ \t]*\n\s*[.\d]+[ \t]+[.\d]", re.ASCII)
_TSPLIB = re.compile(r"\s*(NAME|TYPE|COMMENT|DIMENSION)[ \t]*:")
_SECTION = re.compile(r"^[ \t]*([A-Z_]{1,30}_SECTION|EOF)[ \t:]*$", re.MULTILINE)
# For a symmetric matrix, the upper triangle by columns is the lower one by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


def read_benchmark(text: str) -> Contents | None:
    """The instance in this text, or None if it is not one."""
    start = text[:_START]
    if _TSPLIB.match(start) and _SECTION.search(text):
        return _tsplib(text)
    if _CAPACITATED.match(start):
        return _capacitated(_numbers(text, "MDPLIB"))
    if edge_list := _EDGE_LIST.match(start):
        return _edge_list(_numbers(text, "MDPLIB"), has_count=edge_list[1] is not None)
    return None


def _capacitated(numbers: Floats) -> Contents:
    n = _size(numbers[0])
    _expect(len(numbers), 2 + n + n * n, f"A capacitated MDPLIB instance of {n:,} sites")
    return Contents(
        "MDPLIB capacitated instance",
        numbered(pd.DataFrame({"capacity": numbers[2 : 2 + n]})),
        matrix=checked_matrix(numbers[2 + n :].reshape(n, n)),
        rules={"capacity": "capacity", "max_capacity": float(numbers[1])},
    )


def _edge_list(numbers: Floats, has_count: bool) -> Contents:
    n = _size(numbers[0])
    start, pairs = 1 + has_count, n * (n - 1) // 2
    edges, rest = numbers[start : start + 3 * pairs], numbers[start + 3 * pairs :]
    _expect(len(edges), 3 * pairs, f"The list of distances in an MDPLIB instance of {n:,} sites")
    matrix = _from_edges(edges.reshape(-1, 3), n)
    rules = {"count": int(numbers[1])} if has_count else {}
    if len(rest) == 0:
        return Contents("MDPLIB instance", numbered(pd.DataFrame(index=range(n))), matrix=matrix, rules=rules)
    if len(rest) == 2 * n:
        table = numbered(pd.DataFrame(rest.reshape(n, 2), columns=["x", "y"]))
        return Contents("MDPLIB instance", table, matrix=matrix, planar=("x", "y"), rules=rules)

    _expect(len(rest), 4 * n + 3, f"The part after the distances in a generalised MDPLIB instance of {n:,} sites")
    rows, (fixed_budget, variable_budget, demand) = rest[:-3].reshape(n, 4), rest[-3:].tolist()
    rows = rows[np.argsort(rows[:, 0])]
    if (rows[:, 0] != np.arange(n) + edges[0]).any():
        raise InputError("The MDPLIB instance does not list each site's costs exactly once. Check its last lines.")
    columns = ["cost", "unit_cost", "capacity"]
    return Contents(
        "MDPLIB generalised instance",
        numbered(pd.DataFrame(rows[:, 1:], columns=columns)),
        matrix=matrix,
        rules={**rules, **{c: c for c in columns}, "min_capacity": demand, "budget": fixed_budget + variable_budget},
    )


def _from_edges(edges: Floats, n: int) -> Floats:
    ends = edges[:, :2] - edges[0, 0]  # some families count from 0, others from 1
    matrix = np.full((n, n), np.nan)
    if ((ends >= 0) & (ends < n) & (ends % 1 == 0)).all():
        first, second = ends.astype(int).T
        matrix[first, second] = matrix[second, first] = edges[:, 2]
        np.fill_diagonal(matrix, 0)
    if np.isnan(matrix).any():
        raise InputError(f"The MDPLIB instance must have one line 'i j distance' for each pair of its {n:,} sites.")
    return checked_matrix(matrix)


def _tsplib(text: str) -> Contents:
    head, *pieces = _SECTION.split(text)
    sections = dict(zip(pieces[::2], pieces[1::2], strict=True))
    fields = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in head.splitlines())}
    if not re.fullmatch(r"0*[1-9][0-9]{0,17}", fields.get("DIMENSION", "")[:_START]):
        raise InputError("The TSPLIB file does not say how many points it has. Add a line such as 'DIMENSION: 52'.")
    n = int(fields["DIMENSION"][:_START])
    check_site_count(n)
    listed = sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION")
    if listed is None:
        matrix = _tsplib_matrix(sections.get("EDGE_WEIGHT_SECTION"), fields.get("EDGE_WEIGHT_FORMAT", ""), n)
        return Contents("TSPLIB instance", numbered(pd.DataFrame(index=range(n))), matrix=matrix)

    numbers, weights = _numbers(listed, "TSPLIB"), fields.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    axes = ("x", "y", "z") if weights.endswith("3D") else ("x", "y")
    _expect(len(numbers), n * (1 + len(axes)), f"The list of {n:,} points in a TSPLIB file")
    table = numbered(pd.DataFrame(numbers.reshape(n, -1), columns=["id", *axes]))
    notice = f"The file's edge weight type, {weights[:20]}, is not used: distances are Euclidean, on its coordinates."
    notices = () if weights.startswith("EUC") else (notice,)
    return Contents("TSPLIB instance", table, id="id", planar=axes, notices=notices)


def _tsplib_matrix(section: str | None, layout: str, n: int) -> Floats:
    if section is None or layout not in (*_TRIANGLES, "FULL_MATRIX"):
        raise InputError("The TSPLIB file needs a NODE_COORD_SECTION, or edge weights in a known EDGE_WEIGHT_FORMAT.")
    check_matrix_rows(n)
    numbers, what = _numbers(section, "TSPLIB"), f"A TSPLIB {layout} section for {n:,} points"
    if layout == "FULL_MATRIX":
        _expect(len(numbers), n * n, what)
        return checked_matrix(numbers.reshape(n, n))
    triangle, offset = _TRIANGLES[layout]
    _expect(len(numbers), n * (n - 1 if offset else n + 1) // 2, what)
    rows, columns = triangle(n, offset)
    matrix = np.zeros((n, n))
    matrix[rows, columns] = matrix[columns, rows] = numbers
    return checked_matrix(matrix)


def _numbers(text: str, family: str) -> Floats:
    message = f"This looks like a {family} file, but has something other than a number in its data"
    if stray := re.search(r"[^-+.0-9eE \t\n]\S{0,20}", text):
        raise InputError(f"{message}: {stray[0]!r}. Correct or remove it.")
    try:
        numbers = np.fromstring(text.strip(), sep=" ")
    except ValueError:
        numbers = np.array([np.nan])
    if not np.isfinite(numbers).all():
        raise InputError(f"{message}. Check it against the original.")
    return numbers


def _size(number: float) -> int:
    check_matrix_rows(int(number))
    if number < 2:
        raise InputError("An MDPLIB instance starts with its number of sites, which must be at least 2.")
    return int(number)


def _expect(found: int, needed: int, what: str) -> None:
    if found != needed:
        raise InputError(f"{what} has {needed:,} numbers, but this one has {found:,}. Check that the file is whole.")
