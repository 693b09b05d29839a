"""The report's two charts, as shapes in page coordinates. Altair would need a script or a renderer to draw them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.exports.sweeps import swept_value
from emsp_core.search import Result

LEFT, RIGHT, TOP, BOTTOM = 86, 880, 26, 216


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    start: float
    end: float

    @classmethod
    def over(cls, title: str, values: Sequence[float], start: float, end: float, margin: float = 0.0) -> "Axis":
        low, high = min(values), max(values)
        room = margin * (high - low) if high - low > 1e-9 * high else 0.05 * high or 1.0
        return cls(title, max(low - room, 0.0), high + room, start, end)

    def place(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + min(share, 10) * (self.end - self.start), 1)

    def ticks(self) -> list[tuple[float, str]]:
        span = self.high - self.low
        power = 10.0 ** math.floor(math.log10(span / 6))
        step = next(power * factor for factor in (1, 2, 5, 10, 20) if span / (power * factor) <= 6)
        values = [step * index for index in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        return [(self.place(value), words.number(value, 10)) for value in values]


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    solid: str
    dashed: str = ""
    marks: Sequence[tuple[float, float, str]] = ()
    """Positions, each with its kind: proved, open, infeasible or unknown."""


def convergence(result: Result) -> Chart | None:
    """The best found and the proved bound against time."""
    lowers = [(step.seconds, step.lower) for step in result.history if step.lower is not None]
    uppers = [(step.seconds, step.upper) for step in result.history if step.upper is not None]
    if not lowers or not uppers:
        return None
    end, best = result.history[-1].seconds, lowers[-1][1]
    # The first bounds are far too high to share a scale with the rest, so they come in from above.
    near = [value for _, value in uppers if value <= 1.25 * best] or [uppers[-1][1]]
    x = Axis.over("Seconds", [0, end], LEFT, RIGHT, 0.02)
    y = Axis.over(f"Sum of distances ({result.unit})", [lowers[0][1], best, *near], BOTTOM, TOP, 0.12)
    mark = (x.place(end), y.place(best), _kind(result))
    return Chart(x, y, _stairs(lowers, end, x, y), _stairs(uppers, end, x, y), [mark])


def sweep_curve(results: Sequence[Result], rule: str) -> Chart | None:
    """The spread against the rule that varies. Points with no selection sit on the axis."""
    points = [(value, result) for result in results if (value := swept_value(result, rule)) is not None]
    points.sort(key=lambda point: point[0])
    solved = [(value, result.objective) for value, result in points if result.objective is not None]
    if not solved:
        return None
    unit = results[0].unit
    title = f"Separation ({unit})" if rule == "separation" else rule.capitalize()
    x = Axis.over(title, [value for value, _ in points], LEFT, RIGHT, 0.02)
    y = Axis.over(f"Sum of distances ({unit})", [spread for _, spread in solved], BOTTOM, TOP, 0.12)
    line = "M" + " ".join(f"{x.place(value)},{y.place(spread)}" for value, spread in solved)
    marks = [
        (x.place(value), BOTTOM if result.objective is None else y.place(result.objective), _kind(result))
        for value, result in points
    ]
    return Chart(x, y, line, marks=marks)


def _kind(result: Result) -> str:
    return result.status if not result.selected else "proved" if wording.is_proved_best(result) else "open"


def _stairs(points: Sequence[tuple[float, float]], end: float, x: Axis, y: Axis) -> str:
    steps = dict.fromkeys(f"H{x.place(seconds)}V{y.place(value)}" for seconds, value in points[1:])
    return f"M{x.place(points[0][0])} {y.place(points[0][1])}{''.join(steps)}H{x.place(end)}"
