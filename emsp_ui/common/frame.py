"""What surrounds every page."""

from pathlib import Path

import streamlit as st

_HERE = Path(__file__).parents[1]


def prepare() -> None:
    """Sets the look of the app. `app.py` calls this before any page runs."""
    icon = (_HERE / "icon.svg").read_text(encoding="utf-8")
    st.set_page_config(page_icon=icon, layout="wide")
    st.logo(icon, size="large")
    st.html(_HERE / "style.css")
