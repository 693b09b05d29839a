// The elements of a map: its canvases, and the buttons, scale bar, credit, tooltip and legend around them.

import { html, iconButton } from "./dom.js";
import { scaleBar } from "./scale_bar.js";
import { legendKey } from "./symbols.js";

const RESET = "M3.5 7.5v-4h4M12.5 3.5h4v4M16.5 12.5v4h-4M7.5 16.5h-4v-4";

export class Furniture {
  ground = html("canvas");
  discs = html("canvas");
  crowd = html("canvas", { role: "img" });
  overlay = html("canvas", { class: "overlay" });
  #scale = html("div", { class: "scale" });
  #credit = html("div", { class: "credit" });
  #notice = html("p", { class: "hint", role: "alert", hidden: "" });
  #tooltip = html("div", { class: "tooltip", role: "tooltip", hidden: "" });
  #legend = html("div", { class: "legend" });

  constructor(camera, tool, panel) {
    this.camera = camera;
    const zoom = [
      iconButton("Zoom in", "M4 10h12M10 4v12", () => camera.zoomBy(2)),
      iconButton("Zoom out", "M4 10h12", () => camera.zoomBy(0.5)),
      iconButton("Reset the view", RESET, () => camera.reset()),
    ];
    this.buttons = html(
      "div",
      { class: "buttons" },
      html("div", {}, ...zoom),
      html("div", {}, ...tool.buttons, panel.button),
    );
    this.frame = html(
      "div",
      { class: "frame", "data-testid": "stDeckGlJsonChart", "aria-busy": true },
      ...[this.ground, this.discs, html("div", { class: "crowd" }, this.crowd), this.#scale, this.#credit],
      ...[this.overlay, tool.sheet, this.#notice, this.buttons, panel.element, this.#tooltip],
    );
    this.root = html("div", { class: "map" }, this.frame, this.#legend);
  }

  /** The palette's colours for the theme in use. */
  colours(palette) {
    const probe = Object.assign(this.overlay.getContext("2d"), { fillStyle: "#fff" });
    probe.fillStyle = getComputedStyle(this.root).getPropertyValue("--st-background-color");
    const dark = parseInt(probe.fillStyle.slice(3, 5), 16) < 128;
    this.root.classList.toggle("dark", dark);
    return dark ? palette.dark : palette.light;
  }

  setHeight(pixels) {
    this.root.style.setProperty("--height", `${pixels}px`);
    this.root.classList.toggle("small", pixels < 300);
  }

  showLegend({ legend, palette }, colours) {
    const entries = legend.map(({ heading, symbol, line, label }) => {
      const key = symbol ? legendKey(palette.shapes, symbol) : line && html("i", { style: `color: ${colours[line]}` });
      return heading ? html("b", {}, heading) : html("span", {}, key, label);
    });
    const rows = [html("div")];
    for (const entry of entries) {
      if (entry.tagName === "B") rows.push(html("div"));
      rows.at(-1).append(entry);
    }
    this.#legend.replaceChildren(...rows);
    this.#legend.hidden = !legend.length;
  }

  showScale() {
    this.#scale.hidden = !this.camera.frame.unit;
    this.root.classList.toggle("plane", !this.camera.frame.geographic);
    if (this.#scale.hidden) return;
    const { pixels, text } = scaleBar(this.camera);
    this.#scale.replaceChildren(html("i", { style: `width: ${pixels}px` }), text);
  }

  showCredit({ credit = "", link } = {}) {
    if (this.#credit.textContent === credit) return;
    this.#credit.replaceChildren(
      link ? html("a", { href: link, target: "_blank", rel: "noreferrer" }, credit) : credit,
    );
  }

  showNotice(text) {
    Object.assign(this.#notice, { textContent: text ?? "", hidden: !text });
  }

  showTooltip(content, left, top) {
    const tooltip = Object.assign(this.#tooltip, { hidden: !content });
    if (!content) return;
    tooltip.replaceChildren(...content);
    const beside = (at, size, room) => `${Math.max(at + 14 + size < room ? at + 14 : at - 14 - size, 0)}px`;
    tooltip.style.left = beside(left, tooltip.offsetWidth, this.camera.width);
    tooltip.style.top = beside(top, tooltip.offsetHeight, this.camera.height);
  }

  /** The parts of the map that no name should be written under. */
  covered() {
    return [this.buttons, this.#scale, this.#credit].map(({ offsetLeft, offsetTop, offsetWidth, offsetHeight }) => [
      offsetLeft,
      offsetTop,
      offsetLeft + offsetWidth,
      offsetTop + offsetHeight,
    ]);
  }
}
