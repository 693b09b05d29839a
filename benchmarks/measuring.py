"""What the benchmarks share: peak memory, and tables in Markdown."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

Table = Iterator[tuple[Any, ...]]
"""A header, then rows."""


def print_table(table: Table) -> None:
    for number, row in enumerate(table):
        line = "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        print(line if number else f"\n{line}\n|---{'|--:' * (len(row) - 1)}|", flush=True)


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return psutil.Process().memory_info().rss / 2**20  # elsewhere, only the size at the end
