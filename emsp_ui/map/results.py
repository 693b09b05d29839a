"""A result on the map: the chosen sites, and all that explains why they are where they are."""

import numpy as np

from emsp_core import Result
from emsp_core.common import words
from emsp_core.common.arrays import Floats
from emsp_core.exports import layout, palette
from emsp_ui.common.units import KM_IN
from emsp_ui.map.drawing import Drawing, Marks
from emsp_ui.map.geometry import layout_of
from emsp_ui.map.symbols import Symbol


def draw(drawing: Drawing, result: Result, length_unit: str, small: bool) -> None:
    problem, sites = result.problem, result.problem.sites
    on_sphere = sites.geographic and problem.distance != "euclidean"
    chosen = reaching = layout_of(sites).points[result.indices]
    radius = 3.5 if small else 5.0

    _mark_chosen(drawing, result, radius, named=not small)
    if (existing := problem.existing_sites) is not None:
        marks = Marks("Existing", existing.ids.tolist(), palette.EXISTING, radius=radius)
        reaching = np.vstack([chosen, drawing.mark_others(existing, marks)])
    included, excluded = (sites.ids[mask].tolist() for mask in (problem.included, problem.excluded))
    drawing.mark(Marks("Always included", included, palette.INCLUDED, hollow=True, radius=8, shape="diamond"))
    drawing.mark(Marks("Excluded", excluded, palette.EXCLUDED, radius=4.5, shape="cross"), under=True)
    if (ends := layout.closest_ends(result, layout_of(sites).given)) is not None:
        drawing.join(ends, on_sphere, "Closest pair")

    if layout.discs_are_true(problem):
        if reach := layout.cover_radius(result):
            length = words.distance(reach / KM_IN[length_unit], length_unit) if on_sphere else words.number(reach)
            symbol = Symbol(palette.COVERED, radius=7, opacity=0.12, dashed=True)
            drawing.add_discs(reaching, reach, on_sphere, symbol, f"Within {length}")
        elif not isinstance(problem.separation, str):  # two discs around each site are one too many to read
            symbol = Symbol(palette.CHOSEN, radius=7, opacity=0.16)
            label = "Half the separation: discs never overlap"
            drawing.add_discs(chosen, problem.separation / 2, on_sphere, symbol, label)
    if (covered := result.covered_places) is not None:
        drawing.cover(problem.places, covered)


def _mark_chosen(drawing: Drawing, result: Result, radius: float, named: bool) -> None:
    label = "Chosen" if result.problem.existing_sites is None else "Chosen, new"
    meaning, amounts = _amounts(result)
    if amounts is None:
        drawing.mark(Marks(label, result.selected, radius=radius, named=named))
    else:
        radii = (0.7 if len(amounts) > 200 else 1) * (3.5 + 7 * np.sqrt(amounts / (amounts.max(initial=0) or 1)))
        notes = [f"{label} · {meaning} {amount:,.10g}" for amount in amounts]
        drawing.mark(Marks(f"{label}, sized by {meaning}", result.selected, named=named), radii, notes)


def _amounts(result: Result) -> tuple[str, Floats | None]:
    if result.throughput is not None:
        return "throughput", np.array([result.throughput[site] for site in result.selected], float)
    if result.problem.capacity is not None:
        return result.problem.capacity, result.problem.capacities[result.indices]
    return "", None
