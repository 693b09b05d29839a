"""What a worker runs for Explore. It does not import Streamlit, so a worker need not."""

from collections.abc import Callable
from typing import Any

from emsp_core import Problem, Result, solve
from emsp_core.search import GoalStep, Step


def solve_and_tell(problem: Problem, *, on_progress: Callable[[Step | GoalStep], None], **options: Any) -> Result:
    """A job has one line to its page, so the goal's steps and the spread's share it."""
    return solve(problem, on_progress=on_progress, on_goal=on_progress, **options)
