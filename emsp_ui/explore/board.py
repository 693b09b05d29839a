"""The first screen: the headline, the map and the convergence chart, redrawn while the solver runs."""

import time
from dataclasses import replace
from typing import TypeVar

import streamlit as st

from emsp_core import Result
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.search import GoalStep, Step
from emsp_ui.common import charts, units
from emsp_ui.explore import headline, judging, page, screen, site_card, widgets
from emsp_ui.explore.outcome import Outcome
from emsp_ui.map import maps
from emsp_ui.session import jobs, state

_AnyStep = TypeVar("_AnyStep", Step, GoalStep)
_PATIENCE = 1.3  # seconds; a solve this quick is drawn once, finished, which is sooner than drawing it on the way


def draw(now: Outcome, size: tuple[int, int]) -> None:
    explore, asked = page.current(), site_card.question(now)
    work = [job for job in (now.job, asked) if job]
    for job in work:
        job.wait(job.submitted_at + _PATIENCE - time.monotonic())

    # The browser knows the map by its place among these containers, so all are made on every run.
    def frame() -> None:
        _publish(now)
        step, replay = _replayed(now)
        shown = now.result if step is None else now.at(step)
        headline.draw(now, shown, replay)
        with st.container(gap="xsmall", key="notices"):
            headline.notices(now)
        if state.current().own_plan is not None:
            judging.draw(now, size)
            return
        left, right = screen.map_and_panel()
        with left:
            pick, area = widgets.then_rerun_page(explore.pick), widgets.then_rerun_page(explore.pick_area)
            marks = site_card.marks(asked)
            maps.show_result(shown, key="explore", marks=marks, size=size, on_click=pick, on_area=area)
        with right, st.container(gap="xsmall"):
            bars = headline.usage(shown)
            if shown.status == "infeasible":
                headline.way_out(shown)
            if explore.area_ids is not None:
                site_card.draw_area(explore.area_ids)
            elif explore.picked_id is not None:
                site_card.draw(now, explore.picked_id, asked)
            elif now.improvements:
                _convergence(now, shown, step, size[1] - 70 * bars)

    jobs.live(work, frame, every=0.4)


def _publish(now: Outcome) -> None:
    """Tells the controls and the other pages of a finished result."""
    if not now.running and now.result.selected:
        state.current().result = now.result


def _step_key(now: Outcome) -> str:
    return f"step-{now.key}-{len(now.improvements)}"


def _replayed(now: Outcome) -> tuple[Step | GoalStep | None, str | None]:
    """The earlier selection that the user has stepped back to, if any, with its name."""
    improvements = now.improvements
    place = st.session_state.get(_step_key(now), len(improvements))
    if place == len(improvements):
        return None, None
    return improvements[place - 1], f"Selection {place} of {len(improvements)}"


def _convergence(now: Outcome, shown: Result, step: Step | GoalStep | None, height: int) -> None:
    seconds, aim = now.job.seconds if now.job and now.running else now.result.seconds, now.problem.aim
    about = (
        "The best found improves, and a proved limit on all selections closes in. When they meet, nothing is better."
    )
    title = "How the proof closed in" if shown.status == "optimal" else "Closing in"
    st.markdown(f"**{title}** · {words.duration(seconds)}", help=about)
    room = min(max(height - 130, 260), 800)
    if aim is not None and (pushes := now.goal_history):
        scale = units.scale_of(aim.dial.unit)
        pushes = [replace(one, value=scale.shown(one.value), bound=scale.shown(one.bound)) for one in pushes]
        at = step.seconds if isinstance(step, GoalStep) else None
        title = charts.goal_title(replace(aim, dial=replace(aim.dial, unit=scale.unit)))
        charts.convergence(_until(pushes, 0 if now.history else seconds, now), height=room - 50, at=at, title=title)
        if now.history and shown.selected:
            st.caption(_then_spread(shown))
    else:
        scale = units.scale_of(shown.unit)
        history = [replace(one, lower=scale.shown(one.lower), upper=scale.shown(one.upper)) for one in now.history]
        charts.convergence(_until(history, seconds, now), height=room, at=step.seconds if step else None)
    if (steps := len(now.improvements)) > 1 and not now.running:
        st.slider("Step through the improvements", 1, steps, steps, key=_step_key(now))


def _until(steps: list[_AnyStep], seconds: float, now: Outcome) -> list[_AnyStep]:
    """Time passes between reports too."""
    if now.running and int(seconds) > steps[-1].seconds:
        steps.append(replace(steps[-1], seconds=int(seconds), selected=None))
    return steps


def _then_spread(shown: Result) -> str:
    gap = shown.gap
    if gap is not None and gap <= wording.PROOF_GAP:
        return "Of the selections that do as well, this one is proved the most spread out."
    within = f", and is within {words.percent(gap)} of the best" if gap is not None and gap < 0.2 else ""
    return f"Of the selections that do as well, this one is the most spread out found{within}."
