"""Capacity, budget and unit cost. A limit is an amount, or a share of its column's total."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from emsp_core import InputError
from emsp_core.readers.generate import random_amounts
from emsp_ui.explore import columns, widgets
from emsp_ui.session import state

_AMOUNT, _SHARE = "Amount", "% of total"


def draw() -> None:
    session = state.current()
    rules, suitable = session.rules, columns.amounts(session.sites)
    if not suitable and not rules.keys() & {"capacity", "cost"}:
        st.caption("These sites have no column of numbers to add up.")
        st.button("Add made-up capacities and costs", on_click=_add_illustrative, wrap=True)
        return
    _column("Capacity column", "capacity", suitable, _set_capacity, "Added up over the chosen sites.")
    if "capacity" in rules:
        _limits({"min_capacity": "At least", "max_capacity": "At most"}, rules["capacity"])
    _column("Cost column", "cost", suitable, _set_cost, "What it costs to choose each site.")
    if rules.keys() & {"cost", "unit_cost"}:
        _limits({"budget": "Budget"}, rules.get("cost"))
    if "capacity" in rules:
        about = "Each site then handles a whole amount within its capacity, at this cost for each unit. "
        _column("Unit cost column", "unit_cost", suitable, _set_unit_cost, about + "*At least* is the demand to meet.")


def _column(label: str, name: str, suitable: list[str], change: Callable[[str | None], None], about: str) -> None:
    session = state.current()
    chosen = session.rules.get(name)
    widgets.bound(
        st.selectbox,
        label,
        chosen,
        change,
        name,
        options=columns.offered(suitable, chosen),
        index=None,
        format_func=columns.labeller(session.sites),
        placeholder="None",
        help=about,
    )


def _limits(labels: dict[str, str], column: str | None) -> None:
    session, total = state.current(), _total(column)
    share = bool(total) and any("%" in str(session.rules.get(name)) for name in labels)

    def set_limit(name: str, number: float | None) -> None:
        session.change(**{name: f"{number:.12g}%" if share and number is not None else number})

    def set_kind(kind: str) -> None:
        for name in labels:
            number = _number(session.rules.get(name), total, kind == _SHARE)
            session.change(**{name: f"{number:.6g}%" if kind == _SHARE and number is not None else number})

    for (name, label), place in zip(labels.items(), st.columns(len(labels)), strict=True):
        number = _number(session.rules.get(name), total, share)
        with place:
            widgets.bound(
                partial(st.number_input, value=None),
                f"{label} (%)" if share else label,
                number,
                partial(set_limit, name),
                name,
                min_value=0.0,
                step=1.0,
                format="%.10g",
                placeholder="No limit",
            )
    if total:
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


def _typical(column: str | None, factor: float = 1.0) -> float:
    """About what a selection of the present size adds up to: a first limit that matters, but can be met."""
    session = state.current()
    n = len(session.sites)
    count = session.rules.get("count") or session.rules.get("max_count") or max(n / 5, 2)
    return float(f"{factor * _total(column) * min(count, n) / n:.2g}")


def _set_capacity(column: str | None) -> None:
    session = state.current()
    _set_unit_cost(None)
    session.change(capacity=column, min_capacity=None, max_capacity=None)
    if column is not None:
        limit = "min_capacity" if "count" in session.rules or "budget" in session.rules else "max_capacity"
        session.change(**{limit: _typical(column, 0.8)})


def _set_cost(column: str | None) -> None:
    state.current().change(cost=column)
    _reset_budget()


def _set_unit_cost(column: str | None) -> None:
    session = state.current()
    if column != session.rules.get("unit_cost"):
        session.change(unit_cost=column)
        if column is not None and "min_capacity" not in session.rules:
            session.change(min_capacity=_typical(session.rules["capacity"], 0.8), max_capacity=None)
        _reset_budget()


def _reset_budget() -> None:
    session = state.current()
    rules = session.rules
    demand = _number(rules.get("min_capacity"), _total(rules.get("capacity")), as_share=False) or 0.0
    handling = demand * _total(rules.get("unit_cost")) / len(session.sites)
    budget = float(f"{_typical(rules.get('cost'), 0.9) + handling:.2g}")
    session.change(budget=budget if rules.keys() & {"cost", "unit_cost"} else None)


def _add_illustrative() -> None:
    session = state.current()
    made_up = random_amounts(len(session.sites), np.random.default_rng(0))
    table = session.sites.table.assign(**{f"illustrative {name}": values for name, values in made_up.items()})
    session.use_sites(replace(session.sites, table=table, dataset=None), session.rules)
