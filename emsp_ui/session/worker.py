"""A worker process: runs one job at a time for the server at the other end of its standard input and output."""

import os
import queue
import shutil
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from typing import IO, Any, NoReturn

import psutil

from emsp_core.errors import EmspError
from emsp_core.sites import Sites
from emsp_core.solvers import make_solver
from emsp_ui.session import wire

OUT_OF_MEMORY = (
    "The solver ran out of memory. Your data and settings are intact: try fewer sites, or the automatic algorithm."
)
UNEXPECTED = "Something went wrong in the solver. Your data and settings are intact, and the server's log has details."


class Worker:
    def __init__(self, inbox: IO[bytes], outbox: IO[bytes]) -> None:
        self._inbox, self._outbox, self._sending = inbox, outbox, threading.Lock()
        self._jobs: queue.SimpleQueue[tuple[threading.Event, Any]] = queue.SimpleQueue()
        self._sites: dict[str, Sites] = {}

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
                    self._jobs.put((stop, message[1]))
        finally:  # the pipe closes however the server ends, even if it is killed
            _leave()

    def _run(self, stop: threading.Event, order: Any) -> None:
        new_sites, keep, call = order
        self._sites = {name: sites for name, sites in (self._sites | new_sites).items() if name in keep}
        try:
            function, args, options, progress = wire.unpack(call, self._sites)
            if progress is not None:
                options[progress] = lambda *update: self._send("update", update[0] if len(update) == 1 else update)
            self._send("started", None)
            self._send("done", function(*args, stop=stop.is_set, **options))
        except EmspError as error:
            self._send("failed", str(error))
        except MemoryError:
            self._send("failed", OUT_OF_MEMORY)
        except Exception:
            traceback.print_exc()
            self._send("failed", UNEXPECTED)

    def _send(self, kind: str, value: Any) -> None:
        names = {id(sites): name for name, sites in self._sites.items()}
        body = wire.pack(value, lambda sites: names.get(id(sites)))
        with self._sending:
            try:
                wire.send(self._outbox, kind, body)
            except OSError:
                _leave()


def _leave() -> NoReturn:
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    os._exit(0)


def main() -> NoReturn:
    """The one argument is a folder for the solvers' temporary files, which goes when this process does."""
    tempfile.tempdir = os.environ["TMPDIR"] = sys.argv[1]
    # Solvers print and child processes inherit, so the pipes move to descriptors that neither knows of.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    Worker(inbox, outbox).serve()


if __name__ == "__main__":
    main()
