"""`solve`: the library's front door."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from emsp_core import algorithms
from emsp_core.common.clock import Clock, part_of, start_clock
from emsp_core.questions import probing
from emsp_core.questions.alternatives import check_alternatives, with_alternatives
from emsp_core.questions.explanation import explained
from emsp_core.questions.goals import solve_goal
from emsp_core.questions.options import check_problem
from emsp_core.rules import Problem
from emsp_core.search import GoalStep, Result, Step, Trail

_MAIN_SHARE = 0.7  # of the time limit, when alternatives are to follow


def solve(
    problem: Problem,
    *,
    algorithm: str = "auto",
    solver: str | None = None,
    lp_tangents: str | None = None,
    gap: float = 1e-6,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
    on_progress: Callable[[Step], None] | None = None,
    on_goal: Callable[[GoalStep], None] | None = None,
    start: Iterable[str] | None = None,
    alternatives: int = 0,
    differ: int = 1,
    explain: bool = True,
) -> Result:
    """The best selection, or the best so far once `time_limit` seconds have passed or `stop()` is true.

    `start` is a selection to begin from, which need not keep the rules. `alternatives` asks for that many next best
    selections, each with `differ` new sites. With `explain`, an infeasible result names the rules that clash and
    changes that work. The time limit covers all of this; `on_progress` hears only of the search for the best spread,
    and `on_goal` of the search for a goal that comes before it.
    """
    check_problem(problem)
    question = Question(
        algorithms.Method(algorithm, solver, lp_tangents, gap), *check_alternatives(alternatives, differ)
    )
    ids = [start] if isinstance(start, str) else [] if start is None else list(dict.fromkeys(map(str, start)))
    problem.sites.find(ids)
    clock = start_clock(time_limit, stop)
    result = question.answer(problem, clock, [ids] if ids else [], on_progress=on_progress, on_goal=on_goal)
    return explained(result, solver, clock) if explain else result


@dataclass(frozen=True)
class Question:
    """What is asked of a problem: the same for one solve and for each point of a sweep."""

    method: algorithms.Method
    alternatives: int = 0
    differ: int = 1

    def answer(
        self,
        problem: Problem,
        clock: Clock,
        starts: probing.Starts = (),
        known_bound: float = math.inf,
        on_progress: Callable[[Step], None] | None = None,
        trail: Trail | None = None,
        on_goal: Callable[[GoalStep], None] | None = None,
    ) -> Result:
        main = part_of(clock, _MAIN_SHARE) if self.alternatives else clock
        if problem.aim is not None:
            result = solve_goal(problem, self.method, main, starts, on_progress, on_goal)
        else:
            result = probing.best(problem, self.method, main, starts, known_bound, on_progress, trail)
        if self.alternatives:
            result = with_alternatives(result, self.alternatives, self.differ, self.method, clock)
        return replace(result, seconds=clock.elapsed)
