"""Checks on the numbers that a program passes in."""

from numbers import Real
from typing import Any

from emsp_core.errors import InputError


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not value < 1e18 or value < least or value % 1:
        raise InputError(f"The {name} must be a whole number of at least {least}, not {value!r}.")
    return int(float(value))
