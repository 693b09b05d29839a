"""Data: bring a file or pick a set, check how it is read, bring travel distances, and narrow the candidates."""

import streamlit as st

from emsp_ui.data import controls, opening, preview

page = opening.current()
arrived = page.catch_up()
with st.sidebar:
    controls.source(page)
preview.draw(page)
# Undo, and the notice of dropped rules, are drawn before the page. A rerun from higher up would empty the widgets.
if arrived or page.catch_up():
    st.rerun()
