"""Coverage: how far a site reaches, which places count, and how much of them must be reached."""

from contextlib import suppress

import streamlit as st

from emsp_core import InputError, Problem, Sites
from emsp_core.rules import is_share
from emsp_ui.common import units
from emsp_ui.common.text import escape
from emsp_ui.explore import columns, entry, page, spacing_controls, widgets
from emsp_ui.session import state
from emsp_ui.session.settings import usual_count, usual_length


def radius() -> None:
    scale, value = units.lengths(), state.current().rules.get("cover_radius")
    widgets.number(
        scale.label("A site covers places within"),
        None if value is None else scale.shown(value),
        lambda new: _set_radius(None if new is None else scale.meant(new)),
        "cover_radius",
        step=spacing_controls.length_step(),
        placeholder="No radius",
        help="Alone, this only measures. To insist on coverage, set how much to cover at least.",
    )


def least() -> None:
    rules = state.current().rules
    given, noun = rules.get("min_covered"), rules.get("cover_weight", "places")
    # An amount comes from a link, a scenario or a fix. It is shown as it was given.
    share = given is None or is_share(given)
    widgets.number(
        f"Cover at least ({'% of ' * share}{escape(noun)})",
        None if given is None else float(str(given).strip().removesuffix("%")),
        lambda new: _with_radius(min_covered=f"{min(new, 100):.10g}%" if share and new is not None else new),
        "min_covered",
        variant=share,
        step=5.0,
        placeholder="100" if rules.get("cover_radius") == "min" else "No limit",
    )


def weight() -> None:
    session = state.current()
    places, chosen = session.rules.get("cover_places", session.sites), session.rules.get("cover_weight")
    widgets.bound(
        st.selectbox,
        "People in each place",
        chosen,
        lambda column: _with_radius(cover_weight=column),
        "cover_weight",
        options=columns.offered(columns.amounts(places), chosen),
        index=None,
        format_func=columns.labeller(places),
        placeholder="Every place counts as 1",
        help="A column of weights, such as the population.",
    )


def places() -> None:
    entry.second_file("Places to cover, if not the candidates", "cover_places", _set_places)


def _set_radius(value: float | None) -> None:
    session = state.current()
    if value is not None:
        session.change(cover_radius=value)
    elif session.rules.get("min_covered") == "max":
        page.current().notices[:] = ["Reaching the most people needs a radius. Ask another question to do without one."]
    else:
        session.change(cover_radius=None, cover_weight=None, min_covered=None)


def _set_places(others: Sites | None) -> None:
    session = state.current()
    people = columns.named_like(others or session.sites, columns.PEOPLE)
    _with_radius(cover_places=others, cover_weight=people if others or "cover_radius" in session.rules else None)


def _with_radius(**changes: object) -> None:
    """Coverage means nothing without a radius, so one is suggested if there is none."""
    session = state.current()
    session.change(**changes)
    if "cover_radius" not in session.rules and any(value is not None for value in changes.values()):
        count = session.rules.get("count")
        simple: dict[str, object] = {"count": count if isinstance(count, int) else usual_count(session.sites)}
        with suppress(InputError):  # the page reports it
            problem = Problem(session.sites, distance=session.rules.get("distance")).vary(**simple)
            session.suggest(cover_radius=usual_length(problem))
