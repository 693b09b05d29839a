"""The report's charts, as shapes in page coordinates. Altair would need a script or a renderer to draw them."""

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
        room = margin * (high - low) if high - low > 1e-9 * abs(high) else 0.05 * abs(high) or 1.0
        return cls(title, low - room if low < 0 else max(low - room, 0.0), high + room, start, end)

    def place(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + min(max(share, -10), 10) * (self.end - self.start), 1)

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


def goal_progress(result: Result) -> Chart | None:
    """The goal's best value and its proved bound against time."""
    goal, aim = result.goal, result.question.aim
    if goal is None or aim is None:
        return None
    values = [(step.seconds, step.value) for step in goal.history if step.value is not None]
    bounds = [
        (step.seconds, step.bound) for step in goal.history if step.bound is not None and math.isfinite(step.bound)
    ]
    if not values or not bounds:
        return None
    end, best = goal.history[-1].seconds, values[-1][1]
    near = [bound for _, bound in bounds if abs(bound - best) <= abs(best)] or [bounds[-1][1]]
    x = Axis.over("Seconds", [0, end], LEFT, RIGHT, 0.02)
    y = Axis.over(_titled(aim.title.partition(" ")[2], aim.dial.unit), [values[0][1], best, *near], BOTTOM, TOP, 0.12)
    mark = (x.place(end), y.place(best), "proved" if goal.proved else "open")
    return Chart(x, y, _stairs(values, end, x, y), _stairs(bounds, end, x, y), [mark])


def sweep_curve(results: Sequence[Result], rule: str) -> Chart | None:
    """The spread against the rule that varies. Points with no selection sit on the axis."""
    if not results:
        return None
    dial = results[0].problem.dial(rule)
    points = [(value, result) for result in results if (value := swept_value(result, rule)) is not None]
    return _curve(_titled(dial.name, dial.unit), points)


def spread_against_coverage(results: Sequence[Result]) -> Chart | None:
    """What each point of a sweep covers, if that varies, and the spread that is left."""
    points = [(100 * result.covered_share, result) for result in results if result.covered_share is not None]
    return _curve("Covered (%)", points) if len({share for share, _ in points}) > 1 else None


def _curve(title: str, points: list[tuple[float, Result]]) -> Chart | None:
    points = sorted(points, key=lambda point: point[0])
    solved = [(value, result.objective) for value, result in points if result.objective is not None]
    if not solved:
        return None
    x = Axis.over(title, [value for value, _ in points], LEFT, RIGHT, 0.02)
    y = Axis.over(f"Sum of distances ({points[0][1].unit})", [spread for _, spread in solved], BOTTOM, TOP, 0.12)
    line = "M" + " ".join(f"{x.place(value)},{y.place(spread)}" for value, spread in solved)
    marks = [
        (x.place(value), BOTTOM if result.objective is None else y.place(result.objective), _kind(result))
        for value, result in points
    ]
    return Chart(x, y, line, marks=marks)


def _titled(name: str, unit: str) -> str:
    return name[0].upper() + name[1:] + (f" ({unit})" if unit else "")


def _kind(result: Result) -> str:
    return result.status if not result.selected else "proved" if wording.is_proved_best(result) else "open"


def _stairs(points: Sequence[tuple[float, float]], end: float, x: Axis, y: Axis) -> str:
    steps = dict.fromkeys(f"H{x.place(seconds)}V{y.place(value)}" for seconds, value in points[1:])
    return f"M{x.place(points[0][0])} {y.place(points[0][1])}{''.join(steps)}H{x.place(end)}"
