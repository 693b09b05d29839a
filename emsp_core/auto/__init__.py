"""The `auto` algorithm."""

from emsp_core.search import Search


def run(search: Search) -> None:
    raise NotImplementedError
