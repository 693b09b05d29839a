"""The problem as it stands, ½⟨Qx,x⟩, handed to a solver that takes a quadratic objective."""

from dataclasses import replace

from emsp_core.algorithms.published.model import Model
from emsp_core.search import Search


def run(search: Search) -> None:
    model = Model(search)
    if model.largest_selection(within=model.most) is None or model.finished:  # any selection, to scale the gap by
        return
    distances = model.matrix()
    model.solve_exactly(lambda: replace(model.linear_part(), quadratic=distances), lambda point: point)
