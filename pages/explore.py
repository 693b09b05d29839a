"""Explore: set the rules, and see the best selection on the map."""

from emsp_core import solve
from emsp_ui import charts, jobs, maps, state

session = state.current()
job = jobs.run("explore", solve, session.problem(), **session.options.keywords())


def draw() -> None:
    if job.value:
        maps.show_result(job.value, key="explore")
    charts.convergence(job.updates)


jobs.live(job, draw)
