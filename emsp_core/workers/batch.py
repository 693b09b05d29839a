"""Runs independent tasks in this process, on local processes or on a Dask cluster."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from importlib.util import find_spec
from itertools import islice
from multiprocessing import spawn
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from emsp_core.common.arguments import whole_number
from emsp_core.errors import InputError, SolverError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Stop = Callable[[], bool]

_TRIES = 3  # a task that takes down this many workers is itself the cause
_GRACE = 10.0  # seconds for stopped tasks to hand in their best so far
_CONNECT = 10.0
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
    with closing(_Processes(work, shared, workers) if scheduler is None else _Cluster(work, shared, scheduler)) as pool:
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
            except (Empty, _Abandoned):
                continue
            yield task, outcome


class _Processes:
    """Plain child processes, each minded by a thread.

    `multiprocessing` would run the user's script again in every child, and its pools break when one child dies.
    """

    def __init__(self, work: Callable[..., Any], shared: Any, slots: int) -> None:
        self.slots = slots
        setting: dict[str, Any] = {"sys_path": sys.path}
        if work.__module__ == "__main__":
            setting["init_main_from_path"] = sys.modules["__main__"].__file__
        self._greeting = pickle.dumps(setting) + pickle.dumps((work, shared))
        self._threads, self._mine, self._lock = ThreadPoolExecutor(slots), threading.local(), threading.Lock()
        self._children: list[Any] = []
        self._closed = False

    def submit(self, task: Any) -> Any:
        return self._threads.submit(self._run, task)

    def outcome(self, future: Any) -> Any:
        return future.result()

    def interrupt(self) -> None:
        """The end of its input is a child's signal to stop, so it also stops if this process is killed."""
        with self._lock:
            self._closed = True
        for child in self._children:
            with suppress(OSError):
                child.stdin.close()

    def close(self) -> None:
        self.interrupt()
        for child in self._children:
            with suppress(subprocess.TimeoutExpired):
                child.wait(2)  # time to end a solver's own process and remove its files
            _kill(child)
        self._threads.shutdown()
        for child in self._children:
            child.stdout.close()

    def _run(self, task: Any) -> Any:
        message = pickle.dumps(task)
        for _ in range(_TRIES):
            greeting = b""
            if getattr(self._mine, "child", None) is None:
                self._mine.child, greeting = self._start(), self._greeting
            child = self._mine.child
            try:
                child.stdin.write(greeting + message)
                child.stdin.flush()
                error, outcome = pickle.load(child.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                _kill(child)
                self._mine.child = None
                continue
            if error is not None:
                raise error
            return outcome
        raise SolverError(f"A task ended its worker {_TRIES} times, perhaps for lack of memory. Use fewer workers.")

    def _start(self) -> Any:
        root = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
        code = f"import sys; sys.path.append({root!r}); from emsp_core.workers.batch import _serve; _serve()"
        with self._lock:
            if self._closed:
                raise _Abandoned
            # In a session of its own, a child does not see Ctrl-C, and can be ended together with its solver.
            child = subprocess.Popen(
                [sys.executable, "-P", "-c", code],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
            self._children.append(child)
        return child


class _Abandoned(Exception):
    """The batch was stopped before this task had a worker."""


def _kill(child: "subprocess.Popen[bytes]") -> None:
    if child.returncode is None:
        with suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL) if hasattr(os, "killpg") else child.kill()
        child.wait()


def _serve() -> None:
    """The life of a child process."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not get among the answers
    try:
        spawn.prepare(pickle.load(questions))
        work, shared = pickle.load(questions)
    except EOFError:
        return
    tasks: SimpleQueue[Any] = SimpleQueue()
    ended = threading.Event()

    def listen() -> None:
        try:
            with suppress(EOFError):
                while True:
                    tasks.put(pickle.load(questions))
        finally:
            ended.set()
            tasks.put(ended)

    threading.Thread(target=listen, daemon=True).start()
    while (task := tasks.get()) is not ended:
        try:
            answer = pickle.dumps((None, work(shared, task, ended.is_set)))
        except Exception as error:
            answer = pickle.dumps((error, None))
        with suppress(BrokenPipeError):
            answers.write(answer)
            answers.flush()


class _Cluster:
    """A Dask cluster, whose scheduler runs a dead worker's tasks again by itself."""

    def __init__(self, work: Callable[..., Any], shared: Any, address: str) -> None:
        if not find_spec("distributed"):
            raise InputError("A scheduler needs Dask. Run `pip install 'emsp[dask]'`, or use local workers.")
        import distributed  # optional, and slow to import

        try:
            self._client = distributed.Client(address, timeout=_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address!r}. Give its address, such as tcp://127.0.0.1:8786."
            ) from error
        try:
            self._client.wait_for_workers(1, timeout=_CONNECT)
        except TimeoutError as error:
            self._client.close()
            raise InputError(f"The Dask scheduler at {address!r} has no workers. Start some.") from error
        self._work, self._name = work, f"emsp-stop-{uuid.uuid4().hex}"
        self._stop, self._busy = distributed.Event(self._name, self._client), 0
        # Scattered data is lost with the workers that hold it. As a task it stays with the scheduler.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            self._shared = self._client.submit(pickle.loads, pickle.dumps(shared), pure=False)

    @property
    def slots(self) -> int:
        try:
            return max(1, sum(self._client.nthreads().values()))
        except (OSError, RuntimeError) as error:
            raise SolverError("The connection to the Dask scheduler was lost.") from error

    def submit(self, task: Any) -> Any:
        self._busy += 1
        return self._client.submit(_on_cluster, self._work, self._shared, pickle.dumps(task), self._name, pure=False)

    def outcome(self, future: Any) -> Any:
        import distributed

        self._busy -= 1
        try:
            return future.result()
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise SolverError(f"The Dask cluster gave up on a task: {error}") from error

    def interrupt(self) -> None:
        self._stop.set()

    def close(self) -> None:
        if self._busy and self._client.status == "running":
            with suppress(OSError):
                self.interrupt()
        self._client.close()


def _on_cluster(work: Callable[..., Any], shared: Any, task: bytes, name: str) -> Any:
    import distributed

    event, asked, stopped = distributed.Event(name, distributed.get_client()), 0.0, False

    def stop() -> bool:
        nonlocal asked, stopped
        if not stopped and time.monotonic() > asked + _POLL:  # solvers ask far more often than a network can answer
            stopped, asked = event.is_set(), time.monotonic()
        return stopped

    return work(shared, pickle.loads(task), stop)
