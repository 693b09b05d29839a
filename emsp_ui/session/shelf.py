"""Workspaces that wait in the server's memory for their tab to be reloaded. None is ever written out or read in."""

import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from emsp_ui.session.snapshots import copied, weights

Pages = dict[str, Any]
_TIDY_EVERY = 60.0
_LEAST_BYTES = 50_000  # so that the limit on memory is one on the number of workspaces too


@dataclass
class _Entry:
    pages: Pages
    used_at: float
    weights: dict[int, int] | None = field(default=None, repr=False)
    """None if the workspace has been used since it was weighed."""


class Shelf:
    def __init__(self, hours: float, megabytes: float, clock: Callable[[], float] = time.monotonic) -> None:
        self.hours, self.megabytes, self._clock = hours, megabytes, clock
        self._entries: dict[str, _Entry] = {}
        self._lock = threading.Lock()

    def put(self, key: str, pages: Pages) -> None:
        """Holds the pages' own objects, so that what they learn between runs is kept too."""
        with self._lock:
            self._entries[key] = _Entry(pages, self._clock())

    def copy_of(self, key: str) -> Pages | None:
        """A copy, because a duplicated tab comes with the key of one that is still open."""
        with self._lock:
            entry = self._entries.get(key)
        return None if entry is None or self._expired(entry) else copied(entry.pages)

    def tidy(self) -> None:
        """Drops what is too old, and then what does not fit beside the workspaces that were used since."""
        with self._lock:
            entries = sorted(self._entries.items(), key=lambda item: -item[1].used_at)
        counted: set[int] = set()
        room = self.megabytes * 1e6
        for key, entry in entries:
            entry.weights = entry.weights or weights(entry.pages)
            size = max(sum(size for part, size in entry.weights.items() if part not in counted), _LEAST_BYTES)
            if size <= room and not self._expired(entry):
                room -= size
                counted.update(entry.weights)
                continue
            with self._lock:
                if self._entries.get(key) is entry:
                    del self._entries[key]

    def _expired(self, entry: _Entry) -> bool:
        return self._clock() - entry.used_at >= self.hours * 3600


@cache
def shared_shelf() -> Shelf:
    shelf = Shelf(_setting("EMSP_WORKSPACE_HOURS", 12), _setting("EMSP_WORKSPACE_MB", 1000))

    def keep_tidy() -> None:
        while True:
            time.sleep(_TIDY_EVERY)
            shelf.tidy()

    threading.Thread(target=keep_tidy, name="emsp-shelf", daemon=True).start()
    return shelf


def _setting(name: str, default: float) -> float:
    text = os.environ.get(name, str(default))
    if not text.replace(".", "", 1).isdecimal():
        raise SystemExit(f"{name} must be a number of at least 0, such as {default}, not {text!r}.")
    return float(text)
