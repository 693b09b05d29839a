"""The solve for the current settings, and what there is to show of it at any moment."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from emsp_core import InputError, Problem, Result, solve
from emsp_core.search import Step
from emsp_core.solvers import installed_solvers
from emsp_ui.session import jobs, state

SLOT = "explore"


@dataclass
class Outcome:
    problem: Problem
    job: jobs.Job[Result] | None = None
    mistake: str | None = None
    """What is wrong with the rules. There is no job then, and `problem` has only the sites."""
    _replayed: dict[int, Result] = field(default_factory=dict)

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
    def history(self) -> Sequence[Step]:
        if self.job is None:
            return ()
        return self.job.value.history if self.job.value else tuple(self.job.updates)

    @property
    def improvements(self) -> list[int]:
        """The places in the history of each new best selection."""
        return [place for place, step in enumerate(self.history) if step.selected]

    @property
    def result(self) -> Result:
        """The solver's answer; until there is one, or if its process was killed, the best that it has reported."""
        if self.job and self.job.value:
            return self.job.value
        history, improvements = self.history, self.improvements
        so_far = self.at(improvements[-1]) if improvements else self._blank()
        if not history:
            return so_far
        return replace(so_far, bound=history[-1].upper, seconds=history[-1].seconds, history=tuple(history))

    def at(self, place: int) -> Result:
        """The result as it stood at a step that found a selection."""
        if (known := self._replayed.get(place)) is None:
            step = self.history[place]
            found = replace(self._blank(), status="feasible", seconds=step.seconds, bound=step.upper)
            known = found.with_sites(self.problem.sites.find(step.selected or ()), step.lower)
            self._replayed = {place: known}
        return known

    def _blank(self) -> Result:
        options = state.current().options
        problem = self.job.value.problem if self.job and self.job.value else self.problem
        return Result(problem, "unknown", options.algorithm, options.solver or installed_solvers()[0], 0.0)


def start() -> Outcome:
    """Starts the solve for the session's settings, unless it has been started or solved already."""
    session = state.current()
    try:
        problem = session.problem()
    except InputError as error:
        jobs.forget(SLOT)
        return Outcome(Problem(session.sites), mistake=str(error))
    return Outcome(problem, jobs.run(SLOT, solve, problem, start=session.start, **session.options.keywords()))
