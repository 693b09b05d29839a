"""The Data page's controls, in the order of their steps."""

import streamlit as st

from emsp_ui.data import filter_step, reading_step, region_step, travel_step
from emsp_ui.data.draft import Draft
from emsp_ui.data.source_step import TEMPLATE, source

__all__ = ["TEMPLATE", "source", "steps"]


def steps(draft: Draft) -> None:
    # Each step has a container even when it is empty, so that the later ones keep their place and the focus.
    with st.container():
        if draft.contents is not None and draft.measures:
            reading_step.part(draft)
            with st.expander("Read the rows as sites instead"):
                reading_step.corrections(draft)
        elif draft.contents is not None and (draft.area is not None or len(draft.contents.table.columns)):
            st.subheader("How the file is read", anchor=False)
            reading_step.part(draft)
            region_step.grid(draft)
            reading_step.corrections(draft)
    with st.container():
        if draft.whole is not None or draft.is_distances:
            st.subheader("Distances", anchor=False)
            travel_step.distances(draft)
    with st.container():
        if draft.whole is not None:
            st.subheader("Narrow the candidates", anchor=False)
            filter_step.filters(draft, draft.whole)
            region_step.fence(draft, draft.whole)
