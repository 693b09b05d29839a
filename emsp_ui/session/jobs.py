"""Background work for pages. Any click reruns a page and abandons what it was doing, so solves run elsewhere.

    job = jobs.run("sweep", sweep, problem, separations=(0, 50), progress="on_result")

    def draw() -> None:
        if job.error:
            st.error(escape(job.error))
        elif not job.finished:
            st.caption(jobs.waiting_text(job) or f"{len(job.updates)} solved")
            st.button("Stop", on_click=job.stop)
        show(job.value or job.updates)

    jobs.live(job, draw)

To start work on a click, call `run` under the button, and `get` on every run of the page.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from emsp_ui.session.pool import Job, shared_pool
from emsp_ui.session.state import page_state

__all__ = ["Job", "forget", "get", "hold", "live", "run", "waiting_text"]
T = TypeVar("T")
_RELOAD = 60.0  # seconds that a held job goes on without its tab


@dataclass
class _Slots:
    jobs: dict[str, Job[Any]] = field(default_factory=dict)


def run(
    slot: str, function: Callable[..., T], *args: Any, progress: str | None = "on_progress", **options: Any
) -> Job[T]:
    """Runs `function(*args, stop=..., <progress>=..., **options)` in a worker, and returns at once.

    A session has one job in each slot. The same call again gives the same job, even if it was stopped or failed
    (`forget` it to retry); another call stops and replaces it. A call that ran to its end before comes back finished.
    `function` is at the top level of a module (not a page), best one that does not import Streamlit.
    `progress` names its callback argument, or is None if it has none.
    """
    slots = page_state(_Slots).jobs
    job, old = Job(function, *args, progress=progress, **options), slots.get(slot)
    if old is not None and old.key == job.key and not old.abandoned:
        return old
    if old is not None:
        old.stop()
    job.wanted = _tab_is_open()
    slots[slot] = job
    return shared_pool().submit(job)


def get(slot: str) -> Job[Any] | None:
    """This session's latest job in the slot."""
    return page_state(_Slots).jobs.get(slot)


def hold(slot: str, job: Job[Any]) -> None:
    """Lets a job outlast a reload. The page keeps it in its own state, and calls this on every run."""
    slots, is_open, seen_at = page_state(_Slots).jobs, _tab_is_open(), time.monotonic()
    if slots.get(slot) is not job:
        forget(slot)

    def wanted() -> bool:
        nonlocal seen_at
        if is_open():
            seen_at = time.monotonic()
        return time.monotonic() - seen_at < _RELOAD

    slots[slot], job.wanted = job, wanted


def forget(slot: str) -> None:
    """Stops the slot's job and empties the slot."""
    if job := page_state(_Slots).jobs.pop(slot, None):
        job.stop()


def live(job: Job[Any] | Sequence[Job[Any]], draw: Callable[[], None], every: float = 0.5) -> None:
    """Calls `draw` now, then again and again without rerunning the page. When the work ends, reruns the page once."""
    watched = [job] if isinstance(job, Job) else job
    busy = not all(item.finished for item in watched)

    @st.fragment(run_every=every if busy else None)
    def refresh() -> None:
        if busy and all(item.finished for item in watched):
            st.rerun()  # only a full run ends the timer
        draw()

    refresh()


def waiting_text(job: Job[Any]) -> str | None:
    """The job's place in the queue in words, or None if it is not waiting."""
    return f"Waiting for a free solver: number {job.position} in the queue" if job.position else None


def _tab_is_open() -> Callable[[], bool]:
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session = runtime.get_instance(), context.session_id
    return lambda: bool(server.is_active_session(session))
