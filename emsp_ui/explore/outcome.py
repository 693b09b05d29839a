"""The solve for the current settings, and what there is to show of it at any moment."""

from dataclasses import dataclass, field, replace

from emsp_core import InputError, Problem, Result
from emsp_core.questions import Plan, judge, sized_to
from emsp_core.search import Goal, GoalStep, Step
from emsp_core.solvers import installed_solvers
from emsp_ui.explore.solving import solve_and_tell
from emsp_ui.session import jobs, state

SLOT = "explore"


@dataclass
class Outcome:
    problem: Problem
    job: jobs.Job[Result] | None = None
    """There is none if there is a mistake, or a plan to judge that has no sites yet."""
    mistake: str | None = None
    """What is wrong with the rules. `problem` has only the sites then."""
    plan: Plan | None = None
    """The user's own, if it is to be shown beside the result."""
    _last: tuple[object, Result] | None = field(default=None, repr=False)

    @property
    def key(self) -> str:
        return self.job.key if self.job else ""

    @property
    def running(self) -> bool:
        return self.job is not None and not self.job.finished

    @property
    def error(self) -> str | None:
        return self.job.error if self.job else self.mistake

    @property
    def history(self) -> list[Step]:
        """The search for the best spread."""
        if self.job and self.job.value:
            return list(self.job.value.history)
        return [step for step in self._updates if isinstance(step, Step)]

    @property
    def goal_history(self) -> list[GoalStep]:
        """The search for the goal, which comes first."""
        if self.job and self.job.value and self.job.value.goal:
            return list(self.job.value.goal.history)
        return [step for step in self._updates if isinstance(step, GoalStep)]

    @property
    def improvements(self) -> list[Step | GoalStep]:
        """The steps that found a new best selection."""
        steps: list[Step | GoalStep] = [*self.goal_history, *self.history]
        return [step for step in steps if step.selected]

    @property
    def result(self) -> Result:
        """The solver's answer; until there is one, or if its process was killed, the best that it has reported."""
        if self.job and self.job.value:
            return self.job.value
        heard = len(self._updates)
        if self._last is None or self._last[0] != heard:
            improvements, history = self.improvements, self.history
            so_far = self.at(improvements[-1]) if improvements else self._blank(self.problem)
            if so_far.goal is not None:
                so_far = replace(so_far, goal=self._goal(self.goal_history[-1]))
            if history:
                so_far = replace(so_far, bound=history[-1].upper, seconds=history[-1].seconds, history=tuple(history))
            self._last = heard, so_far
        return self._last[1]

    def at(self, step: Step | GoalStep) -> Result:
        """The result as it stood at a step that found a selection."""
        problem, chosen = self.problem, self.problem.sites.find(step.selected or ())
        reached = step if isinstance(step, GoalStep) else next(reversed(self.goal_history), None)
        goal = None
        if problem.aim is not None and reached is not None and reached.value is not None:
            problem, goal = problem.vary(**problem.aim.dial.changes(reached.value)), self._goal(reached)
        found = replace(self._blank(problem), status="feasible", seconds=step.seconds, goal=goal)
        if isinstance(step, GoalStep):
            return found.with_sites(chosen)
        return replace(found, bound=step.upper).with_sites(chosen, step.lower)

    @property
    def _updates(self) -> tuple[Step | GoalStep, ...]:
        return tuple(self.job.updates) if self.job else ()

    def _goal(self, step: GoalStep) -> Goal:
        aim = self.problem.aim
        assert aim is not None
        asked = {name: getattr(self.problem, name) for name in aim.keywords}
        return Goal(aim.name, step.value, step.bound, step.value == step.bound, asked=asked)

    def _blank(self, problem: Problem) -> Result:
        options = state.current().options
        return Result(problem, "unknown", options.algorithm, options.solver or installed_solvers()[0], 0.0)


def asked() -> tuple[Problem, Plan | None]:
    """The problem to solve, and the user's own plan if it has any sites. Raises `InputError`."""
    session = state.current()
    if not session.own_plan:
        return session.problem(), None
    plan = judge(session.problem(), list(session.own_plan))
    return sized_to(plan), plan


def start() -> Outcome:
    """Starts the solve for the session's settings, unless it has been started or solved already."""
    session = state.current()
    try:
        problem, plan = asked()
    except InputError as error:
        jobs.forget(SLOT)
        return Outcome(Problem(session.sites), mistake=str(error))
    if session.own_plan == ():
        jobs.forget(SLOT)
        return Outcome(problem)
    begin = session.start or session.own_plan or ()
    return Outcome(
        problem, jobs.run(SLOT, solve_and_tell, problem, start=begin, **session.options.keywords()), plan=plan
    )
