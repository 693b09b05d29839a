"""Thresholds: what a tighter or looser rule costs, over a whole range of it."""

import streamlit as st

from emsp_core import InputError
from emsp_ui.common.text import escape
from emsp_ui.explore import outcome
from emsp_ui.thresholds import controls, page

try:
    problem = outcome.asked()[0]
except InputError as error:
    st.error(escape(error))
    st.page_link("pages/explore.py", label="Mend the rules in Explore", icon=":material/tune:")
    st.stop()

page.draw(problem, can_start=controls.draw(problem))
