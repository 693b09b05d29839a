"""Messages between a pool and its worker processes. Large values travel once, and by name after that."""

import hashlib
import io
import pickle
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import IO, Any

from emsp_core.sites import Sites


@dataclass(frozen=True)
class Kept:
    """A value that workers hold on to between jobs, as they do any `Sites`."""

    value: Any
    name: str = field(default_factory=lambda: uuid.uuid4().hex)


def sites_name(sites: Sites) -> str:
    """Equal only for sites that would look the same on a page, so that no one is shown another's file name."""
    described = (sites.fingerprint, sites.label, sites.credit, sites.dataset, sites.warnings)
    return hashlib.sha256(repr(described).encode()).hexdigest()


def pack(value: Any, name_of: Callable[[Sites | Kept], str | None], *, canonical: bool = False) -> bytes:
    """Pickles `value`, with names in place of large values. Equal values pack equally if `canonical`."""

    class Packer(pickle.Pickler):
        def persistent_id(self, item: Any) -> str | None:
            return name_of(item) if isinstance(item, Sites | Kept) else None

    buffer = io.BytesIO()
    packer = Packer(buffer, pickle.HIGHEST_PROTOCOL)
    packer.fast = canonical  # the memo records which objects are shared, which equal values need not agree on
    packer.dump(value)
    return buffer.getvalue()


def unpack(data: bytes, held: Mapping[str, Any]) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, name: str) -> Any:
            return held[name]

    return Unpacker(io.BytesIO(data)).load()


def send(pipe: IO[bytes], kind: str, body: Any = None) -> None:
    pickle.dump((kind, body), pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def receive(pipe: IO[bytes]) -> tuple[str, Any]:
    """The next message, or ("closed", None) once the other process has gone."""
    try:
        return pickle.load(pipe)
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        return "closed", None
