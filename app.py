"""The app's pages. Start it with `emsp app`."""

import streamlit as st

from emsp_ui.common import frame

PAGES = [
    st.Page("pages/explore.py", title="Explore", icon=":material/explore:", default=True),
    st.Page("pages/plans.py", title="Plans", icon=":material/bookmarks:"),
    st.Page("pages/thresholds.py", title="Thresholds", icon=":material/show_chart:"),
    st.Page("pages/compare.py", title="Race algorithms", icon=":material/timer:"),
    st.Page("pages/data.py", title="Data", icon=":material/table:"),
    st.Page("pages/how_it_works.py", title="How it works", icon=":material/school:"),
]

frame.run(PAGES)
