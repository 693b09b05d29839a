"""Data: bring a file or pick a set, check how it is read, and narrow the candidates."""

import streamlit as st

from emsp_ui.data import controls, draft, preview

page = draft.current()
page.follow_session()
with st.sidebar:
    controls.source(page)
preview.draw(page)
