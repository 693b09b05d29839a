// deck.gl's part: the candidates and places, which come in tens of thousands, and the gestures that move the map.

import { ICON, iconAtlas, iconName } from "./symbols.js";

let atlas;

export class Crowd {
  #inputs = [];
  #layers = [];
  #view = "";
  /** Whether what was last asked for is on the screen. */
  drawn = false;

  constructor(deck, canvas, camera, { onDrawn, onError }) {
    Object.assign(this, { library: deck, camera, canvas });
    this.deck = new deck.Deck({
      canvas,
      views: new deck.OrthographicView({ flipY: false }),
      viewState: { target: [0, 0], zoom: 0 },
      controller: { inertia: false },
      deviceProps: { webgl: { antialias: false } },
      getCursor: () => "inherit",
      onViewStateChange: ({ viewState: { target, zoom, zoomX } }) =>
        camera.moveTo(target[0], target[1], 2 ** (zoomX ?? zoom)),
      onAfterRender: () => {
        const managed = this.deck.layerManager.getLayers();
        if (this.drawn || !this.#layers.every((layer) => managed.includes(layer) && layer.isLoaded)) return;
        this.drawn = true;
        onDrawn();
      },
      onError,
    });
  }

  /** Does nothing if the scene differs only in its marks, as it does after most moves of a slider. */
  show({ candidates, styling, places, palette }) {
    const inputs = [candidates, styling, places?.points, places && { ...places, points: null }];
    if (inputs.every((input, i) => same(input, this.#inputs[i]))) return;
    this.#inputs = inputs;
    atlas ??= iconAtlas(palette.shapes);
    this.#layers = [];
    const filled = places?.drawn === "as candidates" ? places.covered : null;
    if (places?.drawn !== "instead of candidates") this.#add("candidates", candidates, { ...styling, filled });
    if (places && !filled) this.#add("places", places.points, { symbols: places.symbols, kinds: places.covered });
    this.drawn = false;
    this.deck.setProps({ layers: this.#layers });
  }

  follow() {
    const { x, y, pixels, width, height, limits } = this.camera;
    const view = String([x, y, pixels, width, height]);
    if (view === this.#view) return;
    this.#view = view;
    const [minZoom, maxZoom] = limits.map(Math.log2);
    this.deck.setProps({ viewState: { target: [x, y], zoom: Math.log2(pixels), minZoom, maxZoom } });
    if (this.deck.isInitialized) this.deck.redraw(); // in this frame, with the canvases above and below
  }

  remove() {
    const context = this.deck.isInitialized && this.canvas.getContext("webgl2");
    this.deck.setProps({ onError: () => {} });
    this.deck.finalize();
    // A browser has few contexts to give, and would take the oldest from a map that is still on show.
    if (context) context.getExtension("WEBGL_lose_context")?.loseContext();
  }

  #add(id, { x, y }, { symbols, kinds, radii, filled }) {
    const colours = symbols.map(({ colour, opacity }) => [
      ...channels(colour),
      255 * Math.min(opacity, radii ? 0.8 : 1),
    ]);
    const kind = (i) => Number(kinds?.[i] ?? 0);
    const radius = (i) => radii?.[i] ?? symbols[kind(i)].radius;
    const order = Array.from(x.keys());
    if (radii) order.sort((one, other) => radii[one] - radii[other]); // or a crowd of small sites buries the large
    const layer = new this.library.IconLayer({
      id,
      ...atlas,
      data: order,
      getPosition: (i) => [x[i], y[i]],
      getIcon: (i) => iconName(filled?.[i] === "0" ? { ...symbols[kind(i)], hollow: true } : symbols[kind(i)]),
      getColor: (i) => colours[kind(i)],
      getSize: (i) => (radius(i) * ICON.size) / ICON.radius,
      parameters: { depthCompare: "always" },
    });
    this.#layers.push(layer);
  }
}

/** A file is the same object each time, and whatever is not a file is short. */
function same(one, other) {
  return one === other || (!(one?.x?.length > 1000) && JSON.stringify(one) === JSON.stringify(other));
}

function channels(colour) {
  return [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));
}
