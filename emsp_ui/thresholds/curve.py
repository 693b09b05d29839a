"""The curve of spread against the swept rule. Shape, not only colour, tells how much is proved of each point."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from emsp_core import Result
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.exports.sweeps import swept_value
from emsp_ui.common.charts import BOUND, FOUND
from emsp_ui.thresholds import axes
from emsp_ui.thresholds.axes import Measure

_CROSS = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z"
_GREY = "#8b93a1"
_KINDS = {
    "optimal": ("Proved", "circle", FOUND),
    "feasible": ("Not proved", "triangle-up", BOUND),
    "infeasible": ("Impossible", _CROSS, "#d6336c"),
    "unknown": ("None found", "square", _GREY),
}


def curve_table(results: Sequence[Result], rule: str, measure: Measure | None = None) -> pd.DataFrame:
    """One row for each point. Those without a selection sit on the axis, below all the others."""
    measure, across = measure or axes.measures(results, rule)[0], axes.scale_of(results[0].problem, rule)
    heights = [measure.scale.shown(measure.of(result)) for result in results]
    known = [height for height in heights if height is not None] or [0.0]
    room = (max(known) - min(known)) or 0.1 * abs(max(known)) or 1.0
    floor, top = min(known) - 0.12 * room, max(known) + 0.08 * room
    highest = max(result.objective or 0.0 for result in results)
    rows = []
    for place, (result, height) in enumerate(zip(results, heights, strict=True)):
        bound = measure.scale.shown(measure.bound(result)) if result.status == "feasible" else None
        loss = "–" if result.objective is None or not highest else words.percent(1 - result.objective / highest)
        rows.append(
            {
                "place": place,
                "value": across.shown(swept_value(result, rule)),
                "label": axes.label(result, rule),
                "spread": height,
                "height": floor if height is None else height,
                "ceiling": None if bound is None else min(max(bound, floor), top),
                "kind": _KINDS[result.status][0],
                "verdict": wording.verdict(result),
                "total": measure.scale.text(measure.of(result)),
                "loss": loss,
                "floor": floor,
                "top": top,
            }
        )
    return pd.DataFrame(rows).astype({"spread": float, "ceiling": float})


def draw(
    results: Sequence[Result],
    rule: str,
    measure: Measure,
    planned: Sequence[float],
    shown: int,
    on_click: Callable[[int], None],
    key: str,
    height: int,
) -> None:
    """`planned` holds all the values to come, so that the axis stays still while the curve fills in."""
    table = curve_table(results, rule, measure)
    table["shown"] = table["place"] == shown

    def clicked() -> None:
        for point in st.session_state[key]["selection"].get("point") or ():
            on_click(int(point["place"]))

    x_title = axes.scale_of(results[0].problem, rule).titled(axes.title(rule))
    spec = _spec(table, rule, x_title, measure, [*planned, *table["value"].dropna()] or [0.0])
    st.vega_lite_chart(table, spec, width="stretch", height=height, key=key, on_select=clicked)


def _axis(least: float, ticks: int) -> dict[str, Any]:
    """The padding may reach below 0, which gets no label unless a point is there too."""
    return {"tickCount": ticks, "format": ",~f"} | (
        {} if least < 0 else {"labelExpr": "datum.value < 0 ? '' : datum.label"}
    )


def _spec(table: pd.DataFrame, rule: str, x_title: str, measure: Measure, values: Sequence[float]) -> dict[str, Any]:
    x_scale = {"domain": [min(values), max(values)], "padding": 14, "nice": False, "zero": False}
    y_scale = {"domain": [table["floor"].iloc[0], table["top"].iloc[0]], "nice": False, "zero": False}
    x_axis = _axis(min(values), 6) | ({"tickMinStep": 1} if rule == "count" else {})
    y_axis = _axis(table["spread"].min(), 6 if table["spread"].notna().any() else 0)

    def at(field: str) -> dict[str, Any]:
        title = measure.scale.titled(measure.title)
        return {
            "x": {"field": "value", "type": "quantitative", "title": x_title, "scale": x_scale, "axis": x_axis},
            "y": {"field": field, "type": "quantitative", "title": title, "scale": y_scale, "axis": y_axis},
        }

    names, shapes, colours = zip(*(kind for kind in _KINDS.values() if kind[0] in set(table["kind"])), strict=True)
    legend = {"title": None, "orient": "top", "offset": 6, "symbolOpacity": 1}
    kinds = {
        "shape": {"field": "kind", "scale": {"domain": names, "range": shapes}, "legend": legend},
        "color": {"field": "kind", "scale": {"domain": names, "range": colours}, "legend": legend},
    }
    notes = {"label": axes.title(rule), "total": measure.title, "loss": "Spread below the highest", "verdict": "Result"}
    tooltip = [{"field": field, "title": title} for field, title in notes.items()]
    ring = {"type": "point", "size": 380, "color": _GREY, "strokeWidth": 2, "opacity": 1, "aria": False}
    target = {"type": "point", "size": 900, "filled": True, "opacity": 0.001, "cursor": "pointer"}
    return {
        "padding": {"left": 2, "top": 4, "right": 8, "bottom": 2},
        "layer": [
            {"mark": {"type": "line", "color": FOUND, "opacity": 0.6, "aria": False}, "encoding": at("spread")},
            {
                "mark": {"type": "rule", "color": BOUND, "strokeDash": [3, 2], "aria": False},
                "transform": [{"filter": "isValid(datum.ceiling)"}],
                "encoding": at("height") | {"y2": {"field": "ceiling"}},
            },
            {"mark": ring, "transform": [{"filter": "datum.shown"}], "encoding": at("height")},
            {
                "mark": {"type": "point", "filled": True, "size": 110, "opacity": 1, "aria": False},
                "encoding": at("height") | kinds,
            },
            {
                "mark": target,  # larger than the point, so that it is easy to hit
                "params": [{"name": "point", "select": {"type": "point", "fields": ["place"], "toggle": False}}],
                "encoding": at("height") | {"tooltip": tooltip},
            },
        ],
    }
