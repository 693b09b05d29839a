"""Numbers and lists as a person reads them."""

import math
from collections.abc import Collection
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from itertools import islice
from typing import Any


def number(value: float, digits: int = 4, rounding: str = ROUND_HALF_EVEN) -> str:
    """At most this many significant digits, except that whole digits are always kept."""
    if not math.isfinite(value):
        return str(value)
    if value and not 1e-9 <= abs(value) < 1e18:
        return f"{Context(digits, rounding).create_decimal(repr(float(value))).normalize():e}"
    exact = Decimal(repr(float(value) + 0.0))
    rounded = Context(max(digits, exact.adjusted() + 1), rounding).create_decimal(exact)
    return f"{rounded.normalize():,f}"


def percent(share: float) -> str:
    """A gap or a loss, to two digits and rounded up, so that it never looks better than it is."""
    return f"{number(float(f'{100 * share:.12g}'), 2, ROUND_CEILING)}%"


def distance(value: float | None, unit: str) -> str:
    return "–" if value is None else f"{number(value)} {unit}"


def ceiling(value: float | None, unit: str) -> str:
    """A proved bound, rounded up so that it stays true."""
    return "–" if value is None else f"{number(value, 6, ROUND_CEILING)} {unit}"


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 0.01):.2f} s" if seconds < 1 else f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes:,} min {rest} s"


def share(part: float) -> str:
    """A share that is reached, to three digits and rounded down, so that nearly all never looks like all."""
    return f"{number(float(f'{100 * part:.11g}'), 3, ROUND_FLOOR)}%"


def amount(value: float, given: Any) -> str:
    """A limit, with the share that it was given as, if it was."""
    return number(value, 8) + (f" ({given.strip()} of the total)" if isinstance(given, str) and "%" in given else "")


def span(least: float | None, most: float | None) -> str:
    low, high = (None if limit is None or math.isinf(limit) else number(limit, 8) for limit in (least, most))
    if low and high:
        return f"exactly {low}" if least == most else f"{low} to {high}"
    return f"at least {low}" if low else f"at most {high}" if high else "without limit"


def span_of_sites(least: int | None, most: int | None) -> str:
    if most == 0:
        return "no sites"
    if not least and most is None:
        return "any number of sites"
    return f"{span(least or None, most)} site{'' if (most or least) == 1 else 's'}"


def shown(cell: Any) -> str:
    text = str(cell)
    return repr(text if len(text) <= 50 else text[:49] + "…")


def row_list(rows: Collection[int], most: int = 10) -> str:
    """Such as "row 3" or "rows 3, 8 and 120 more"."""
    return ("row " if len(rows) == 1 else "rows ") + _joined([str(row) for row in islice(rows, most)], len(rows))


def name_list(names: Collection[Any], most: int = 30) -> str:
    return _joined([shown(name) for name in islice(names, most)], len(names)) or "none"


def sites_are(ids: Collection[str]) -> str:
    return f"Site {name_list(ids)} is" if len(ids) == 1 else f"Sites {name_list(ids, 8)} are"


def counted(count: int, noun: str = "site") -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _joined(first: list[str], total: int) -> str:
    return ", ".join(first) + (f" and {total - len(first):,} more" if total > len(first) else "")
