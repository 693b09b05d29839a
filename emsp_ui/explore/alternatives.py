"""What else is nearly as good: the next best selections that differ by enough sites to matter."""

import streamlit as st

from emsp_core import Result
from emsp_core.common import words
from emsp_core.questions import next_best
from emsp_core.sites import site_list
from emsp_ui.common.text import escape
from emsp_ui.explore import downloads, page
from emsp_ui.explore.outcome import Outcome
from emsp_ui.map import maps
from emsp_ui.session import jobs, state

_SLOT = "alternatives"


def draw(now: Outcome, size: tuple[int, int]) -> None:
    best, explore = now.result, page.current()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input("How many", 1, 20, 3, width=150)
        most = len(best.selected)
        differ = st.number_input("Each with at least this many new sites", 1, most, max(1, most // 10), width=260)
        if st.button("Find alternatives", type="primary"):
            explore.alternatives = (now.key, count, differ)
            jobs.forget(_SLOT)
    if explore.alternatives is None or explore.alternatives[0] != now.key:
        jobs.forget(_SLOT)
        return
    _, count, differ = explore.alternatives
    job = jobs.run(_SLOT, next_best, best, count, differ, progress=None, **state.current().options.keywords())

    def frame() -> None:
        if not job.finished:
            st.caption(jobs.waiting_text(job) or f"Searching for {words.duration(job.seconds)}…")
            st.button("Stop", key="stop-alternatives", on_click=job.stop)
        elif job.error:
            st.error(escape(job.error))
        else:
            found = [other for other in job.value or () if other.selected]
            if len(found) < count:
                reason = "You stopped the search." if job.stopped else "There is no other, or time ran out."
                st.caption(f"Found {len(found)} of {count}. {reason}")
            if found:
                _compare(best, found, size)

    jobs.live(job, frame)


def drop() -> None:
    """Stops a search that no one is looking at."""
    if (job := jobs.get(_SLOT)) and not job.finished:
        jobs.forget(_SLOT)


def _compare(best: Result, found: list[Result], size: tuple[int, int]) -> None:
    left, right = st.columns([0.4, 0.6])
    place = left.radio("Show", range(len(found)), format_func=lambda place: _label(best, found[place], place))
    other, sites, before = found[place], best.problem.sites, set(best.selected)
    after = set(other.selected)
    added = [site for site in other.selected if site not in before]
    dropped = [site for site in best.selected if site not in after]
    with left:
        for title, ids in (("New", added), ("Dropped", dropped)):
            if ids:
                st.caption(f"**{title}:** {escape(site_list(sites, ids))}")
        downloads.button(other, ".csv", "Download this alternative", about=f"alternative-{place + 1}")
    with right:
        marks = [
            maps.Marks("Kept", [site for site in other.selected if site in before], radius=4),
            maps.Marks("New", added, maps.GREEN, radius=7),
            maps.Marks("Dropped", dropped, maps.VIOLET, hollow=True, radius=7),
        ]
        maps.show_sites(sites, key="alternative", marks=marks, size=(round(size[0] * 0.8), 420))


def _label(best: Result, other: Result, place: int) -> str:
    loss = 1 - (other.objective or 0) / best.objective if best.objective else 0.0
    change = "as good" if loss == 0 else f"{words.percent(abs(loss))} {'less' if loss > 0 else 'more'} spread"
    new = words.counted(len(set(other.selected) - set(best.selected)), "new site")
    return f"Alternative {place + 1}: {change}, {new}{'' if other.status == 'optimal' else ' (not proved)'}"
