"""Data: bring a file or pick a set, check how it is read, and narrow the candidates."""

import streamlit as st

from emsp_ui import data_controls, data_draft, data_view

page = data_draft.current()
page.follow_session()
with st.sidebar:
    data_controls.source(page)
data_view.draw(page)
