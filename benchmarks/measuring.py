"""What the benchmarks share: timing, peak memory, and tables in Markdown."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import psutil

Table = Iterator[tuple[Any, ...]]
"""A header, then rows."""


Value = TypeVar("Value")


def timed(work: Callable[[], Value]) -> tuple[float, Value]:
    """The seconds that the work takes, and its value. Short runs count with the median of three."""
    seconds: list[float] = []
    while len(seconds) < 3 and sum(seconds) < 3:
        start, value = time.perf_counter(), work()
        seconds.append(time.perf_counter() - start)
    return median(seconds), value


def print_table(table: Table) -> None:
    for number, row in enumerate(table):
        line = "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        print(line if number else f"\n{line}\n|---{'|--:' * (len(row) - 1)}|", flush=True)


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return psutil.Process().memory_info().rss / 2**20  # elsewhere, only the size at the end
