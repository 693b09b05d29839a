"""The first screen: the headline, the map and the convergence chart, redrawn while the solver runs."""

import time
from dataclasses import replace

import streamlit as st

from emsp_core import Result
from emsp_core.exports import wording
from emsp_ui.common import charts
from emsp_ui.explore import headline, page, screen, site_card, widgets
from emsp_ui.explore.outcome import Outcome
from emsp_ui.map import maps
from emsp_ui.session import jobs, state

_PATIENCE = 1.3  # seconds; a solve this quick is drawn once, finished, which is sooner than drawing it on the way


def draw(now: Outcome, size: tuple[int, int]) -> None:
    explore, asked = page.current(), site_card.question(now)
    work = [job for job in (now.job, asked) if job]
    for job in work:
        job.wait(job.submitted_at + _PATIENCE - time.monotonic())

    # The browser knows the map by its place among these containers, so all are made on every run.
    def frame() -> None:
        _publish(now)
        shown, replay = _on_show(now)
        headline.draw(now, shown, replay)
        with st.container(gap="xsmall", key="notices"):
            headline.notices(now)
        left, right = screen.map_and_panel()
        with left:
            pick = widgets.then_rerun_page(explore.pick)
            maps.show_result(shown, key="explore", marks=site_card.marks(asked), size=size, on_click=pick)
        with right, st.container(gap="xsmall"):
            headline.usage(shown)
            if shown.status == "infeasible":
                headline.way_out(shown)
            if explore.picked_id is not None:
                site_card.draw(now, explore.picked_id, asked)
            elif now.improvements:
                _convergence(now, shown, replay, size[1])

    jobs.live(work, frame, every=0.4)


def _publish(now: Outcome) -> None:
    """Tells the controls and the other pages of a finished result."""
    session = state.current()
    if now.running or not (result := now.result).selected:
        return
    before, session.result = session.result, result
    if now.problem.separation == "max" and (before is None or before.problem.separation != result.problem.separation):
        st.rerun()  # the slider shows the separation that was reached, and has been drawn already


def _step_key(now: Outcome) -> str:
    return f"step-{now.key}-{len(now.improvements)}"


def _on_show(now: Outcome) -> tuple[Result, str | None]:
    """The result, or the earlier selection that the user has stepped back to, with its name."""
    improvements = now.improvements
    step = st.session_state.get(_step_key(now), len(improvements))
    if step == len(improvements):
        return now.result, None
    return now.at(improvements[step - 1]), f"Selection {step} of {len(improvements)}"


def _convergence(now: Outcome, shown: Result, replay: str | None, height: int) -> None:
    steps = len(now.improvements)
    about = "The best found rises, and a proved ceiling on all selections falls. When they meet, nothing is better."
    st.markdown("**How the proof closed in**" if shown.status == "optimal" else "**Closing in**", help=about)
    room = height - 130 - 60 * len(wording.usage(shown))
    history = list(now.history)
    if now.job and now.running and int(now.job.seconds) > history[-1].seconds:  # time passes between reports too
        history.append(replace(history[-1], seconds=int(now.job.seconds), selected=None))
    charts.convergence(history, height=min(max(room, 260), 800), at=shown.seconds if replay else None)
    if steps > 1 and not now.running:
        st.slider("Step through the improvements", 1, steps, steps, key=_step_key(now))
