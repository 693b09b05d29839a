"""A worker process: runs one job at a time for the pool at the other end of its standard input and output."""

import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from multiprocessing import spawn
from typing import IO, Any, NoReturn

import psutil

from emsp_core.errors import EmspError
from emsp_core.solvers import make_solver
from emsp_core.workers import wire


class Worker:
    def __init__(self, inbox: IO[bytes], outbox: IO[bytes]) -> None:
        self._inbox, self._outbox, self._sending = inbox, outbox, threading.Lock()
        self._jobs: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        self._held: dict[str, Any] = {}

    def serve(self) -> NoReturn:
        threading.Thread(target=self._listen, daemon=True).start()
        with suppress(EmspError):  # the first job that needs the solver reports it
            make_solver()
        while True:
            self._run(*self._jobs.get())

    def _listen(self) -> NoReturn:
        stop = threading.Event()
        try:
            while (message := wire.receive(self._inbox))[0] != "closed":
                if message[0] == "stop":
                    stop.set()
                else:
                    stop = threading.Event()
                    self._jobs.put((stop, *message[1]))
        finally:  # the pipe closes however the pool ends, even if it is killed
            _leave()

    def _run(self, stop: threading.Event, new: dict[str, bytes], keep: list[str], call: bytes) -> None:
        try:
            self._held = {name: pickle.loads(new[name]) if name in new else self._held[name] for name in keep}
            function, args, options, progress = wire.unpack(call, self._held)
            if progress is not None:
                options[progress] = lambda *update: self._send("update", update[0] if len(update) == 1 else update)
            self._send("started", None)
            self._send("done", function(*args, stop=stop.is_set, **options))
        except Exception as error:
            self._send("failed", _portable(error))

    def _send(self, kind: str, value: Any) -> None:
        names = {id(item): name for name, item in self._held.items()}
        body = wire.pack(value, lambda item: names.get(id(item)))
        with self._sending, suppress(OSError):  # if the pool has gone, the listener ends this process
            wire.send(self._outbox, kind, body)


def _portable(error: Exception) -> Exception:
    """Pickling loses an error's traceback, and some errors do not survive it at all."""
    portable: Exception = RuntimeError(repr(error))
    with suppress(Exception):
        portable = pickle.loads(pickle.dumps(error))
    if not isinstance(error, EmspError):
        portable.add_note("".join(traceback.format_exception(error)))
    return portable


def _leave() -> NoReturn:
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    os._exit(0)


def main() -> NoReturn:
    """The arguments are a folder for temporary files, which goes when this process does, and any script to import."""
    tempfile.tempdir = os.environ["TMPDIR"] = sys.argv[1]
    # Solvers print and child processes inherit, so the pipes move to descriptors that neither knows of.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if script := sys.argv[2]:
        spawn.prepare({"init_main_from_path": script})
    Worker(inbox, outbox).serve()
