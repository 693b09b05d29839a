"""What selections have in common."""

from collections.abc import Iterable
from typing import NamedTuple

from emsp_core.search import Result, Selection


class Change(NamedTuple):
    kept: tuple[str, ...]
    dropped: tuple[str, ...]
    added: tuple[str, ...]


def change(before: Selection, after: Selection) -> Change:
    """The sites that are in both selections, only in the first, and only in the second."""
    old, new = set(before.selected), set(after.selected)
    return Change(
        tuple(site for site in before.selected if site in new),
        tuple(site for site in before.selected if site not in new),
        tuple(site for site in after.selected if site not in old),
    )


def always_chosen(results: Iterable[Result]) -> tuple[str, ...]:
    """The sites that are in every selection. Results without a selection are passed over."""
    selections = [result.selected for result in results if result.selected]
    common = set.intersection(*map(set, selections)) if selections else set()
    return tuple(site for site in selections[0] if site in common) if common else ()
