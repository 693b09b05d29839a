"""How many sites, and how far apart."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from emsp_core import InputError, Problem
from emsp_core.questions import estimate_widest
from emsp_ui.common import units
from emsp_ui.common.text import escape
from emsp_ui.explore import widgets
from emsp_ui.session import state
from emsp_ui.session.settings import LENGTHS, Rules, usual_count

_EXACT, _RANGE, _FREE = "Exactly", "Range", "Any"
_HEADROOM = 1.25  # the estimate is low, and the slider should reach the largest separation that works
_LARGEST_SHOWN = 1e300  # a link can ask for more, which would overflow the slider's range
_SEPARATION_RULES = {"pairwise": "Between chosen sites", "neighbourhood": "Around every candidate"}


@dataclass
class _Estimate:
    """The last estimate of the largest separation, and the sites and rules that it is for."""

    of: tuple[Any, ...] = field(default_factory=tuple)
    widest: float = 0.0


def separation() -> None:
    session, scale = state.current(), units.lengths()
    value = scale.shown(min(float(session.rules.get("separation", 0.0)), _LARGEST_SHOWN))
    top, step = slider_range(scale.shown(_widest()), value)
    decimals = max(0, -math.floor(math.log10(step)))
    widgets.bound(
        st.slider,
        "Least distance between sites",
        value,
        lambda new: session.change(separation=scale.meant(round(new, decimals + 6))),
        "separation",
        variant=(top, step, scale),
        min_value=0.0,
        max_value=top,
        step=step,
        format=f"%,.{decimals}f {scale.unit.replace('%', '%%')}",
        help="The separation. Without it, the most spread-out sites bunch together at the edges.",
    )


def slider_range(widest: float, value: float) -> tuple[float, float]:
    """A round top for the slider, and a round step that gives it 40 to 100 positions."""
    reach = max(_HEADROOM * widest, value) or 1.0
    power = 10.0 ** math.floor(math.log10(reach / 100))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if reach / (power * factor) <= 100)
    return max(float(f"{math.ceil(reach / step / 5) * step * 5:.12g}"), value), float(f"{step:.12g}")


def count() -> None:
    mode, session = _count_mode(), state.current()
    if mode == _EXACT:
        adding = any(name.startswith("existing") for name in session.rules)
        label = f"Number of {'new ' * adding}sites"
        widgets.bound(st.number_input, label, session.rules["count"], _set_count, "count", min_value=1, step=1)
    elif mode == _RANGE:
        fewest, most = st.columns(2)
        with fewest:
            widgets.rule(widgets.whole_number, "Fewest sites", "min_count")
        with most:
            widgets.rule(widgets.whole_number, "Most sites", "max_count", least=1)
    elif session.own_plan is None:
        st.caption("The number of sites is free: the other rules decide it.")


def count_mode() -> None:
    looks: dict[str, Any] = {"options": [_EXACT, _RANGE, _FREE], "required": True}
    widgets.bound(st.segmented_control, "How many sites", _count_mode(), _set_count_mode, "count-mode", **looks)


def exact_separation() -> None:
    session, scale = state.current(), units.lengths()
    widgets.number(
        scale.label("Exact separation"),
        scale.shown(float(session.rules.get("separation", 0.0))),
        lambda new: session.change(separation=scale.meant(new or 0.0)),
        "exact-separation",
        step=length_step(),
    )


def length_step() -> float:
    """In the unit that lengths are shown in."""
    return slider_range(units.lengths().shown(_widest()), 0)[1]


def measuring() -> None:
    session = state.current()
    if units.library_unit() == "km":
        looks: dict[str, Any] = {"options": units.KM_IN, "required": True}
        change = partial(setattr, session, "length_unit")
        widgets.bound(st.segmented_control, "Show lengths in", session.length_unit, change, "length-unit", **looks)
    if len(distances := _distances()) > 1:
        chosen = session.rules.get("distance", next(iter(distances)))
        looks = {"options": distances, "format_func": distances.get, "variant": distances}
        widgets.bound(st.radio, "Distance", chosen, _set_distance, "distance", **looks)
    widgets.rule(
        st.radio,
        "The separation holds",
        "separation_rule",
        "pairwise",
        options=_SEPARATION_RULES,
        format_func=_SEPARATION_RULES.get,
        help="Around every candidate is the paper's stricter form: no candidate may have two chosen sites this near.",
    )


def _set_count(count: int) -> None:
    session = state.current()
    session.change(count=count)
    session.leave_room()


def _count_mode() -> str:
    rules = state.current().rules
    return _EXACT if "count" in rules else _RANGE if rules.keys() & {"min_count", "max_count"} else _FREE


def _set_count_mode(mode: str) -> None:
    session = state.current()
    now = len(session.result.selected) if session.result else 0
    count = session.rules.get("count") or session.rules.get("max_count") or now or usual_count(session.sites)
    rules = {_EXACT: {"count": count}, _RANGE: {"min_count": max(1, count // 2), "max_count": count}, _FREE: {}}[mode]
    session.change(**(dict.fromkeys(("count", "min_count", "max_count")) | rules))


def _distances() -> dict[str, str]:
    sites, distances = state.current().sites, {}
    if sites.matrix is not None:
        distances["given"] = f"By travel, in {escape(sites.unit)}" if sites.travel else "As given in the file"
    if sites.geographic:
        distances["great-circle"] = "Straight, along the Earth"
    if sites.coordinates is not None:
        distances["euclidean"] = "Flat, in raw degrees" if sites.geographic else "Straight line"
    return distances


def _set_distance(distance: str) -> None:
    """Keeps the separation and the radius about the same length in the new unit."""
    session, before = state.current(), _widest()
    session.change(distance=None if distance == next(iter(_distances())) else distance)
    for name in LENGTHS:
        if isinstance(asked := session.rules.get(name), int | float) and before:
            session.change(**{name: float(f"{asked * _widest() / before:.2g}")})


def _widest() -> float:
    session, known = state.current(), state.page_state(_Estimate)
    sites, rules = session.sites, session.rules
    count = rules.get("count") or rules.get("min_count") or min(rules.get("max_count", 20), usual_count(sites), 20)
    if isinstance(count, str):
        count = usual_count(sites)
    simple: Rules = {"count": min(max(count, 2), len(sites)), "distance": rules.get("distance")}
    if known.of != (of := (sites.fingerprint, *simple.values())):
        try:
            known.widest = estimate_widest(Problem(sites, **simple))
        except InputError:  # the page reports it
            known.widest = 0.0
        known.of = of
    return known.widest
