"""The Thresholds page: the curve as it fills in, and the map of one point beside it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from emsp_core import Problem, Result
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.exports.sweeps import swept_rule, swept_value
from emsp_ui.common import units
from emsp_ui.common.text import escape
from emsp_ui.explore import screen, widgets
from emsp_ui.map import maps
from emsp_ui.session import jobs, state
from emsp_ui.thresholds import axes, curve, sweeping, views
from emsp_ui.thresholds.views import Size


def draw(problem: Problem, can_start: bool) -> None:
    page, (rule, results), job = sweeping.current(), sweeping.results(), sweeping.job()
    size = _room()
    _kept_sweeps()
    if job is None and not results:
        _invite(problem, can_start)
        return
    busy = job is not None and not job.finished
    st.subheader(axes.question(rule), anchor=False)
    if job is None:
        _board(size)
    else:
        jobs.live(job, lambda: _board(size), every=0.7)
    if results and not busy:
        swept, asked = results[0].question, sweeping.with_limit(problem, rule)
        if swept.sites is not problem.sites or not sweeping.same_rules(asked, swept, rule):
            st.info("The sites or rules in Explore have changed since this sweep. Run it again to follow them.")
        views.draw(results, rule, size)
    elif not busy and job is not None and not job.error:
        st.info(f"Stopped before the first of {len(page.ran[1])} points was solved.")


def _kept_sweeps() -> None:
    session = state.current()
    if all(sweep == session.sweep for sweep in session.sweeps):
        return
    titles = [f"{place}. {_title(sweep)}" for place, sweep in enumerate(session.sweeps, 1)]
    sweeps = dict(zip(titles, session.sweeps, strict=True))
    shown = next((title for title, sweep in sweeps.items() if sweep == session.sweep), None)
    with st.sidebar:
        widgets.bound(
            st.radio,
            "Kept sweeps",
            shown,
            lambda title: sweeping.show(sweeps[title]),
            "kept-sweeps",
            variant=titles,
            options=titles[::-1],
            index=None,
            format_func=escape,
        )


def _title(sweep: Sequence[Result]) -> str:
    rule = swept_rule(sweep)
    span = f"{axes.label(sweep[0], rule)} to {axes.label(sweep[-1], rule)}"
    return f"{axes.title(rule)} {span}, {sweep[0].problem.sites.label}"


def _room() -> Size:
    """The width of the page, and the height for a chart or a map that leaves the row of views in sight."""
    width, height = screen.map_size()
    return round(width / screen.MAP_SHARE), max(height - 190, 280)


def _invite(problem: Problem, can_start: bool) -> None:
    rule = sweeping.current().rule
    st.subheader(axes.question(rule), anchor=False)
    st.caption(_other_rules(problem, rule))
    st.markdown(
        f"A sweep finds the best selection for each {axes.title(rule).lower()} in the range on the left, and draws "
        "a curve. You can then look at each one's map, compare two, and see which sites are chosen every time."
    )
    if can_start:
        st.button("Draw the curve", type="primary", on_click=sweeping.start, args=(problem,))


def _board(size: Size) -> None:
    page, (rule, results), job = sweeping.current(), sweeping.results(), sweeping.job()
    _status(job, results, rule)
    if not results:
        return
    following = job is not None and not job.finished
    latest = 0 if results[0].problem.dial(rule).direction > 0 else len(results) - 1  # loose limits are solved first
    usual = latest if following else _nearest_to_explore(results, rule)
    shown = usual if page.shown is None else min(page.shown, len(results) - 1)
    left, right = st.columns(2, gap="medium")
    with left:
        pick = lambda place: setattr(page, "shown", place)  # noqa: E731
        measure = _measure(results, rule)
        key = f"thresholds-curve-{page.runs}"
        curve.draw(results, rule, measure, page.ran[1], shown, pick, key, size[1] + 70 - 50 * bool(page.measure))
        unproved = any(result.status == "feasible" for result in results)
        st.caption("Click a point to see its map." + " A dashed line reaches to the proved limit." * unproved)
    with right:
        _point(results, rule, shown, following, size)


def _measure(results: Sequence[Result], rule: str) -> axes.Measure:
    page, offered = sweeping.current(), {measure.title: measure for measure in axes.measures(results, rule)}
    with st.container():
        if len(offered) > 1:
            page.measure = page.measure if page.measure in offered else next(iter(offered))
            looks: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "format_func": escape}
            st.segmented_control("The curve shows", list(offered), **looks, **sweeping.kept("measure"))
    return offered.get(page.measure or "") or next(iter(offered.values()))


def _status(job: jobs.Job[Any] | None, results: Sequence[Result], rule: str) -> None:
    planned = len(sweeping.current().ran[1])
    if job is not None and job.error:
        st.error(escape(job.error))
    if job is not None and not job.finished:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(len(results) / planned, jobs.waiting_text(job) or f"Solved {len(results)} of {planned}")
            st.button("Stop", on_click=job.stop, disabled=job.stopped)
    elif results:
        stopped = f"Stopped after {len(results)} of {planned} points. " if len(results) < planned else ""
        st.caption(stopped + _other_rules(results[0].question, rule))


def _point(results: Sequence[Result], rule: str, shown: int, following: bool, size: Size) -> None:
    page, result = sweeping.current(), results[shown]
    with st.container(horizontal=True, vertical_alignment="center", key="thresholds-point"):
        st.session_state["thresholds-shown"] = shown
        st.selectbox(
            axes.title(rule),
            range(len(results)),
            format_func=lambda place: axes.label(results[place], rule),
            label_visibility="collapsed",
            width=130,
            key="thresholds-shown",
            on_change=lambda: setattr(page, "shown", st.session_state["thresholds-shown"]),
            disabled=following,
        )
        st.markdown(f"**{wording.verdict(result)}**", width="stretch")
        if st.button("Open in Explore", type="tertiary", icon=":material/explore:"):
            state.current().use_problem(result.question)
            st.switch_page("pages/explore.py")
    if result.selected:
        maps.show_result(result, key="threshold", size=(size[0] // 2 - 10, size[1]))
        st.caption(views.cost_in_words(result, results, rule))
    else:
        st.warning(escape(units.retold(result.explanation or "The time ran out first. Raise the limit in Explore.")))


def _nearest_to_explore(results: Sequence[Result], rule: str) -> int:
    """Of the points with a selection, the one nearest to the value that is set in Explore."""
    wanted = state.current().problem().limit(rule)
    offsets = [abs((swept_value(one, rule) or 0.0) - (1e300 if wanted is None else wanted)) for one in results]
    return min(reversed(range(len(results))), key=lambda place: (not results[place].selected, offsets[place]))


def _other_rules(problem: Problem, rule: str) -> str:
    """The sites and the rules that stay the same throughout."""
    varied = [*problem.owner(rule).words(), *([problem.aim.wish] if problem.aim and rule in problem.goal_words else [])]
    rules = [units.retold(one) for one in wording.rules_in_words(problem) if one not in varied]
    sites = f"{problem.sites.label} ({words.counted(len(problem.sites), 'candidate')})"
    return escape(". ".join([sites, *rules]) + ".")
