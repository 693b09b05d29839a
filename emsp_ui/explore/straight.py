"""What travel distances change: the plan that straight lines would have given, measured by travel."""

import numpy as np
import streamlit as st

from emsp_core import InputError, Problem, Result, solve
from emsp_core.common import words
from emsp_core.questions import Check, judge
from emsp_ui.common import units
from emsp_ui.common.text import escape
from emsp_ui.explore import pairing
from emsp_ui.map import maps
from emsp_ui.session import jobs, state
from emsp_ui.session.settings import LENGTHS, Rules

_SLOT = "straight"
_SAMPLE = 200


def applies(problem: Problem) -> bool:
    return problem.sites.matrix is not None and problem.sites.coordinates is not None and problem.distance is None


def as_the_crow_flies(problem: Problem) -> tuple[Problem, float]:
    """The same question with straight lines, and the length that it takes for one unit of travel.

    Minutes mean nothing on a straight line, so limits in another unit are converted at the median rate of the pairs.
    """
    sites = problem.sites
    direct_way: Rules = {"distance": "great-circle" if sites.geographic else "euclidean"}
    lines, rate = Problem(sites, **direct_way).space, 1.0
    if lines.unit != problem.space.unit:
        some = np.arange(0, len(sites), len(sites) // _SAMPLE + 1)
        direct, travelled = lines.between(some, some), problem.space.between(some, some)
        apart = (direct > 0) & (travelled > 0)
        rate = float(np.median(direct[apart] / travelled[apart])) if apart.any() else 1.0
    given = problem.given
    lengths = {name: given[name] * rate for name in LENGTHS if isinstance(given.get(name), float)}
    return Problem(sites, **(given | lengths | direct_way)), rate


def draw(best: Result, size: tuple[int, int]) -> None:
    try:
        problem, rate = as_the_crow_flies(best.question)
    except InputError as error:
        st.error(escape(error))
        return
    job = jobs.run(_SLOT, solve, problem, progress=None, explain=False, **state.current().options.keywords())

    def frame() -> None:
        if problem.space.unit != best.unit:
            length = units.scale_of(problem.space.unit).text(rate, 2)
            st.caption(
                escape(f"On a straight line, 1 {best.unit} is taken as {length}, the median between these sites.")
            )
        if not job.finished:
            st.caption(jobs.waiting_text(job) or f"Solving with straight lines, for {words.duration(job.seconds)}…")
        elif job.error:
            st.error(escape(job.error))
        elif job.value is None or not job.value.selected:
            st.info("With straight lines, no selection was found that keeps these rules.")
        else:
            _compare(Check(judge(best.question, job.value.selected), best), size)

    jobs.live(job, frame)


def drop() -> None:
    jobs.forget(_SLOT)


def _compare(answer: Check, size: tuple[int, int]) -> None:
    if (share := answer.share_of_best) is not None:
        st.markdown(f"**Measured by travel, the straight-line plan has {words.share(share)} of this plan's spread.**")
    pairing.differences(answer, "The straight-line plan", "The travel plan")
    kept, dropped, added = answer.changes
    marks = [
        maps.Marks("In both", kept),
        maps.Marks("Only by travel", added, maps.GREEN, radius=7),
        maps.Marks("Only by straight lines", dropped, maps.VIOLET, hollow=True, radius=7),
    ]
    maps.show_sites(answer.best.problem.sites, key="straight", marks=marks, size=(size[0], 420))
