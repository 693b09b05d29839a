"""Runs a batch's tasks on a Dask cluster."""

import pickle
import time
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from emsp_core.errors import InputError, SolverError

_CONNECT = 10.0
_POLL = 0.1


class Cluster:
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
