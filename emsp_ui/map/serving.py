"""How a map reaches the browser. What is large or seldom changes goes as a file, which the browser fetches once."""

import json
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit import runtime
from streamlit.components.v1 import declare_component

from emsp_core import Sites
from emsp_core.exports import basemap
from emsp_ui.session import state

T = TypeVar("T")
BROWSER = Path(__file__).with_name("browser")
_MOST_INLINE = 12_000  # bytes
_MOST_KEPT = 12

# Streamlit runs a component's own script from a blob, where no relative import works.
_LOADER = """
export default async function (component) {
  const server = (path) => new URL(component.data.base + path, location.href).href;
  const { mount } = await import(server(`${component.data.folders.code}main.js`));
  return mount(component, server);
}
"""
_kept: WeakKeyDictionary[Sites, dict[Hashable, Any]] = WeakKeyDictionary()


@dataclass
class _Stamps:
    """For each map, a hash of the last scene that was sent, and when that scene was first sent."""

    latest: dict[str, tuple[int, float]] = field(default_factory=dict)


def mount(scene: dict[str, Any], key: str, **listeners: Callable[[Any], None]) -> None:
    """Puts a map on the page. Each listener is given the value of the browser's event of the same name."""
    key = "map-" + key.replace("__", "-")  # Streamlit keeps the double underscore for itself
    base = st.get_option("server.baseUrlPath").strip("/")
    callbacks: dict[str, Any] = {
        f"on_{event}_change": lambda event=event: listeners[event](st.session_state[key][event]) for event in listeners
    }
    folders = {name: f"/component/{declare_component(name, path).name}/" for name, path in _folders().items()}
    component = st.components.v2.component("emsp_map", js=_LOADER)
    delivery = {"base": f"/{base}" if base else "", "folders": folders, "stamp": _stamp(scene, key)}
    component(key=key, data=scene | delivery, **callbacks)


def _stamp(scene: dict[str, Any], key: str) -> float:
    """Rises when the scene changes. Scenes that wait for the map's scripts to load reach them in any order."""
    latest, content = state.page_state(_Stamps).latest, hash(json.dumps(scene))
    before, stamp = latest.get(key, (None, 0.0))
    if content != before:
        latest[key] = content, max(time.time(), stamp + 1e-3)
    return latest[key][1]


def packed(content: Any) -> bytes:
    return json.dumps(content, separators=(",", ":"), allow_nan=False).encode()


def sent(content: bytes) -> Any:
    """Short JSON as it is. Long JSON is served as images are, at an address made from its hash."""
    if len(content) <= _MOST_INLINE or not runtime.exists():
        return json.loads(content)
    return {"file": runtime.get_instance().media_file_mgr.add(content, "application/json", str(hash(content)))}


def kept(sites: Sites, key: Hashable, make: Callable[[], T]) -> T:
    """What `make` gives, worked out once for these sites. It must not hold on to them."""
    store = _kept.setdefault(sites, {})
    value: T = store.pop(key, None) or make()
    store[key] = value
    for old in list(store)[:-_MOST_KEPT]:
        store.pop(old, None)
    return value


@cache
def _folders() -> dict[str, Path]:
    """Our scripts, the basemap, and the deck.gl that pydeck ships for use offline."""
    pydeck = find_spec("pydeck")
    assert pydeck is not None and pydeck.origin is not None
    return {"code": BROWSER, "basemap": basemap.FOLDER, "deck": Path(pydeck.origin).parent / "nbextension" / "static"}
