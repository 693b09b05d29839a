"""Runs independent tasks in this process, on local processes or on a Dask cluster."""

import multiprocessing  # noqa: F401 (it makes `__mp_main__`, where a worker finds a script's classes, mean our `__main__`)
import sys
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from emsp_core.common.arguments import whole_number
from emsp_core.workers.cluster import Cluster
from emsp_core.workers.pool import Job, Pool
from emsp_core.workers.wire import Kept

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Stop = Callable[[], bool]

_TRIES = 3  # a task that takes down this many workers is itself the cause
_GRACE = 10.0  # seconds for stopped tasks to hand in their best so far
_POLL = 0.1


def run_tasks(
    work: Callable[[Shared, Task, Stop], Outcome],
    shared: Shared,
    tasks: Iterable[Task],
    *,
    workers: int = 1,
    scheduler: str | None = None,
    stop: Stop | None = None,
) -> Generator[tuple[Task, Outcome], None, None]:
    """Yields each task with `work(shared, task, stop)`, in the order in which they finish.

    `work` is a module-level function, and `shared` is sent to each worker once. A task is taken from `tasks` only when
    a worker is free, so a generator can shape it by the outcomes so far. A task whose worker dies is run again.
    Once `stop()` is true no task starts, and those under way are told through their own `stop`.
    """
    workers, stop = whole_number("number of workers", workers, least=1), stop or (lambda: False)
    if scheduler is None and workers == 1:
        for task in tasks:
            if stop():
                return
            yield task, work(shared, task, stop)
        return
    with closing(_Processes(work, shared, workers) if scheduler is None else Cluster(work, shared, scheduler)) as pool:
        waiting, running = iter(tasks), dict[Any, Task]()
        finished: SimpleQueue[Any] = SimpleQueue()
        deadline = None
        while deadline is None or time.monotonic() < deadline:
            if deadline is None and stop():
                deadline = time.monotonic() + _GRACE
                pool.interrupt()
            for task in islice(waiting, 0 if deadline else max(0, pool.slots - len(running))):
                future = pool.submit(task)
                running[future] = task
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=_POLL)
                task, outcome = running.pop(future), pool.outcome(future)
            except Empty:
                continue
            yield task, outcome


class _Processes:
    """A pool of the batch's own, with the methods of a `Cluster`."""

    def __init__(self, work: Callable[..., Any], shared: Any, slots: int) -> None:
        script = sys.modules["__main__"].__file__ if work.__module__ == "__main__" else None
        pool = self._pool = Pool(slots, grace=_GRACE, tries=_TRIES, script=script or "")
        self.slots, self.interrupt, self.close = slots, pool.stop_all, pool.close
        self._work, self._shared = work, Kept(shared)

    def submit(self, task: Any) -> Any:
        return self._pool.submit(Job(_work_on, self._work, self._shared, task, progress=None)).done

    def outcome(self, future: Any) -> Any:
        job = future.result()
        if job.size is None:
            raise job.failure or Empty  # it was stopped before it had an outcome
        return job.value


def _work_on(work: Callable[..., Any], shared: Kept, task: Any, stop: Stop) -> Any:
    return work(shared.value, task, stop)
