"""Thresholds: what a tighter or looser rule costs, over a whole range of it."""

import streamlit as st

from emsp_core import InputError
from emsp_ui import state, thresholds_controls, thresholds_page
from emsp_ui.text import escape

try:
    problem = state.current().problem()
except InputError as error:
    st.error(escape(error))
    st.page_link("pages/explore.py", label="Mend the rules in Explore", icon=":material/tune:")
    st.stop()

thresholds_controls.draw(problem)
thresholds_page.draw(problem)
