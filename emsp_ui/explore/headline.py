"""The answer in plain words, above the map."""

from dataclasses import replace
from itertools import islice
from typing import Any

import streamlit as st

from emsp_core import Result
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.questions import Check
from emsp_ui.common import units
from emsp_ui.common.text import escape
from emsp_ui.explore import columns, downloads, outcome, page, pairing, widgets
from emsp_ui.explore.outcome import Outcome
from emsp_ui.plans import keeping
from emsp_ui.session import jobs, state
from emsp_ui.session.settings import LONGEST_TIME_LIMIT

_Figures = dict[str, tuple[str, str | None]]
"""Each label with its value, and what it means."""
_PARTS_SHOWN, _FIGURES_SHOWN = 2, 2
_GOAL_FIGURES = {"count": "Sites", "cover_radius": "Radius", "budget": "Cost", "separation": "Closest pair"}


def draw(now: Outcome, shown: Result, replay: str | None) -> None:
    """`replay` says which earlier selection is on show, if one is."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key="headline"):
        with st.container(gap=None, key="verdict"):
            icon, colour, verdict = _verdict(now, shown, replay)
            st.header(f":{colour}[:material/{icon}:] {verdict}", anchor=False)
            st.caption(escape(units.retold(_subtitle(now, shown, replay))))
        with st.container(horizontal=True, vertical_alignment="center", gap="medium", width="content"):
            for label, (value, about) in islice(_figures(now, shown).items(), _FIGURES_SHOWN):
                st.metric(escape(label), _as_figure(value), width="content", help=about)
            with st.container(horizontal=True, gap="xsmall", width=270, wrap=False):
                if now.job and now.running:
                    stop = now.job.stop
                    st.button("Stop", on_click=stop, icon=":material/stop_circle:", type="primary", width="stretch")
                else:
                    keeping.control(now.result)
                    downloads.menu(now.result, pairing.as_result(now.plan) if now.plan else None)


def notices(now: Outcome) -> None:
    """Whatever needs the user's attention, each with its way forward."""
    result, standing = now.result, page.current().notices
    if standing:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(escape(" ".join(standing)), icon=":material/warning:")
            st.button("Dismiss", on_click=standing.clear)
    if now.error:
        st.error(escape(units.retold(now.error)), icon=":material/error:")
        if now.job:
            st.button("Try again", on_click=widgets.then_rerun_page(jobs.forget), args=(outcome.SLOT,))
    elif now.job and not now.running and result.status in ("feasible", "unknown"):
        with st.container(horizontal=True, vertical_alignment="center"):
            cause = "You stopped the search." if now.job.stopped else "The search reached its time limit."
            st.markdown(
                f"{cause} {'This is the best it found.' if result.selected else 'There may still be an answer.'}"
            )
            st.button("Keep searching", on_click=widgets.then_rerun_page(_keep_searching), args=(now,))


def way_out(result: Result) -> None:
    """Why there is no answer, and the changes that are verified to give one."""
    st.warning(escape(units.retold(result.explanation or "The rules cannot all be kept. Loosen one.")))
    apply = widgets.then_rerun_page(state.current().change)
    for place, fix in enumerate(result.fixes):
        looks: dict[str, Any] = {"type": "secondary" if place else "primary", "width": "stretch", "wrap": True}
        st.button(escape(units.retold(fix.text)), key=f"fix-{place}", on_click=apply, kwargs=dict(fix.changes), **looks)


def _usage_shares(result: Result) -> list[tuple[str, float]]:
    """Used against allowed. A goal's own rule is always used up, which would say nothing."""
    pushed = [result.problem.owner(name) for name in result.goal.asked] if result.goal and result.selected else []
    left_out = [one for rule in pushed[:1] for one in rule.usage(result.indices)]
    return [one for one in wording.usage_shares(result) if one not in left_out]


def usage(result: Result) -> int:
    """Draws the bars, and returns how many."""
    for text, share in (shares := _usage_shares(result)):
        st.progress(min(max(float(share), 0.0), 1.0), escape(units.retold(text)))
    used = result.problem.given.values()
    if result.selected and (made_up := [name for name in columns.illustrative(result.problem.sites) if name in used]):
        st.caption(escape(f"Illustrative, not real figures: {', '.join(made_up)}."))
    return len(shares)


def _verdict(now: Outcome, shown: Result, replay: str | None) -> tuple[str, str, str]:
    if now.job and now.running:
        doing = "In the queue" if now.job.position else "Stopping…" if now.job.stopped else "Solving…"
        return "hourglass_top", "blue", doing
    if now.mistake:
        return "error", "red", "Check the rules"
    if now.job is None:
        return "edit_location_alt", "blue", "Put your plan together"
    if now.plan is not None:
        if broken := len(now.plan.broken):
            return "rule", "red", f"Your plan breaks {words.counted(broken, 'rule')}"
        return "rule", "green", "Your plan keeps every rule"
    if replay:
        return "history", "blue", replay
    if now.error and not shown.selected:
        return "error", "red", "Not solved"
    looks = {"optimal": ("verified", "green"), "infeasible": ("block", "red")}
    return *looks.get(shown.status, ("timelapse", "orange")), wording.verdict(shown)


def _subtitle(now: Outcome, shown: Result, replay: str | None) -> str:
    if now.job is None:
        return shown.problem.sites.label
    if waiting := jobs.waiting_text(now.job):
        return waiting
    if shown.selected and (now.running or replay):
        standing = wording.goal(shown) if wording.goal_is_open(shown) else wording.verdict(shown)
        return f"{'By then' if replay else 'So far'}: {str(standing)[0].lower()}{str(standing)[1:]}"
    if now.running and now.history and now.history[-1].upper is None:
        return "No selection keeps these rules. Looking for what would work"
    if now.running:
        return f"Looking for {f'the {aim.title}' if (aim := now.problem.aim) else 'a first selection'}"
    if now.plan is not None:
        beside = f"Beside it, the best {words.counted(len(shown.selected))} · " if shown.selected else ""
        return beside + wording.verdict(shown)
    parts = wording.rules_of_result(shown)
    if shown.selected:
        problem, goal = shown.problem, wording.goal(shown)
        told = [problem.owner(name) for name in ("count", "existing", *now.problem.goal_words)]
        others = [part for part in parts if not any(part in rule.words() for rule in told)]
        added = f", added to {len(shown.existing):,} existing" if shown.existing else ""
        parts = [f"{len(shown.selected):,} of {words.counted(shown.sites)}{added}", *([goal] if goal else []), *others]
    more = len(parts) - _PARTS_SHOWN
    return " · ".join(parts[:_PARTS_SHOWN] + ([words.counted(more, "more rule")] if more > 0 else []))


def _figures(now: Outcome, shown: Result) -> _Figures:
    """Those that answer the question come first."""
    scale, figures = units.scale_of(shown.unit), _Figures()
    if state.current().own_plan is not None:
        return {} if now.plan is None else _against_the_best(Check(now.plan, shown))
    if (aim := now.problem.aim) is not None and aim.name in _GOAL_FIGURES:
        value = units.scale_of(aim.dial.unit).text(shown.goal.value if shown.goal else None)
        figures[_GOAL_FIGURES[aim.name]] = value, None
    if shown.score is not None:
        figures[f"Total {shown.problem.score}"] = words.number(shown.score), None
    if isinstance(radius := shown.problem.cover_radius, float):
        share = "–" if shown.covered_share is None else words.share(shown.covered_share)
        about = f"The share of the {shown.problem.cover_weight or 'places'} within {scale.text(radius)} of a site."
        figures["Covered" if "Radius" in figures else f"Covered within {scale.text(radius)}"] = share, escape(about)
    about = "Between every two chosen sites. The solver makes the total of these distances as large as it can."
    figures["Average distance"] = scale.text(shown.average_distance), about
    figures.setdefault("Closest pair", (scale.text(shown.closest_pair), None))
    return figures


def _against_the_best(answer: Check) -> _Figures:
    figures: _Figures = {}
    mine, best = answer.plan.covered_share, answer.best.covered_share
    if mine is not None and best is not None:
        figures["Covered: yours, the best"] = f"{words.share(mine)} · {words.share(best)}", None
    if answer.share_of_best is not None:
        figures["Spread: yours, of the best"] = words.share(answer.share_of_best), None
    return figures


def _as_figure(value: str) -> str:
    """Markdown is live in a metric's value, and its unit may be the user's own word."""
    number, _, unit = value.partition(" ")
    return f"{number} {escape(unit)}".strip()


def _keep_searching(now: Outcome) -> None:
    """Starts again from the best so far, with more time if time was what ran out."""
    session = state.current()
    if now.job and not now.job.stopped:
        session.options = replace(session.options, time_limit=min(4 * session.options.time_limit, LONGEST_TIME_LIMIT))
    session.start = now.result.selected
    jobs.forget(outcome.SLOT)
