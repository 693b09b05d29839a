"""The check that every question starts with."""

from typing import Any

from emsp_core.errors import InputError
from emsp_core.rules import Problem


def check_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a problem such as Problem(sites, count=10), not a {type(problem).__name__}.")
