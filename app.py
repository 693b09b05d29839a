"""The app's pages. Start it with `emsp app`."""

import streamlit as st

from emsp_ui import frame

PAGES = [
    st.Page("pages/explore.py", title="Explore", icon=":material/explore:", default=True),
    # Thresholds, Compare, Data, How it works
]

frame.prepare()
st.navigation(PAGES, position="top").run()
