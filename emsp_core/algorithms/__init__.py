"""Runs an algorithm on a problem: `auto`, or one of the published ones."""

from emsp_core.algorithms.catalogue import ALGORITHMS, CUTTING_PLANES, LP_TANGENTS, choose
from emsp_core.algorithms.running import Method, find_any, run

__all__ = ["ALGORITHMS", "CUTTING_PLANES", "LP_TANGENTS", "Method", "choose", "find_any", "run"]
