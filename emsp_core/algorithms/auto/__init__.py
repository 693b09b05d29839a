"""The `auto` algorithm. docs/method.md explains it, proves its bounds and maps its steps to these files."""

from emsp_core.algorithms.auto.outer_loop import run

__all__ = ["run"]
