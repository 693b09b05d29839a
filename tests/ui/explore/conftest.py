import pytest
import streamlit as st

from emsp_ui.session import state


@pytest.fixture
def session():
    """A session with no page around it."""
    st.session_state.clear()
    yield state.current()
    st.session_state.clear()
