"""The server's pool of warm workers, with one cache for all sessions. Pages use it through `jobs`."""

import hashlib
import logging
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from emsp_core import EmspError, Sites, workers

T = TypeVar("T")
WORKER_LOST = (
    "The solver was ended from outside, most often because the machine ran out of memory. "
    "Your data and settings are intact."
)
OUT_OF_MEMORY = (
    "The solver ran out of memory. Your data and settings are intact: try fewer sites, or the automatic algorithm."
)
UNEXPECTED = "Something went wrong in the solver. Your data and settings are intact, and the server's log has details."
_STOP_GRACE = 0.8
_ABSENCE = 2.0  # a tab that reconnects within this many seconds keeps its jobs
CACHE_ENTRIES, _CACHE_BYTES = 100, 500_000_000
_BYTES_PER_SITE = 200  # a rough figure for what a cached result keeps alive


class Job(workers.Job[T]):
    """A job for a browser tab. Pages only read it, wait for it and stop it."""

    canonical = True
    wanted: Callable[[], bool] | None = None
    """Whether its tab is still open."""
    wanted_at = 0.0
    abandoned = False
    """Whether it was stopped because its tab had gone."""
    error: str | None = None
    """Why it failed, in plain words. It may quote the user's text."""

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(self.call).hexdigest()

    def finish(self) -> None:
        if isinstance(self.failure, EmspError):
            self.error = WORKER_LOST if isinstance(self.failure, workers.WorkerLost) else str(self.failure)
        elif isinstance(self.failure, MemoryError):
            self.error = OUT_OF_MEMORY
        elif self.failure is not None:
            logging.getLogger(__name__).error("A job failed.", exc_info=self.failure)
            self.error = UNEXPECTED
        super().finish()


class CachingPool(workers.Pool):
    def __init__(self, size: int) -> None:
        self._cache: OrderedDict[str, tuple[Any, list[Any], int]] = OrderedDict()
        super().__init__(size, grace=_STOP_GRACE, warm=True)

    def submit(self, job: Any) -> Any:
        with self._lock:
            if job.key not in self._cache:
                job.done.add_done_callback(lambda _: self._remember(job))
                return super().submit(job)
            self._cache.move_to_end(job.key)
            job.value, job.updates, _ = self._cache[job.key]
        job.finish()
        return job

    def _remember(self, job: Job[Any]) -> None:
        if job.size is None or job.stopped:
            return
        held = [item for item in job.large.values() if isinstance(item, Sites)]
        size = job.size + sum(_BYTES_PER_SITE * len(sites) + getattr(sites.matrix, "nbytes", 0) for sites in held)
        self._cache[job.key] = (job.value, job.updates, max(size, _CACHE_BYTES // CACHE_ENTRIES))
        while len(self._cache) > 1 and sum(entry[2] for entry in self._cache.values()) > _CACHE_BYTES:
            self._cache.popitem(last=False)

    def _dispatch(self) -> None:
        now = time.monotonic()
        for job in [job for job in self.jobs if isinstance(job, Job) and not job.stopped]:
            if job.wanted is None or job.wanted():
                job.wanted_at = now
            elif now - max(job.wanted_at, job.submitted_at) > _ABSENCE:
                job.abandoned = True
                job.stop()
        super()._dispatch()


_shared: CachingPool | None = None
_starting = threading.Lock()


def shared_pool() -> CachingPool:
    """The server's one pool. EMSP_WORKERS sets its size; the default is one worker a core, from 2 to 4."""
    global _shared
    with _starting:
        if _shared is None:
            asked = os.environ.get("EMSP_WORKERS", "")
            _shared = CachingPool(
                int(asked) if asked.isdecimal() and int(asked) else min(max(os.cpu_count() or 1, 2), 4)
            )
        return _shared
