// Street tiles, drawn over the offline basemap, which shows wherever a tile does not arrive.

const SIZE = 256;
const LAST_LEVEL = 19;
const MOST_KEPT = 400;
const tiles = new Map();

/** Draws the tiles that have arrived, and calls `onArrival` for each of the others. Returns how many are in each state. */
export function drawTiles(context, camera, address, onArrival, mayFetch) {
  const level = Math.max(0, Math.min(Math.round(Math.log2((camera.pixels * 360) / SIZE)), LAST_LEVEL));
  const [count, [west, south, east, north]] = [2 ** level, camera.bounds];
  const side = 360 / count;
  const states = { loading: 0, loaded: 0, failed: 0 };
  for (let row = Math.max(Math.floor((180 - north) / side), 0); row < count && 180 - row * side > south; row++) {
    for (let column = Math.floor((west + 180) / side); column * side - 180 < east; column++) {
      const x = ((column % count) + count) % count;
      const url = address.replaceAll("{z}", level).replaceAll("{x}", x).replaceAll("{y}", row);
      const tile = tiles.get(url) ?? (mayFetch ? fetched(url) : { state: "loading", waiting: new Set() });
      states[tile.state]++;
      if (tile.state === "loading") tile.waiting.add(onArrival);
      if (tile.state !== "loaded") continue;
      const [left, top] = camera.toScreen(column * side - 180, 180 - row * side).map(Math.floor);
      const size = Math.ceil(side * camera.pixels) + 1;
      context.drawImage(tile.image, left, top, size, size);
    }
  }
  return states;
}

function fetched(url) {
  const tile = { state: "loading", image: new Image(), waiting: new Set() };
  const settle = (state) => () => {
    tile.state = state;
    tile.waiting.forEach((call) => call());
    tile.waiting.clear();
    if (state === "failed") setTimeout(() => tiles.delete(url), 30_000);
  };
  // OpenStreetMap asks for the page's origin. The rest of the address holds the user's rules.
  Object.assign(tile.image, {
    onload: settle("loaded"),
    onerror: settle("failed"),
    referrerPolicy: "origin",
    src: url,
  });
  tiles.set(url, tile);
  if (tiles.size > MOST_KEPT) tiles.delete(tiles.keys().next().value);
  return tile;
}
