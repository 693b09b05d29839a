// Drawing a box, or an area by its corners or freehand.

import { html, iconButton, svg } from "./dom.js";

const SNAP = 9; // pixels
const TOOLS = {
  box: { label: "Draw a box", icon: "M3.5 5h13v10h-13z", hint: "Drag a box around the sites. Esc cancels." },
  area: {
    label: "Draw an area",
    icon: "M4 8l6-4.5 6.5 3.5-2 8.5-8.5.5z",
    hint: "Drag around the sites, or click each corner and then the first again. Esc cancels.",
  },
};

export class AreaTool {
  #tool = null;
  /** In drawing coordinates, so that the user may zoom between two corners. */
  #corners = [];
  #pointer = null;
  #pressed = null;
  #outline = svg("polygon");
  #start = svg("circle");
  #hint = html("p", { class: "hint", role: "status" });
  /** Lies over the map while a tool is in hand, and keeps the gestures from moving it. */
  sheet = html(
    "div",
    { class: "sheet", hidden: "", tabindex: -1 },
    svg("svg", {}, this.#outline, this.#start),
    this.#hint,
  );

  constructor(camera, onArea) {
    Object.assign(this, { camera, onArea });
    this.buttons = Object.entries(TOOLS).map(([tool, { label, icon }]) =>
      iconButton(label, icon, () => this.take(this.#tool === tool ? null : tool)),
    );
    const at = (event) => {
      const box = this.sheet.getBoundingClientRect();
      return camera.toDrawing(event.clientX - box.left, event.clientY - box.top);
    };
    this.sheet.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      this.sheet.setPointerCapture(event.pointerId);
      this.#press(at(event));
    });
    this.sheet.addEventListener("pointermove", (event) => this.#move(at(event)));
    this.sheet.addEventListener("pointerup", (event) => this.#pressed && this.#release(at(event)));
    this.sheet.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") this.take(null);
      if (key === "Enter" && this.#corners.length >= 3) this.#finish(this.#corners);
    });
  }

  /** Takes up a tool, or with null puts it down. */
  take(tool) {
    [this.#tool, this.#corners, this.#pressed] = [tool, [], null];
    this.sheet.hidden = !tool;
    this.#hint.textContent = TOOLS[tool]?.hint ?? "";
    Object.keys(TOOLS).forEach((name, i) => this.buttons[i].setAttribute("aria-pressed", name === tool));
    if (tool) this.sheet.focus({ preventScroll: true });
    this.draw();
  }

  draw() {
    const corners = this.#corners.length
      ? this.#ring(this.#pointer).map((corner) => this.camera.toScreen(...corner))
      : [];
    this.#outline.setAttribute("points", corners.join(" "));
    const [cx, cy] = corners[0] ?? [0, 0];
    for (const [name, value] of Object.entries({ cx, cy, r: corners.length ? 5 : 0 }))
      this.#start.setAttribute(name, value);
  }

  #press(point) {
    const corners = this.#corners;
    const closes = corners.length >= 3 && [corners[0], corners.at(-1)].some((corner) => this.#near(corner, point));
    this.#pressed = { closes, before: corners.length };
    if (!closes && (this.#tool === "area" || !corners.length)) corners.push(point);
    this.#move(point);
  }

  #move(point) {
    this.#pointer = point;
    const freehand = this.#tool === "area" && this.#pressed && !this.#pressed.closes;
    if (freehand && !this.#near(this.#corners.at(-1), point)) this.#corners.push(point);
    this.draw();
  }

  #release(point) {
    const { closes, before } = this.#pressed;
    this.#pressed = null;
    if (closes) this.#finish(this.#corners);
    else if (this.#tool === "box" ? !this.#near(this.#corners[0], point) : before === 0 && this.#corners.length > 3) {
      this.#finish(this.#ring(point));
    }
  }

  #ring(last) {
    if (this.#tool === "area") return [...this.#corners, last];
    const [first] = this.#corners;
    return [first, [last[0], first[1]], last, [first[0], last[1]]];
  }

  #near(one, other) {
    return Math.hypot(one[0] - other[0], one[1] - other[1]) * this.camera.pixels < SNAP;
  }

  #finish(ring) {
    this.take(null);
    this.onArea(ring);
  }
}
