"""Copies of pages' state that later changes cannot reach. Sites, results and tables never change, so are shared."""

import copy
import sys
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")
_BYTES_PER_TEXT = 60


def copied(value: T) -> T:
    """Copies dataclasses that are not frozen, and dicts, lists and sets. Two names for one thing stay so."""
    copies: dict[int, Any] = {}

    def visit(item: Any) -> Any:
        if id(item) in copies:
            return copies[id(item)]
        if not (isinstance(item, dict | list | set) or _is_changeable_record(item)):
            return item
        twin = copies[id(item)] = copy.copy(item)
        if isinstance(twin, dict):
            twin.update({key: visit(part) for key, part in twin.items()})
        elif isinstance(twin, list):
            twin[:] = map(visit, twin)
        elif not isinstance(twin, set):
            for field in fields(twin):
                setattr(twin, field.name, visit(getattr(twin, field.name)))
        return twin

    result: T = visit(value)
    return result


def weights(value: Any) -> dict[int, int]:
    """About how many bytes each object within a value holds, by its `id`, so that what is shared counts once."""
    found: dict[int, int] = {}
    waiting = [value]
    while waiting:
        if id(item := waiting.pop()) in found:
            continue
        found[id(item)] = _own_bytes(item)
        if is_dataclass(item) and not isinstance(item, type):
            waiting += [getattr(item, field.name) for field in fields(item)]
        elif isinstance(item, Mapping):
            waiting += list(item.values())
        elif isinstance(item, list | tuple) and item and not isinstance(item[0], str | float):
            waiting += item
    return found


def _own_bytes(item: Any) -> int:
    if isinstance(item, np.ndarray):
        return item.nbytes + (_BYTES_PER_TEXT * item.size if item.dtype == object else 0)
    if isinstance(item, pd.DataFrame | pd.Series):
        return _BYTES_PER_TEXT * int(item.size) // 2  # texts and numbers; an exact count would read every cell
    return sys.getsizeof(item)


def _is_changeable_record(item: Any) -> bool:
    params = getattr(type(item), "__dataclass_params__", None)
    return params is not None and not params.frozen
