"""Which sites: a bundled set, the user's own, random ones, an example or a saved scenario."""

from functools import partial

import streamlit as st

from emsp_core import InputError
from emsp_core import scenario as scenarios
from emsp_core.readers import DATASETS, MAX_DIMENSIONS, random_sites
from emsp_ui.common import units
from emsp_ui.explore import page, widgets
from emsp_ui.session import state
from emsp_ui.session.presets import PRESETS
from emsp_ui.session.settings import Rules

_OWN, _RANDOM = "own sites", "random sites"
_GENERATOR = {
    "n": ("Candidates", 2, 1_000_000),
    "dimensions": ("Dimensions", 1, MAX_DIMENSIONS),
    "seed": ("Seed", 0, 10**9),
}
_MOST_RANDOM_NUMBERS = 10_000_000


def location_set() -> None:
    session, generated = state.current(), page.current().random
    titles = {name: about.title for name, about in DATASETS.items()}
    if session.own_sites is not None:
        titles[_OWN] = f"Your sites: {session.own_sites.label}"
    titles[_RANDOM] = "Random sites"
    arguments = generated[1] if generated and generated[0] is session.sites else None
    chosen = _RANDOM if arguments else session.sites.dataset or _OWN
    about = DATASETS[chosen].description if chosen in DATASETS else None
    # The browser holds a choice by its title, so a new title needs a new widget.
    looks = {"variant": titles.get(_OWN), "options": titles, "format_func": titles.get, "help": about}
    widgets.bound(st.selectbox, "Location set", chosen, _switch, "location-set", **looks)
    if arguments:
        for name, (label, least, most) in _GENERATOR.items():
            change = partial(_regenerate, arguments, name)
            widgets.bound(st.number_input, label, arguments[name], change, name, min_value=least, max_value=most)


def examples() -> None:
    st.menu_button(
        "Try an example",
        list(PRESETS),
        key="example",
        icon=":material/lightbulb:",
        width="stretch",
        on_click=lambda: _open_example(st.session_state["example"]),
    )
    if story := _story():
        st.info(units.retold(story))


def _story() -> str | None:
    """What the current settings are an example of, for as long as they are unchanged."""
    session = state.current()
    now = (session.sites.dataset, session.rules, session.own_plan)
    same = (preset for preset in list(PRESETS.values())[1:] if (preset.dataset, preset.rules, preset.plan) == now)
    preset, generated = next(same, None), page.current().random
    if preset and preset.random:
        ours = generated and generated[0] is session.sites and tuple(generated[1].values()) == preset.random
        return preset.story if ours else None
    return preset.story if preset else None


def scenario() -> None:
    about = "A scenario is the .json file under Download. For a file of locations, use the Data page."
    st.file_uploader("Scenario file", type="json", key="scenario", on_change=_open_scenario, help=about)


def _switch(choice: str) -> None:
    session, generated = state.current(), page.current().random
    if choice == _RANDOM:
        _generate(generated[1] if generated else {"n": 1000, "dimensions": 2, "seed": 0})
    elif choice == _OWN and session.own_sites is not None:
        session.use_sites(session.own_sites)
    else:
        session.use_sites(state.bundled(choice))


def _generate(arguments: dict[str, int], rules: Rules | None = None) -> None:
    session, explore = state.current(), page.current()
    sites = random_sites(**arguments)
    explore.random = (sites, arguments)
    session.use_sites(sites, rules, keep=False)


def _regenerate(arguments: dict[str, int], name: str, value: int) -> None:
    arguments = arguments | {name: value}
    if arguments["n"] * arguments["dimensions"] > _MOST_RANDOM_NUMBERS:
        notice = f"Candidates times dimensions can be at most {_MOST_RANDOM_NUMBERS:,}. Lower the other one first."
        page.current().notices[:] = [notice]
        return
    _generate(arguments)


def _open_example(title: str) -> None:
    session, preset = state.current(), PRESETS[title]
    with state.turn():
        session.own_plan, page.current().lent = None, None
        if preset.random:
            _generate(dict(zip(_GENERATOR, preset.random, strict=True)), preset.rules)
        else:
            session.use_sites(state.bundled(str(preset.dataset)), preset.rules)
        session.own_plan, session.suggested = preset.plan, None


def _open_scenario() -> None:
    if (upload := st.session_state["scenario"]) is None:
        return
    notices = page.current().notices
    try:
        opened = scenarios.loads(upload.getvalue())
    except InputError as error:
        notices[:] = [f"{upload.name} was not opened. {error}"]
    else:
        state.current().open_scenario(opened)
        notices[:] = opened.warnings
