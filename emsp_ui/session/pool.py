"""A bounded pool of warm worker processes with one queue and one cache, shared by all sessions.

Pages use it through `emsp_ui.session.jobs`.
"""

import hashlib
import logging
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, Generic, Literal, TypeVar

from emsp_core.sites import Sites
from emsp_ui.session import wire
from emsp_ui.session.worker import UNEXPECTED
from emsp_ui.session.worker_handle import WorkerHandle

T = TypeVar("T")
WORKER_LOST = (
    "The solver was ended from outside, most often because the machine ran out of memory. "
    "Your data and settings are intact."
)
STOP_GRACE = 0.8
"""Seconds that a job has to return after a stop, before its process is killed."""
_ABSENCE = 2.0  # a tab that reconnects within this many seconds keeps its jobs
CACHE_ENTRIES, _CACHE_BYTES = 100, 500_000_000
_BYTES_PER_SITE = 200  # a rough figure for what a cached result keeps alive


class Job(Generic[T]):
    """One call of a function in a worker. Other threads fill it in; pages only read it, wait for it and stop it."""

    def __init__(
        self, function: Callable[..., T], *args: Any, progress: str | None = "on_progress", **options: Any
    ) -> None:
        self.sites: dict[str, Sites] = {}
        self.call = wire.pack((function, args, dict(sorted(options.items())), progress), self._name, canonical=True)
        self.key = hashlib.sha256(self.call).hexdigest()
        self.state: Literal["queued", "running", "finished"] = "queued"
        self.position = 0
        """The place in the queue, from 1, while every worker is busy; else 0."""
        self.updates: list[Any] = []
        """What the function has passed to its progress callback so far; a tuple where it passed several values."""
        self.value: T | None = None
        """What the function returned. None until then, and if it failed or had to be killed to stop it."""
        self.error: str | None = None
        """Why it failed, in plain words. It may quote the user's text."""
        self.abandoned = False
        """Whether it was stopped because its tab had gone."""
        self.wanted: Callable[[], bool] = lambda: True
        self.submitted_at = self.wanted_at = time.monotonic()
        self.started_at: float | None = None
        self.stopped_at: float | None = None
        self._finished = threading.Event()

    @property
    def finished(self) -> bool:
        return self._finished.is_set()

    @property
    def stopped(self) -> bool:
        return self.stopped_at is not None

    @property
    def seconds(self) -> float:
        """How long ago the function started."""
        return 0.0 if self.started_at is None else time.monotonic() - self.started_at

    def wait(self, seconds: float | None = None) -> bool:
        """Returns as soon as the job has finished, or after `seconds`; says whether it has."""
        return self._finished.wait(seconds)

    def stop(self) -> None:
        """Makes the function's `stop()` true. The job finishes within a second, and keeps its updates."""
        if not self.finished and not self.stopped:
            self.stopped_at = time.monotonic()

    def finish(self, value: T | None = None, error: str | None = None) -> None:
        self.value, self.error, self.position, self.state = value, error, 0, "finished"
        self._finished.set()

    def _name(self, sites: Sites) -> str:
        name = wire.sites_name(sites)
        self.sites[name] = sites
        return name


class _Seat:
    """A place in the pool: its worker is replaced whenever it dies."""

    def __init__(self) -> None:
        self.worker = WorkerHandle()
        self.job: Job[Any] | None = None
        self.asked_to_stop = False


class Pool:
    def __init__(self, size: int) -> None:
        self._lock = threading.RLock()
        self._seats = [_Seat() for _ in range(size)]
        self._queue: list[Job[Any]] = []
        self._cache: OrderedDict[str, tuple[Any, list[Any], int]] = OrderedDict()
        self._closed = threading.Event()
        threading.Thread(target=self._watch, name="emsp-pool", daemon=True).start()

    def submit(self, job: Job[T]) -> Job[T]:
        with self._lock:
            if job.key in self._cache:
                self._cache.move_to_end(job.key)
                value, job.updates, _ = self._cache[job.key]
                job.finish(value)
            else:
                self._queue.append(job)
                self._dispatch()
        return job

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for job in self._queue:
                job.finish(error=WORKER_LOST)
            self._queue.clear()
            for seat in self._seats:
                seat.worker.kill()
                if seat.job is None:
                    seat.worker.close()

    def _dispatch(self) -> None:
        for job in [job for job in self._queue if job.stopped]:
            self._queue.remove(job)
            job.finish()
        for seat in self._seats:
            if seat.job is None and self._queue:
                job = seat.job = self._queue.pop(0)
                job.state, job.position, seat.asked_to_stop = "running", 0, False
                threading.Thread(target=self._attend, args=(seat, job), name="emsp-job", daemon=True).start()
        for position, job in enumerate(self._queue, 1):
            job.position = position

    def _attend(self, seat: _Seat, job: Job[Any]) -> None:
        value, error, size = None, None, None
        try:
            kind, body = self._converse(seat, job)
            if kind == "done":
                value, size = wire.unpack(body, job.sites), len(body)
            elif kind == "failed":
                error = wire.unpack(body, {})
            elif not job.stopped:
                error = WORKER_LOST
        except Exception:
            logging.getLogger(__name__).exception("A job could not be run.")
            kind, error = "closed", UNEXPECTED
        with self._lock:
            if size is not None and not job.stopped:
                self._remember(job, value, size)
            seat.job = None
            if kind == "closed":
                seat.worker.close()
            job.finish(value, error)
            if kind == "closed" and not self._closed.is_set():
                seat.worker = WorkerHandle()
                self._seats.sort(key=lambda other: other is seat)  # the warm ones go first
            self._dispatch()

    def _converse(self, seat: _Seat, job: Job[Any]) -> tuple[str, Any]:
        if not seat.worker.alive:
            seat.worker.close()
            seat.worker = WorkerHandle()
        seat.worker.start(job.call, job.sites)
        while True:
            kind, body = seat.worker.receive()
            if kind == "started":
                job.started_at = time.monotonic()
            elif kind == "update":
                job.updates.append(wire.unpack(body, job.sites))
            else:
                return kind, body

    def _remember(self, job: Job[Any], value: Any, size: int) -> None:
        for sites in job.sites.values():
            size += _BYTES_PER_SITE * len(sites) + (0 if sites.matrix is None else sites.matrix.nbytes)
        self._cache[job.key] = (value, job.updates, size)
        while len(self._cache) > 1 and (
            len(self._cache) > CACHE_ENTRIES or sum(entry[2] for entry in self._cache.values()) > _CACHE_BYTES
        ):
            self._cache.popitem(last=False)

    def _watch(self) -> None:
        while not self._closed.wait(0.03):
            with self._lock:
                now = time.monotonic()
                for job in [*self._queue, *(seat.job for seat in self._seats if seat.job)]:
                    if job.wanted():
                        job.wanted_at = now
                    elif now - job.wanted_at > _ABSENCE and not job.stopped:
                        job.abandoned = True
                        job.stop()
                for seat in self._seats:
                    self._enforce_stop(seat, now)
                self._dispatch()

    @staticmethod
    def _enforce_stop(seat: _Seat, now: float) -> None:
        job = seat.job
        # A worker that is still loading is left to it: its replacement would only have to load again.
        if job is None or job.stopped_at is None or job.started_at is None:
            return
        if not seat.asked_to_stop:
            seat.asked_to_stop = True
            seat.worker.ask_to_stop()
        elif now > max(job.stopped_at, job.started_at) + STOP_GRACE:
            seat.worker.kill()


_shared: Pool | None = None
_starting = threading.Lock()


def shared_pool() -> Pool:
    """The server's one pool. EMSP_WORKERS sets its size; the default is one worker a core, from 2 to 4."""
    global _shared
    with _starting:
        if _shared is None:
            asked = os.environ.get("EMSP_WORKERS", "")
            _shared = Pool(int(asked) if asked.isdecimal() and int(asked) else min(max(os.cpu_count() or 1, 2), 4))
        return _shared
