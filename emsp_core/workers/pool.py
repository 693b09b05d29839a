"""A bounded pool of worker processes with one queue. It serves both the app and sweeps."""

import threading
import time
from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from emsp_core.errors import SolverError
from emsp_core.sites import Sites
from emsp_core.workers import wire
from emsp_core.workers.handle import WorkerHandle

T = TypeVar("T")
SomeJob = TypeVar("SomeJob", bound="Job[Any]")
_LOST = "A task ended its worker {} times, perhaps for lack of memory. Use fewer workers."


class WorkerLost(SolverError):
    """A job's process was ended from outside."""


class Job(Generic[T]):
    """One call of `function(*args, stop=..., <progress>=..., **options)` in a worker. The pool's threads fill it in."""

    canonical: ClassVar[bool] = False  # whether equal calls must pack to equal bytes

    def __init__(
        self, function: Callable[..., T], *args: Any, progress: str | None = "on_progress", **options: Any
    ) -> None:
        self.large: dict[str, Sites | wire.Kept] = {}
        call = function, args, dict(sorted(options.items())), progress
        self.call = wire.pack(call, self._name, canonical=self.canonical)
        self.position = 0
        """The place in the queue, from 1, while every worker is busy; else 0."""
        self.updates: list[Any] = []
        """What the function has passed to its progress callback so far; a tuple where it passed several values."""
        self.value: T | None = None
        """What the function returned. None until then, and if it failed or had to be killed to stop it."""
        self.failure: Exception | None = None
        self.size: int | None = None
        """How many bytes the value took. None unless the function has returned."""
        self.submitted_at = time.monotonic()
        self.started_at: float | None = None
        self.stopped_at: float | None = None
        self.done: futures.Future[Job[T]] = futures.Future()

    @property
    def finished(self) -> bool:
        return self.done.done()

    @property
    def stopped(self) -> bool:
        return self.stopped_at is not None

    @property
    def seconds(self) -> float:
        """How long ago the function started."""
        return 0.0 if self.started_at is None else time.monotonic() - self.started_at

    def wait(self, seconds: float | None = None) -> bool:
        """Returns as soon as the job has finished, or after `seconds`; says whether it has."""
        return bool(futures.wait([self.done], seconds).done)

    def stop(self) -> None:
        """Makes the function's `stop()` true. The job finishes within the pool's grace, and keeps its updates."""
        if not self.finished and not self.stopped:
            self.stopped_at = time.monotonic()

    def finish(self) -> None:
        self.position = 0
        self.done.set_result(self)

    def _name(self, item: Sites | wire.Kept) -> str:
        name = item.name if isinstance(item, wire.Kept) else wire.sites_name(item)
        self.large[name] = item
        return name


@dataclass(eq=False)
class _Seat:
    """A place in the pool: its worker is replaced whenever it dies."""

    worker: WorkerHandle | None = None
    job: Job[Any] | None = None
    asked_to_stop: bool = False

    def dismiss(self) -> None:
        if self.worker is not None:
            self.worker.kill()


class Pool:
    """A stopped job has `grace` seconds before its worker is killed, and a job whose worker dies has `tries` in all.

    Workers start when they are first needed, or at once if `warm`. They import `script`, if one is given.
    """

    def __init__(self, size: int, *, grace: float, tries: int = 1, warm: bool = False, script: str = "") -> None:
        self._grace, self._tries, self._warm, self._script = grace, tries, warm, script
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._seats = [_Seat(WorkerHandle(script) if warm else None) for _ in range(size)]
        self._queue: list[Job[Any]] = []
        threading.Thread(target=self._watch, name="emsp-pool", daemon=True).start()

    def submit(self, job: SomeJob) -> SomeJob:
        with self._lock:
            self._queue.append(job)
            self._dispatch()
        return job

    @property
    def jobs(self) -> list[Job[Any]]:
        """Those that are waiting or running."""
        with self._lock:
            return [*self._queue, *(seat.job for seat in self._seats if seat.job)]

    def stop_all(self) -> None:
        for job in self.jobs:
            job.stop()

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            self.stop_all()
            self._dispatch()
            for seat in self._seats:
                seat.dismiss()

    def _dispatch(self) -> None:
        for job in [job for job in self._queue if job.stopped]:
            self._queue.remove(job)
            job.finish()
        for seat in self._seats:
            if seat.job is None and self._queue:
                job = seat.job = self._queue.pop(0)
                job.position, seat.asked_to_stop = 0, False
                threading.Thread(target=self._attend, args=(seat, job), name="emsp-job", daemon=True).start()
        for position, job in enumerate(self._queue, 1):
            job.position = position

    def _attend(self, seat: _Seat, job: Job[Any]) -> None:
        answered = False
        try:
            answered = any(self._converse(seat, job) for _ in range(self._tries) if not job.stopped)
            if not answered and not job.stopped:
                job.failure = WorkerLost(_LOST.format(self._tries))
        except Exception as error:
            job.failure = error
            seat.dismiss()  # its worker may be in the middle of the job
        with self._lock:
            seat.job = None
            job.finish()
            if self._warm and not answered and not self._closed.is_set():
                self._worker_at(seat)
                self._seats.sort(key=lambda other: other is seat)  # the warm ones go first
            self._dispatch()

    def _worker_at(self, seat: _Seat) -> WorkerHandle:
        if seat.worker is None or not seat.worker.alive:
            seat.dismiss()
            seat.worker = WorkerHandle(self._script)
        return seat.worker

    def _converse(self, seat: _Seat, job: Job[Any]) -> bool:
        """Returns whether the worker lived to answer."""
        with self._lock:
            if self._closed.is_set():
                return False
            worker, job.started_at = self._worker_at(seat), None
        worker.start(job.call, job.large)
        while (message := wire.receive(worker.replies))[0] != "closed":
            kind, body = message[0], wire.unpack(message[1], job.large)
            if kind == "started":
                job.started_at = time.monotonic()
            elif kind == "update":
                job.updates.append(body)
            elif kind == "done":
                job.value, job.size = body, len(message[1])
                return True
            elif job.started_at is None:  # we no longer know what the worker holds, so it has to go
                raise body
            else:
                job.failure = body
                return True
        worker.kill()
        return False

    def _watch(self) -> None:
        while not self._closed.wait(0.03):
            with self._lock:
                for seat in self._seats:
                    self._enforce_stop(seat)
                self._dispatch()

    def _enforce_stop(self, seat: _Seat) -> None:
        job = seat.job
        # A worker that is still loading is left to it: its replacement would only have to load again.
        if job is None or job.stopped_at is None or job.started_at is None or seat.worker is None:
            return
        if not seat.asked_to_stop:
            seat.asked_to_stop = True
            seat.worker.send("stop")
        elif time.monotonic() > max(job.stopped_at, job.started_at) + self._grace:
            seat.worker.kill()
