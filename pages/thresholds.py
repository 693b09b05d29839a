"""Thresholds: what a tighter or looser rule costs, over a whole range of it."""

import streamlit as st

from emsp_core import InputError
from emsp_ui.common.text import escape
from emsp_ui.session import state
from emsp_ui.thresholds import controls, page

try:
    problem = state.current().problem()
except InputError as error:
    st.error(escape(error))
    st.page_link("pages/explore.py", label="Mend the rules in Explore", icon=":material/tune:")
    st.stop()

controls.draw(problem)
page.draw(problem)
