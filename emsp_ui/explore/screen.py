"""The size of the browser's window, which Streamlit does not tell, so that the map can fill it."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

_REPORT_SIZE = """
export default function ({ data, setStateValue }) {
  const report = () => {
    const size = [window.innerWidth, window.innerHeight].map((pixels) => 20 * Math.floor(pixels / 20));
    if (String(size) !== String(data)) setStateValue("size", size);
  };
  let timer;
  const settle = () => { clearTimeout(timer); timer = setTimeout(report, 300); };
  report();
  window.addEventListener("resize", settle);
  return () => { clearTimeout(timer); window.removeEventListener("resize", settle); };
}
"""
# On a tablet the map needs all the room that the sidebar leaves.
_STACK_WHEN_NARROW = """
@media (max-width: 1079px) {
  .st-key-board-columns > * > [data-testid="stHorizontalBlock"] > [data-testid="stColumn"] { min-width: 100%; }
}
"""
_LAPTOP = (1360, 760)
_SIDEBAR_AND_MARGINS, _ABOVE_AND_BELOW = 370, 200
MAP_SHARE = 0.71


def map_size() -> tuple[int, int]:
    """The map's width and height in pixels. Call this once in a run."""
    width, height = (st.session_state.get("screen") or {}).get("size") or _LAPTOP
    sensor = st.components.v2.component("emsp_screen", js=_REPORT_SIZE, css=_STACK_WHEN_NARROW, isolate_styles=False)
    sensor(key="screen", data=[width, height], on_size_change=lambda: None)
    if width < 770:  # the sidebar folds away and the columns stack
        return max(width - 60, 200), min(height // 2, 500)
    room, wrapped_headline = width - _SIDEBAR_AND_MARGINS, 70 if width < 1200 else 0
    return round(room * MAP_SHARE), max(min(height - _ABOVE_AND_BELOW - wrapped_headline, room), 340)


def map_and_panel() -> tuple[DeltaGenerator, DeltaGenerator]:
    """A place for the map, and one beside it, or below it in a narrow window."""
    left, right = st.container(key="board-columns").columns([MAP_SHARE, 1 - MAP_SHARE])
    return left, right
