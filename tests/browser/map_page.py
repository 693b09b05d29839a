"""A page with nothing but maps. `?case=` picks what is on them, and the page prints what its callbacks were given."""

from dataclasses import replace

import numpy as np
import streamlit as st

from emsp_core import Problem, load_sites, solve
from emsp_core.readers.generate import random_sites
from emsp_ui.map import maps
from emsp_ui.session import state

MARKUP = "<img src=x onerror=alert(1)> *b*"


@st.cache_resource
def sites_of(case):
    if case == "million":
        return load_sites(np.random.default_rng(0).normal(6e6, 1000, (1_000_000, 2)))
    if case != "plane":
        return load_sites(case)
    sites = random_sites(40, seed=1)
    return replace(sites, table=sites.table.assign(**{MARKUP: [MARKUP, "plain"] * 20}))


@st.cache_resource
def result_of(case, count):
    return solve(Problem(sites_of(case), count=count))


def heard(value):
    st.session_state["heard"] = value if isinstance(value, str) else f"{len(value)} sites: {' '.join(value[:50])}"


st.set_page_config(layout="wide")
case, session = st.query_params["case"], state.current()
case = "million" if st.toggle("A million") else case
session.length_unit, session.tiles = st.query_params.get("unit", "km"), "tiles" in st.query_params
count = 6 if st.toggle("More sites") else 5
st.text(f"Heard {st.session_state.get('heard')}.")
for place, column in enumerate(st.columns(int(st.query_params.get("maps", 1)))):
    with column:
        group = "pair" if place < 2 else None
        if case == "million":
            maps.show_sites(sites_of(case), key=f"map-{place}", group=group, on_area=heard)
        else:
            maps.show_result(result_of(case, count), key=f"map-{place}", group=group, on_click=heard, on_area=heard)
