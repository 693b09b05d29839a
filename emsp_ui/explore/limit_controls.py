"""Capacity, budget, unit cost and score. A limit is an amount, or a share of its column's total."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from emsp_core import InputError
from emsp_core.common import words
from emsp_core.readers import random_amounts
from emsp_ui.common.text import escape
from emsp_ui.explore import columns, page, widgets
from emsp_ui.session import state
from emsp_ui.session.settings import Rules

_AMOUNT, _SHARE = "Amount", "% of total"
_LIMITS_OF = {
    "capacity": ("min_capacity", "max_capacity"),
    "cost": ("budget",),
    "unit_cost": (),
    "score": ("min_score",),
}
_WHOLE_RULES = (
    ("capacity", "min_capacity"),
    ("capacity", "max_capacity"),
    ("cost", "budget"),
    ("capacity", "min_capacity", "unit_cost", "budget"),
    ("score",),
    ("score", "min_score"),
)
_TOTALS = tuple(dict.fromkeys(name for group in _WHOLE_RULES for name in group))


def capacity() -> None:
    session, entered = state.current(), _entered()
    if not columns.amounts(session.sites) and not entered:
        st.caption("These sites have no column of numbers to add up.")
        st.button("Add made-up capacities and costs", on_click=_add_illustrative, wrap=True)
        return
    _column("Capacity column", "capacity", "Added up over the chosen sites.")
    if "capacity" in entered:
        _limits({"min_capacity": "At least", "max_capacity": "At most"}, entered["capacity"])


def cost() -> None:
    _column("Cost column", "cost", "What it costs to choose each site.")


def budget() -> None:
    if (entered := _entered()).keys() & {"cost", "unit_cost"}:
        _limits({"budget": "Budget"}, entered.get("cost"))


def running_cost() -> None:
    if "capacity" in (entered := _entered()):
        about = "Each site then handles a whole amount within its capacity, at this cost for each unit. "
        _column("Unit cost column", "unit_cost", about + "*At least* is the demand to meet.")
        if "unit_cost" in entered and "unit_cost" not in state.current().rules:
            st.caption("Unit costs count once there is a demand, under *At least*, and a budget.")


def score() -> None:
    _column("What each site is worth", "score", "A column that is added up over the chosen sites.", signed=True)


def least_score() -> None:
    if "score" in (entered := _entered()):
        _limits({"min_score": "Least total score"}, entered["score"], min_value=None)


def _entered() -> Rules:
    """The totals in force, and the halves of rules that wait for their other half."""
    session, waiting = state.current(), page.current().unfinished
    known = all(value in session.sites.table for name, value in waiting.items() if name in _LIMITS_OF)
    return (waiting if known else {}) | {name: session.rules[name] for name in _TOTALS if name in session.rules}


def _set(**changes: Any) -> None:
    """Puts in force what makes a whole rule. The rest waits, so that the app never makes up a limit."""
    session, explore = state.current(), page.current()
    entered = {name: value for name, value in (_entered() | changes).items() if value is not None}
    whole = {name for group in _WHOLE_RULES if set(group) <= entered.keys() for name in group}
    session.change(**(dict.fromkeys(_TOTALS) | {name: entered[name] for name in entered if name in whole}))
    explore.unfinished = {name: value for name, value in entered.items() if name not in whole}


def _set_one(name: str, value: Any) -> None:
    _set(**{name: value})


def _set_column(name: str, column: str | None) -> None:
    """A limit was meant for the column that it was typed for. A goal holds for any."""
    entered = _entered()
    limits = [limit for limit in _LIMITS_OF[name] if column is None or entered.get(limit) not in ("max", "min")]
    _set(**{name: column}, **dict.fromkeys(limits))


def _column(label: str, name: str, about: str, *, signed: bool = False) -> None:
    sites, chosen = state.current().sites, _entered().get(name)
    if offered := columns.offered(columns.amounts(sites, signed=signed), chosen):
        widgets.bound(
            st.selectbox,
            label,
            chosen,
            partial(_set_column, name),
            name,
            options=offered,
            index=None,
            format_func=columns.labeller(sites),
            placeholder="None",
            help=about,
        )


def _limits(labels: dict[str, str], column: str | None, **looks: Any) -> None:
    entered, total = _entered(), _total(column)
    share = any("%" in str(entered.get(name)) for name in labels)

    def set_limit(name: str, number: float | None) -> None:
        _set_one(name, f"{number:.12g}%" if share and number is not None else number)

    def set_kind(kind: str) -> None:
        for name in labels:
            number = _number(entered.get(name), total, kind == _SHARE)
            _set_one(name, f"{number:.6g}%" if kind == _SHARE and number is not None else number)

    for (name, label), place in zip(labels.items(), st.columns(len(labels)), strict=True):
        number = _number(entered.get(name), total, share)
        with place:
            title = f"{label} (%)" if share else label
            widgets.number(title, number, partial(set_limit, name), name, placeholder="No limit", **looks)
    if total and entered.keys() & labels.keys():
        widgets.bound(
            st.segmented_control,
            "Limits are given as",
            _SHARE if share else _AMOUNT,
            set_kind,
            f"kind-of-{next(iter(labels))}",
            options=[_AMOUNT, _SHARE],
            required=True,
            label_visibility="collapsed",
            width="stretch",
        )
    elif total and column is not None:
        _hint(column, total)


def _hint(column: str, total: float) -> None:
    session = state.current()
    text = f"All sites add up to {words.number(total)}"
    if session.result is not None:
        text += f", and the chosen ones to {words.number(session.sites.amounts(column)[session.result.indices].sum())}"
    st.caption(escape(f"Type a limit to make this a rule. {text}."))


def _number(limit: float | str | None, total: float, as_share: bool) -> float | None:
    if limit is None:
        return None
    is_share, number = "%" in str(limit), float(str(limit).strip().removesuffix("%"))
    if is_share == as_share:
        return number
    return float(f"{100 * number / total if as_share else number * total / 100:.6g}")


def _total(column: str | None) -> float:
    try:
        return 0.0 if column is None else float(state.current().sites.amounts(column).sum())
    except InputError:  # the page reports it
        return 0.0


def _add_illustrative() -> None:
    session = state.current()
    made_up = random_amounts(len(session.sites), np.random.default_rng(0))
    table = session.sites.table.assign(**{f"illustrative {name}": values for name, values in made_up.items()})
    session.use_sites(replace(session.sites, table=table, dataset=None), session.rules)
