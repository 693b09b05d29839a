// Streamlit calls `mount` with a map's data at first, and again whenever that data or the theme changes.

import { SiteMap } from "./site_map.js";

const maps = new WeakMap();

export function mount({ data, parentElement, setTriggerValue }, server) {
  if (!maps.has(parentElement)) maps.set(parentElement, new SiteMap(parentElement, server));
  const map = maps.get(parentElement);
  map.show(data, setTriggerValue);
  // Streamlit also calls this for a run that a newer one overtook, while the map is still on the page.
  return () => setTimeout(() => parentElement.isConnected || map.remove());
}
