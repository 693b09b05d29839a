"""The benchmark's figures, as plain SVG that opens anywhere without a network."""

import math

import pandas as pd

from benchmarks.paper_plan import SETUPS

_COLOURS = {
    "repeated-ilp": "#1c7ed6",
    "forced-cardinality": "#2f9e44",
    "glover": "#ae3ec9",
    "quadratic": "#495057",
    "auto": "#e8590c",
}
_DASHES = {"all": "2 3", "root": "7 4"}  # as in the paper's figures
_LEFT, _RIGHT, _TOP, _BOTTOM = 55, 555, 45, 325
_FASTEST = 0.01


def profile(title: str, runs: pd.DataFrame) -> str:
    """For each setup, the share of its runs that were proved within each time."""
    longest = max(runs.time_limit.max(), runs.seconds.max(), 1)

    def across(seconds: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * math.log(max(seconds / _FASTEST, 1)) / math.log(longest / _FASTEST)

    def up(share: float) -> float:
        return _BOTTOM - share * (_BOTTOM - _TOP)

    parts = [_text(_LEFT, 24, title), _text((_LEFT + _RIGHT) / 2, _BOTTOM + 40, "Seconds", "middle")]
    for power in range(-2, math.floor(math.log10(longest)) + 1):
        x = across(10**power)
        parts += [_path(f"M{x:.1f} {_TOP}V{_BOTTOM}"), _text(x, _BOTTOM + 18, f"{10**power:g}", "middle")]
    for share in (0, 0.25, 0.5, 0.75, 1):
        parts += [_path(f"M{_LEFT} {up(share)}H{_RIGHT}"), _text(_LEFT - 6, up(share) + 4, f"{share:.0%}", "end")]
    for place, setup in enumerate(setup for setup in SETUPS if str(setup) in set(runs.setup)):
        own, y = runs[runs.setup == str(setup)], _TOP + 8 + 22 * place
        times = enumerate(sorted(own.seconds[own.proved]), 1)
        steps = "".join(f"H{across(seconds):.1f}V{up(solved / len(own)):.1f}" for solved, seconds in times)
        line = f"M{_LEFT} {_BOTTOM}{steps}H{_RIGHT}M{_RIGHT + 15} {y}h30"
        parts.append(_path(line, _COLOURS[setup.algorithm], 2, _DASHES.get(setup.lp_tangents or "", "none")))
        parts.append(_text(_RIGHT + 52, y + 4, str(setup)))
    return _svg(780, _BOTTOM + 55, parts)


def bars(means: pd.DataFrame) -> str:
    """One panel of bars for each column, with a row for each set, solver and setup."""
    parts = [_text(250, 50 + 20 * row, " ".join(labels), "end") for row, labels in enumerate(means.index)]
    for panel, column in enumerate(means.columns):
        left = 260 + 190 * panel
        parts.append(_text(left, 24, column.replace("_", " ").replace("lp", "LP")))
        for row, ((*_, setup), value) in enumerate(means[column].items()):
            length = 130 * value / (means[column].max() or 1)
            parts.append(_path(f"M{left} {46 + 20 * row}h{length:.1f}", _COLOURS[setup.split()[0]], 13))
            parts.append(_text(left + length + 5, 50 + 20 * row, f"{value:g}"))
    return _svg(840, 50 + 20 * len(means), parts)


def _path(steps: str, colour: str = "#dee2e6", width: int = 1, dashes: str = "none") -> str:
    return f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"/>'


def _text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{words}</text>'


def _svg(width: int, height: int, parts: list[str]) -> str:
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif"'
    return "\n".join(
        [f'{opening} font-size="13">', '<rect width="100%" height="100%" fill="white"/>', *parts, "</svg>"]
    )
