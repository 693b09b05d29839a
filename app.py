"""The app's pages. Start it with `emsp app`."""

import streamlit as st

from emsp_ui import frame

PAGES = [
    st.Page("pages/explore.py", title="Explore", icon=":material/explore:", default=True),
    # Thresholds, Compare, Data, How it works
    st.Page("pages/data.py", title="Data", icon=":material/table:"),
]

frame.prepare()
st.navigation(PAGES, position="top").run()
