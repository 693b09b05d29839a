"""The bytes of a travel file, whose layout is told before any reader is chosen."""

import io
import os
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from emsp_core.common.caps import MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES, check_unpacked_size, check_upload_size
from emsp_core.common.words import shown
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents
from emsp_core.readers.files import read_path, read_upload


@dataclass(frozen=True, eq=False)
class TravelFile:
    data: bytes
    label: str
    path: Path | None = None
    """Where it is on the user's own disk, for a shapefile's companions."""

    def opened(self) -> io.BytesIO:
        file = io.BytesIO(self.data)
        file.name = self.label
        return file

    def contents(self, part: str | None = None) -> Contents:
        return read_path(self.path, part) if self.path else read_upload(self.opened(), part)


def is_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike | bytes | io.IOBase) or callable(getattr(source, "read", None))


def fetch(source: Any, label: str) -> TravelFile:
    """A path, bytes or an open file. `label` is what to call it if it has no name."""
    if not is_file(source):
        raise InputError(f"The {label} must be a path, bytes, an open file or a table, not a {type(source).__name__}.")
    if isinstance(source, str | os.PathLike):
        return _from_disk(Path(os.path.expanduser(source)), label)
    if not isinstance(source, bytes):
        label = PureWindowsPath(str(getattr(source, "name", label))).name
        if source.seekable():
            source.seek(0)
        source = source.read(MAX_UPLOAD_BYTES + 1)
    check_upload_size(len(source))
    return TravelFile(source.encode(errors="replace") if isinstance(source, str) else source, label)


def rereadable(source: Any) -> Any:
    """The source; or a copy of it if it is a pipe, which gives its bytes only once."""
    if isinstance(source, str | os.PathLike):
        once = os.path.exists(source) and Path(source).is_fifo()
    else:
        once = is_file(source) and not isinstance(source, bytes) and not source.seekable()
    return fetch(source, "sites").opened() if once else source


def _from_disk(path: Path, label: str) -> TravelFile:
    try:
        check_unpacked_size(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(MAX_UNPACKED_BYTES + 1)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "that is no file name"
        raise InputError(f"The {label} cannot be read from {shown(path)}: {reason}. Check the name.") from None
    check_unpacked_size(len(data))
    return TravelFile(data, path.name, path if path.is_file() else None)
