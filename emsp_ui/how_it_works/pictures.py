"""The pictures on the How it works page, as SVG in colours that suit both the light and the dark theme."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from emsp_core import Sites
from emsp_core.search import Step
from emsp_ui.common.charts import BOUND, FOUND
from emsp_ui.how_it_works.example import HEIGHT, WIDTH

_GREY = "#7d8797"
_WIDE, _HIGH, _MARGIN = 440, 295, 17


def selection(sites: Sites, chosen: Sequence[str], *, lines: bool = True, separation: float = 0.0) -> str:
    """The candidates and the chosen, with the distances that are added up, or discs that may not overlap."""
    assert sites.coordinates is not None
    scale = min((_WIDE - 2 * _MARGIN) / WIDTH, (_HIGH - 2 * _MARGIN) / HEIGHT)
    points = sites.coordinates * scale + _MARGIN
    picked = points[sites.find(chosen)]
    parts = [_dot(point, separation * scale / 2, FOUND, 0.15) for point in picked]
    parts += [_line(pair, FOUND, 1, 0.45) for pair in combinations(picked, 2) if lines]
    return _svg(parts + [_dot(point, 3, _GREY, 0.7) for point in points] + [_dot(point, 7, FOUND) for point in picked])


def closing_in(rounds: Sequence[Step], shown: int) -> str:
    """The ceiling and the best found, over the first `shown` rounds."""
    values = np.array([(step.upper, step.lower) for step in rounds], float)
    across = np.linspace(40, _WIDE - 40, len(rounds))
    heights = np.interp(values, [values.min(), values.max()], [_HIGH - 60, 35])
    parts = [_text((across[i], _HIGH - 12), f"Round {i + 1}", _GREY, "middle") for i in (0, len(rounds) - 1)]
    parts.append(_line([(across[shown - 1], height) for height in heights[shown - 1]], _GREY, 8, 0.25))
    for side, (label, colour, shift) in enumerate((("Ceiling", BOUND, -13), ("Best found", FOUND, 24))):
        points = np.c_[across, heights[:, side]][:shown]
        parts += [_line(points, colour, 2.5), *(_dot(point, 4, colour) for point in points)]
        parts.append(_text((across[0] - 22, heights[0, side] + shift), label, colour))
    return _svg(parts)


def roof(touching: Sequence[float]) -> str:
    """A hill, and the lowest of the straight lines that touch it at these places between −1 and 1."""
    x = np.linspace(-1, 1, 201)
    ceiling = np.min([place * place - 2 * place * x for place in touching], axis=0)

    def placed(across: Sequence[float] | np.ndarray, height: Sequence[float] | np.ndarray) -> np.ndarray:
        return np.c_[_WIDE / 2 + 200 * np.array(across), 125 - 135 * np.array(height)]

    parts = [_line(placed(x, -x * x), _GREY, 3), _line(placed(x, ceiling), BOUND, 2.5)]
    parts += [_dot(point, 6, FOUND) for point in placed(touching, -np.square(touching))]
    peak = placed(x, ceiling)[ceiling.argmax()]
    parts += [_dot(peak, 5, BOUND), _text((peak[0], peak[1] - 13), "Ceiling", BOUND, "middle")]
    return _svg([*parts, _text((_WIDE / 2, _HIGH - 45), "Spread of every possible choice", _GREY, "middle")])


def _dot(point: Sequence[float], radius: float, colour: str, opacity: float = 1) -> str:
    return f'<circle cx="{point[0]:.1f}" cy="{point[1]:.1f}" r="{radius:.1f}" fill="{colour}" opacity="{opacity}"/>'


def _line(points: Sequence[Sequence[float]] | np.ndarray, colour: str, width: float, opacity: float = 1) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}" opacity="{opacity}"/>'


def _text(point: Sequence[float], words: str, colour: str, anchor: str = "start") -> str:
    return f'<text x="{point[0]:.1f}" y="{point[1]:.1f}" fill="{colour}" text-anchor="{anchor}">{words}</text>'


def _svg(parts: list[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDE} {_HIGH}" style="font:14px sans-serif">'
        f'<rect width="{_WIDE}" height="{_HIGH}" rx="8" fill="{_GREY}" opacity="0.1"/>{"".join(parts)}</svg>'
    )
