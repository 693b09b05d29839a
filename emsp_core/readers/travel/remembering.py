"""What all kinds of `Travel` share: they work a block out once, and tell how far they are."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.common.clock import Stopped
from emsp_core.readers.matrices import check_pair_count
from emsp_core.sites import Sites

_BLOCKS_KEPT = 6


@dataclass(frozen=True)
class Progress:
    on_progress: Callable[[str, float], None] | None = None
    """Is told what is being done, and the share of it that is finished."""
    stop: Callable[[], bool] | None = None

    def report(self, doing: str, share: float) -> None:
        """Raises `Stopped` if the user has asked for that."""
        if self.stop and self.stop():
            raise Stopped
        if self.on_progress:
            self.on_progress(doing, share)


class Remembering(ABC):
    def __init__(self) -> None:
        self._blocks: dict[tuple[str, str], Floats] = {}

    def between(
        self,
        origins: Sites,
        targets: Sites,
        *,
        on_progress: Callable[[str, float], None] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> Floats:
        key, blocks = (origins.fingerprint, targets.fingerprint), self._blocks
        if key[::-1] in blocks:
            return blocks[key[::-1]].T.copy()
        if key not in blocks:
            check_pair_count(len(origins), len(targets))
            if not len(origins) or not len(targets):
                return np.zeros((len(origins), len(targets)))
            block = self._work_out(origins, targets, Progress(on_progress, stop))
            # A new dict, because another thread may be reading or pickling the old one.
            self._blocks = blocks = dict([*self._blocks.items(), (key, block)][-_BLOCKS_KEPT:])
        return blocks[key].copy()

    @abstractmethod
    def _work_out(self, origins: Sites, targets: Sites, progress: Progress) -> Floats: ...


def digest_of(*parts: Any) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()
