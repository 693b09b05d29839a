"""The convergence charts. They are plain Vega-Lite, because Altair's checks take longer than a frame may.

charts.of_result(result)                                         # its goal if it has one, else its spread
charts.convergence(job.updates, title="Sites")                   # steps of the spread, or of a goal
charts.convergence({"auto": one.history, "Glover": other.history})   # overlaid
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from emsp_core.exports import palette
from emsp_core.rules import Aim
from emsp_core.search import GoalStep, Result, Step

FOUND, BOUND = palette.css(palette.ORANGE), palette.css(palette.BLUE)
_PROVED = 1e-7  # a log scale has no zero, so smaller gaps are drawn here
_SAME = 1e-6
_MOST_STEPS = 400
_LINES = ["Best found", "Proved limit"]
# Vega's own legend cannot wrap, and is cut off in a narrow column.
_KEY = (
    '<div class="emsp-legend"><span><i class="line" style="--c:{}"></i>Best found</span>'
    '<span><i class="line dashed" style="--c:{}"></i>Proved {}</span></div>'
)

Steps = Sequence[Step] | Sequence[GoalStep]
_SPREAD = "Total distance"


def of_result(result: Result, *, height: int = 360, at: float | None = None) -> None:
    if result.goal is not None and result.goal.history and (aim := result.question.aim) is not None:
        convergence(result.goal.history, height=height, at=at, title=goal_title(aim))
    else:
        convergence(result.history, height=height, at=at)


def goal_title(aim: Aim) -> str:
    return aim.title.partition(" ")[2].capitalize() + (f" ({aim.dial.unit})" if aim.dial.unit else "")


def convergence(
    histories: Steps | Mapping[str, Steps], *, height: int = 360, at: float | None = None, title: str = _SPREAD
) -> None:
    """Draws the best found and the bound, and under them the gap on a log scale. `at` marks a moment in seconds."""
    several = isinstance(histories, Mapping)
    steps = convergence_table(histories if isinstance(histories, Mapping) else {"": histories})
    steps["marked"], steps["last"] = steps["seconds"] == at, ~steps.duplicated("run", keep="last")
    colours = ("currentColor",) * 2 if several else (FOUND, BOUND)
    st.html(_KEY.format(*colours, "ceiling" if title == _SPREAD else "limit"))
    for spec, share in ((_values_spec(several, title), 0.58), (_gap_spec(several), 0.42)):
        st.vega_lite_chart(steps, spec, width="stretch", height=round(height * share))


def convergence_table(histories: Mapping[str, Steps]) -> pd.DataFrame:
    """One row for each step. The first, trivial bounds are left out of the values, as they would flatten the rest."""
    rows = [(run, s.seconds, *_found_and_bound(s)) for run, history in histories.items() for s in _thinned(history)]
    steps = pd.DataFrame(rows, columns=["run", "seconds", *_LINES]).astype(dict.fromkeys(["seconds", *_LINES], float))
    found, bound = (steps[line] for line in _LINES)
    steps["gap"] = ((bound - found) / found.where(found != 0)).abs().clip(lower=_PROVED)
    if found.notna().any():
        best = found.min() if (bound - found).sum() < 0 else found.max()  # a goal may be to go low
        widest_last = (bound.groupby(steps["run"]).last() - best).abs().max()
        room = max(2 * (found.max() - found.min()), 3 * widest_last, 0.1 * abs(best))
        steps[_LINES[1]] = bound.where((bound - best).abs() <= room)
        # Left to itself, the axis would stretch the rounding error between the two over its whole height.
        steps[_LINES[1]] = steps[_LINES[1]].mask((bound - found).abs() <= _SAME * abs(best), found)
    return steps


def _found_and_bound(step: Step | GoalStep) -> tuple[float | None, float | None]:
    return (step.value, step.bound) if isinstance(step, GoalStep) else (step.lower, step.upper)


def _thinned(history: Sequence[Step | GoalStep]) -> list[Step | GoalStep]:
    stride = len(history) // _MOST_STEPS + 1
    return [step for i, step in enumerate(history) if i % stride == 0 or step.selected or i == len(history) - 1]


def _values_spec(several: bool, title: str) -> dict[str, Any]:
    legend = {"title": None, "orient": "top", "offset": 4, "symbolSize": 110, "symbolStrokeWidth": 0}
    colour = {"field": "line", "scale": {"domain": _LINES, "range": [FOUND, BOUND]}, "legend": None}
    encoding = {
        "y": {
            "field": "value",
            "type": "quantitative",
            "scale": {"zero": False},
            "axis": _axis(title, ",.7~r"),
        },
        "color": {"field": "run", "legend": legend | {"columns": 2, "labelLimit": 320}} if several else colour,
        "strokeDash": {"field": "line", "scale": {"domain": _LINES, "range": [[1, 0], [5, 3]]}, "legend": None},
    }
    return _steps_spec(encoding, None, several) | {"transform": [{"fold": _LINES, "as": ["line", "value"]}]}


def _gap_spec(several: bool) -> dict[str, Any]:
    axis = _axis("Gap", "~%") | {"values": [1e-6, 1e-4, 1e-2, 1], "labelExpr": "format(datum.value, '.4~%')"}
    scale = {"type": "log", "domain": [_PROVED, 2], "clamp": True, "nice": False}
    encoding = {
        "y": {"field": "gap", "type": "quantitative", "scale": scale, "axis": axis},
        "color": {"field": "run", "legend": None} if several else {"value": "#8b93a1"},
    }
    return _steps_spec(encoding, "Seconds", several)


def _axis(title: str, number_format: str) -> dict[str, Any]:
    return {"title": title, "format": number_format, "tickCount": 4, "minExtent": 58, "titlePadding": 4}


def _steps_spec(encoding: dict[str, Any], time_title: str | None, several: bool) -> dict[str, Any]:
    time_axis = {"title": time_title, "tickCount": 3, "titlePadding": 4, "format": ",~f"}
    x = {"field": "seconds", "type": "quantitative", "axis": time_axis, "scale": {"nice": False}}
    tooltip = [
        {"field": "seconds", "type": "quantitative", "title": "Seconds", "format": ".2f"},
        *({"field": line, "type": "quantitative", "format": ",.7~r"} for line in _LINES),
        {"field": "gap", "type": "quantitative", "title": "Gap at most", "format": ".5~%"},
    ]
    line = {"type": "line", "interpolate": "step-after", "strokeWidth": 2}
    colour = encoding["color"]
    dot = {"type": "point", "filled": True, "size": 110 if several else 45, "opacity": 1}
    end = {"mark": dot, "transform": [{"filter": "datum.last"}]}
    looks = {"color": colour, "shape": colour} if several else {"color": colour}  # runs differ by more than colour
    moment = {"mark": {"type": "rule", "color": "#8b93a1"}, "transform": [{"filter": "datum.marked"}]}
    return {
        "padding": {"left": 2, "top": 4, "right": 8, "bottom": 2},
        "layer": [
            {"mark": line, "encoding": {"x": x, "tooltip": tooltip, **encoding}},
            end | {"encoding": {"x": x, "y": encoding["y"], "tooltip": tooltip, **looks}},
            moment | {"encoding": {"x": x}},
        ],
    }
