"""Race algorithms: algorithms and solvers side by side on the current problem."""

import streamlit as st

from emsp_core import InputError
from emsp_ui.common.text import escape
from emsp_ui.compare import page
from emsp_ui.session import state

st.header("Race algorithms", anchor=False)
try:
    problem = state.current().problem()
except InputError as error:
    st.error(escape(error))
    st.page_link("pages/explore.py", label="Mend the rules in Explore", icon=":material/tune:")
    st.stop()

with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown(page.describe(problem), width="stretch")
    st.page_link("pages/explore.py", label="Change in Explore", icon=":material/tune:")
page.controls(problem)
page.results(problem)
