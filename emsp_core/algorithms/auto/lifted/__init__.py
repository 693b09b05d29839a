"""A semidefinite bound for distances that no plane or sphere explains. docs/any-matrix.md has its proof."""

from emsp_core.algorithms.auto.lifted.lifting import Lifting

__all__ = ["Lifting"]
