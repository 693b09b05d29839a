"""The curve of spread against the swept rule. Shape, not only colour, tells how much is proved of each point."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from emsp_core import Result
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.exports.sweeps import swept_label, swept_value
from emsp_ui.common.charts import BOUND, FOUND

_CROSS = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z"
_GREY = "#8b93a1"
_KINDS = {
    "optimal": ("Proved", "circle", FOUND),
    "feasible": ("Not proved", "triangle-up", BOUND),
    "infeasible": ("Impossible", _CROSS, "#d6336c"),
    "unknown": ("None found", "square", _GREY),
}


def curve_table(results: Sequence[Result], rule: str) -> pd.DataFrame:
    """One row for each point. Those without a selection sit on the axis, below all the others."""
    spreads = [result.objective for result in results if result.objective is not None] or [0.0]
    highest, room = max(spreads), (max(spreads) - min(spreads)) or 0.1 * max(spreads) or 1.0
    floor, top = min(spreads) - 0.12 * room, highest + 0.08 * room
    rows = [
        {
            "place": place,
            "value": swept_value(result, rule),
            "label": swept_label(result, rule),
            "spread": result.objective,
            "height": floor if result.objective is None else result.objective,
            "ceiling": min(result.bound, top) if result.status == "feasible" and result.bound else None,
            "kind": _KINDS[result.status][0],
            "verdict": wording.verdict(result),
            "total": words.distance(result.objective, result.unit),
            "loss": "–" if result.objective is None or not highest else words.percent(1 - result.objective / highest),
            "floor": floor,
            "top": top,
        }
        for place, result in enumerate(results)
    ]
    return pd.DataFrame(rows).astype({"spread": float, "ceiling": float})


def draw(
    results: Sequence[Result],
    rule: str,
    planned: Sequence[float],
    shown: int,
    on_click: Callable[[int], None],
    key: str,
    height: int,
) -> None:
    """`planned` holds all the values to come, so that the axis stays still while the curve fills in."""
    table = curve_table(results, rule)
    table["shown"] = table["place"] == shown

    def clicked() -> None:
        for point in st.session_state[key]["selection"].get("point") or ():
            on_click(int(point["place"]))

    spec = _spec(table, rule, results[0].unit, [*planned, *table["value"].dropna()] or [0.0])
    st.vega_lite_chart(table, spec, width="stretch", height=height, key=key, on_select=clicked)


def _spec(table: pd.DataFrame, rule: str, unit: str, values: Sequence[float]) -> dict[str, Any]:
    x_title = rule.capitalize() + (f" ({unit})" if rule == "separation" else "")
    x_scale = {"domain": [min(values), max(values)], "padding": 14, "nice": False, "zero": False}
    y_scale = {"domain": [table["floor"].iloc[0], table["top"].iloc[0]], "nice": False, "zero": False}
    x_axis = {"tickCount": 6, "labelExpr": "datum.value < 0 ? '' : datum.label"} | (
        {"tickMinStep": 1} if rule == "count" else {}
    )
    y_axis = {"tickCount": 6 if table["spread"].notna().any() else 0, "labelExpr": x_axis["labelExpr"]}

    def at(field: str) -> dict[str, Any]:
        title = f"Sum of distances ({unit})"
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
    notes = {"label": rule.capitalize(), "total": "Sum of distances", "loss": "Below the highest", "verdict": "Result"}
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
