"""Selections of thousands of sites, where a working set would have to hold most of them. docs/method.md explains it."""

from emsp_core.algorithms.auto.throng.rounds import Throng

__all__ = ["Throng"]
