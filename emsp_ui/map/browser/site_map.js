// One map on the page. From the bottom up: the ground, the discs, deck.gl's crowd of candidates, and the overlay.
// Each is a canvas of its own, so that a new selection redraws only what it changes.

import { AreaTool } from "./area_tool.js";
import { Camera } from "./camera.js";
import { Crowd } from "./crowd.js";
import { cleared, html } from "./dom.js";
import { loadDeck, withFiles } from "./files.js";
import { Furniture } from "./furniture.js";
import { drawBasemap, drawDiscs, drawGrid, drawRegion, loadBasemap } from "./ground.js";
import { drawMarks, Lettering, placesInView } from "./overlay.js";
import { siteAt, tooltipOf } from "./pointing.js";
import { StylePanel } from "./style_panel.js";
import { drawTiles } from "./tiles.js";

const STEADY_HAND = 5; // pixels that the pointer may slip during a click
const AT_REST = 200; // milliseconds without a move, after which tiles are fetched
const NO_TILES = "The street tiles did not load, so this is the offline map.";

export class SiteMap {
  camera = new Camera(() => this.#redraw());
  /** The names on the map, each with its box. */
  written = [];
  #basemaps = {};
  #ground = { state: null, ticks: [], tiles: null, view: null, movedAt: 0 };
  #frameRequest = null;

  constructor(parent, server) {
    const { camera } = this;
    this.server = server;
    this.tool = new AreaTool(camera, (ring) => this.send("area", { ring, token: this.scene.token }));
    this.panel = new StylePanel((look) => this.send("look", look));
    this.parts = new Furniture(camera, this.tool, this.panel);
    const { frame, root } = this.parts;
    const style = html("link", { rel: "stylesheet", href: new URL("map.css", import.meta.url) });
    this.styled = new Promise((resolve) => Object.assign(style, { onload: resolve, onerror: resolve }));
    this.styled.then(() => (root.hidden = false));
    root.hidden = true;
    frame.map = this;
    parent.append(style, root);
    this.observer = new ResizeObserver(() => camera.resize(frame.clientWidth, frame.clientHeight));
    this.observer.observe(frame);
    document.fonts.addEventListener("loadingdone", this.camera.onChange);
    this.#listen(this.parts.crowd);
  }

  async show(data, send) {
    const { parts, server } = this;
    if (data.stamp < this.wanted?.stamp) return;
    Object.assign(this, { wanted: data, send });
    parts.setHeight(data.height);
    this.#report();
    try {
      const [scene, deck] = await Promise.all([
        withFiles(data, server),
        loadDeck(server(`${data.folders.deck}index.js`)),
        data.basemap && this.#loadBasemap("coarse"),
        this.styled,
      ]);
      if (data === this.wanted) this.#use(data, scene, deck);
    } catch (error) {
      if (data === this.wanted) this.#fail(error);
    }
  }

  remove() {
    this.wanted = this.scene = null;
    this.observer.disconnect();
    document.fonts.removeEventListener("loadingdone", this.camera.onChange);
    this.camera.leave();
    this.crowd?.remove();
    this.crowd = null;
  }

  /** Where a site is drawn, in pixels from the map's top left corner, or null. */
  locate(id) {
    const points = [...this.scene.marks.map((marks) => marks.points), this.scene.candidates].find(({ ids }) =>
      ids.includes(id),
    );
    const index = points?.ids.indexOf(id);
    return points ? this.camera.toScreen(points.x[index], points.y[index]) : null;
  }

  #use(data, scene, deck) {
    const { parts, camera, tool } = this;
    if (scene.token !== this.scene?.token || !scene.drawable) tool.take(null);
    Object.assign(this, { shown: data, scene, fault: null, colours: parts.colours(scene.palette) });
    for (const button of tool.buttons) button.hidden = !scene.drawable;
    parts.crowd.setAttribute("aria-label", scene.description);
    parts.showLegend(scene, this.colours);
    parts.showTooltip(null);
    this.panel.show(scene.panel);
    camera.use(scene.frame, scene.group ? `group ${scene.group}` : `map ${scene.key}`);
    this.crowd ??= new Crowd(deck, parts.crowd, camera, {
      onDrawn: () => this.#report(),
      onError: (error) => this.#fail(error),
    });
    this.crowd.show(scene);
  }

  #fail(error) {
    console.error(error);
    this.fault = `The map could not be drawn in full (${error.message}). It needs WebGL; reloading the page may help.`;
    this.parts.showNotice(this.fault);
  }

  #redraw() {
    this.#frameRequest ??= requestAnimationFrame(() => {
      this.#frameRequest = null;
      if (this.scene && this.camera.width && this.camera.height) this.#draw();
    });
    this.#report();
  }

  #draw() {
    const { camera, scene, parts, colours } = this;
    const basemap = scene.basemap && this.#basemap();
    const { ticks, tiles } = this.#drawGround(basemap);
    const under = cleared(parts.discs, camera);
    for (const discs of scene.discs) drawDiscs(under, camera, discs);
    this.crowd?.follow();

    const streets = tiles?.loaded > 0;
    parts.showScale();
    parts.showCredit(streets ? scene.tiles : (scene.basemap ?? {}));
    parts.showNotice(this.fault ?? scene.tiles?.fault ?? (tiles?.failed && !streets ? NO_TILES : null));
    const over = cleared(parts.overlay, camera);
    const places = basemap && !streets ? placesInView(camera, basemap.places, scene.basemap) : [];
    const lettering = new Lettering(over, camera, colours, getComputedStyle(parts.root).fontFamily, parts.covered());
    lettering.writeAll(ticks, places, drawMarks(over, camera, scene));
    this.written = lettering.written;
    this.tool.draw();
    this.#report();
  }

  #drawGround(basemap) {
    const { camera, scene, colours } = this;
    const ground = this.#ground;
    const view = String([camera.bounds, camera.width, devicePixelRatio]);
    const state = String([
      view,
      scene.token,
      scene.ground.outline.length,
      basemap?.land.length,
      scene.tiles?.address,
      colours.sea,
    ]);
    if (state === ground.state && !ground.tiles?.loading) return ground;
    if (view !== ground.view) ground.movedAt = performance.now();
    Object.assign(ground, { state, view, ticks: [], tiles: null });

    const context = cleared(this.parts.ground, camera);
    this.parts.frame.style.background = basemap ? colours.sea : colours.land;
    if (basemap) drawBasemap(context, camera, basemap, colours);
    else ground.ticks = drawGrid(context, camera, colours);
    if (scene.tiles?.address) {
      const atRest = performance.now() - ground.movedAt >= AT_REST;
      ground.tiles = drawTiles(context, camera, scene.tiles.address, () => this.#redraw(), atRest);
      if (!atRest) setTimeout(() => this.#redraw(), AT_REST);
    }
    drawRegion(context, camera, scene.ground, colours);
    return ground;
  }

  /** The level that suits the zoom, or the coarse one while the fine one is on its way. */
  #basemap() {
    const level = this.camera.pixels >= this.scene.basemap.fineFrom ? "fine" : "coarse";
    if (!(level in this.#basemaps)) {
      this.#basemaps[level] = null;
      this.#loadBasemap(level).then(
        () => this.#redraw(),
        (error) => this.#fail(error),
      );
    }
    return this.#basemaps[level] ?? this.#basemaps.coarse;
  }

  async #loadBasemap(level) {
    const { folders, basemap } = this.shown?.basemap ? this.shown : this.wanted;
    this.#basemaps[level] = await loadBasemap(this.server(`${folders.basemap}${level}.json`), basemap);
  }

  /** `aria-busy` is false exactly when all that the map was last given is on the screen. */
  #report() {
    const fetching = Object.values(this.#basemaps).includes(null) || this.#ground.tiles?.loading > 0;
    const drawn = this.shown === this.wanted && this.#frameRequest === null && this.crowd?.drawn && !fetching;
    this.parts.frame.setAttribute("aria-busy", !drawn);
  }

  // deck.gl's own click is lost if the button stays down for a quarter of a second, as it may on a busy machine.
  #listen(canvas) {
    const found = ({ offsetX, offsetY }) => this.scene && siteAt(this.camera, this.scene, offsetX, offsetY);
    const point = (event) => {
      const site = event.buttons ? null : found(event);
      this.parts.showTooltip(site && tooltipOf(site, this.scene), event.offsetX, event.offsetY);
      this.parts.frame.classList.toggle("over-site", Boolean(site?.candidate && this.scene.clickable));
      return site;
    };
    let pressed = null;
    canvas.addEventListener("pointerdown", (event) => {
      pressed = event;
      this.panel.open(false);
    });
    canvas.addEventListener("pointermove", point);
    for (const name of ["pointerleave", "wheel"])
      canvas.addEventListener(name, () => this.parts.showTooltip(null), { passive: true });
    canvas.addEventListener("click", (event) => {
      if (!pressed || Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > STEADY_HAND)
        return;
      const site = point(event);
      if (site?.candidate && this.scene.clickable)
        this.send("click", { id: site.points.ids[site.index], token: this.scene.token });
    });
  }
}
