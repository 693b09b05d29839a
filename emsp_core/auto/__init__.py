"""The `auto` algorithm. docs/method.md explains it, proves its bounds and maps its steps to these files."""

from emsp_core.auto.branching import run

__all__ = ["run"]
