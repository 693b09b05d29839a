"""The map: faint candidates under the chosen sites, on an offline basemap or on plain axes.

maps.show_result(result, key="chosen", on_click=pick, on_area=offer)           # pick(id), offer(ids)
maps.show_result(result, key=f"plan-{i}", group="plans")                       # maps that move together
maps.show_result(result, key=f"small-{i}", size=(300, 220), legend=False)      # a small multiple
maps.show_sites(sites, key="preview", look=maps.Look(colour_by="status"))      # only the candidates
maps.show_sites(sites, key="change", marks=[maps.Marks("Kept", kept_ids), maps.Marks("Added", ids, maps.GREEN),
                                            maps.Marks("Dropped", other_ids, maps.VIOLET, hollow=True)])

A map keeps the user's zoom for as long as its key and its sites stay the same. Browsers allow about 16 on a page.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from emsp_core import Result, Sites
from emsp_core.common import words
from emsp_core.exports import palette
from emsp_core.exports.palette import BLUE, GREEN, GREY, ORANGE, VIOLET
from emsp_ui.map import layers, results, serving
from emsp_ui.map.drawing import Drawing, Marks
from emsp_ui.map.geometry import layout_of
from emsp_ui.map.looks import MOST_DETAILS, Look
from emsp_ui.session import state

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "VIOLET", "Look", "Marks", "show_result", "show_sites"]
OnClick = Callable[[str], None]
OnArea = Callable[[tuple[str, ...]], None]


@dataclass
class _Style:
    """The user's choices in the Style panel, which hold for all of a session's maps."""

    look: Look = field(default_factory=Look)


def show_sites(
    sites: Sites,
    *,
    key: str,
    marks: Sequence[Marks] = (),
    size: tuple[int, int] = (700, 440),
    legend: bool = True,
    group: str | None = None,
    look: Look | None = None,
    on_click: OnClick | None = None,
    on_area: OnArea | None = None,
) -> None:
    """Draws the candidates and any marked sites.

    The map is as wide as its container, and at most `size[1]` pixels high. Maps of one `group` move together.
    `look` fixes the colours, sizes and tooltips; without it a map with a legend lets the user choose them.
    `on_click` is given a clicked candidate's id. With `on_area` the user can draw a box or an area, and it is given
    the ids of all candidates inside, which may be none.
    """
    _show(_drawing(sites, look, legend), key, marks, size[1], legend, group, look is None, on_click, on_area)


def show_result(
    result: Result,
    *,
    key: str,
    marks: Sequence[Marks] = (),
    size: tuple[int, int] = (700, 440),
    legend: bool = True,
    group: str | None = None,
    look: Look | None = None,
    on_click: OnClick | None = None,
    on_area: OnArea | None = None,
) -> None:
    """As `show_sites`, with the chosen, existing and fixed sites, the discs, the closest pair and the coverage."""
    drawing = _drawing(result.problem.sites, look, legend)
    results.draw(drawing, result, state.current().length_unit, small=size[1] < 300)
    _show(drawing, key, marks, size[1], legend, group, look is None, on_click, on_area)


def _drawing(sites: Sites, look: Look | None, legend: bool) -> Drawing:
    """With no legend to explain colours and sizes, the candidates stay plain."""
    chosen = state.page_state(_Style).look
    return Drawing(
        sites, (look or (chosen if legend else replace(chosen, colour_by=None, size_by=None))).suited_to(sites)
    )


def _show(
    drawing: Drawing,
    key: str,
    marks: Sequence[Marks],
    height: int,
    legend: bool,
    group: str | None,
    restylable: bool,
    on_click: OnClick | None,
    on_area: OnArea | None,
) -> None:
    for some in marks:
        drawing.mark(some)
    session, sites = state.current(), drawing.sites
    token = sites.fingerprint[:12]
    panel = asdict(drawing.look) | {"columns": list(sites.table.columns), "mostDetails": MOST_DETAILS}
    scene = drawing.scene(session.length_unit) | {
        "key": key,
        "token": token,
        "group": group,
        "height": height,
        "description": f"Map of {words.counted(len(sites), 'candidate site')}",
        "palette": {"light": palette.LIGHT, "dark": palette.DARK, "shapes": palette.SHAPES},
        "basemap": layers.offline_basemap() if sites.geographic else None,
        "tiles": layers.street_tiles() if sites.geographic and session.tiles else None,
        "panel": panel if legend and restylable else None,
        "clickable": on_click is not None,
        "drawable": on_area is not None,
    }
    if not legend:
        scene["legend"] = []

    # An event names the sites that it was about, as others may have taken their place while it was on its way.
    def clicked(event: dict[str, Any]) -> None:
        if on_click and event["token"] == token:
            on_click(event["id"])

    def drawn(event: dict[str, Any]) -> None:
        if on_area and event["token"] == token:
            on_area(tuple(sites.ids[layout_of(sites).inside(np.array(event["ring"], float))].tolist()))

    serving.mount(scene, key, click=clicked, area=drawn, look=_restyle)


def _restyle(event: dict[str, Any]) -> None:
    look = Look(event["colour_by"], event["size_by"], tuple(event["details"]), bool(event["labels"]))
    state.page_state(_Style).look = look
