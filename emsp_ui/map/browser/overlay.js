// What lies over the candidates: the marked sites, and as many names as there is room for.

import { turnedTo } from "./earth.js";
import { stroke, trace } from "./lines.js";
import { drawSymbol } from "./symbols.js";

const LEADING_PLACES = 8; // these are named even before the chosen sites
const PIXELS_PER_PLACE = 14_000;
const MOST_NAMED = 400; // with more marks than this in view, names would hide them
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
];

export function drawMarks(context, camera, { pair, marks, palette: { shapes } }) {
  if (pair) {
    trace(context, camera, [pair.line]);
    stroke(context, pair.symbol.colour, 2.5);
    for (const ends of [pair.ends.slice(0, 2), pair.ends.slice(2)]) {
      drawSymbol(context, shapes, pair.symbol, ...camera.toScreen(...ends), pair.symbol.radius);
    }
  }
  const drawn = [];
  for (const { points, symbol, each } of marks) {
    points.x.forEach((x, i) => {
      const [left, top] = camera.toScreen(x, points.y[i]);
      if (!camera.sees(left, top, 15)) return;
      const radius = each.radii?.[i] ?? symbol.radius;
      drawSymbol(context, shapes, symbol, left, top, radius);
      drawn.push({ left, top, radius, name: each.names?.[i] });
    });
  }
  return drawn;
}

/** The basemap's places that deserve a name in this view, greatest first. */
export function placesInView(camera, places, { nameSpacing, townSize }) {
  const { pixels, width, height } = camera;
  const found = [];
  for (const { name, x, y, room, thousands } of places) {
    if (room * pixels < nameSpacing || thousands * pixels ** 2 < townSize) continue;
    const [left, top] = camera.toScreen(turnedTo(camera.x, x), y);
    if (camera.sees(left, top)) found.push({ name, left, top });
    if (found.length > (width * height) / PIXELS_PER_PLACE) break;
  }
  return found;
}

/** Writes texts so that none touches another, a mark, a control or the edge. */
export class Lettering {
  /** Each has a text and a box. */
  written = [];

  constructor(context, camera, colours, font, taken) {
    Object.assign(this, { context, camera, colours, font, taken });
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  }

  writeAll(ticks, places, marks) {
    const few = marks.length <= MOST_NAMED;
    for (const tick of ticks) this.#tick(tick);
    if (few) this.taken.push(...marks.map(({ left, top, radius }) => boxAround(left, top, radius + 1, radius + 1)));
    for (const place of places.slice(0, LEADING_PLACES)) this.#place(place);
    for (const mark of few ? marks : [])
      if (mark.name) this.#beside(mark, mark.radius + 3, "600 12px", this.colours.ink);
    for (const place of places.slice(LEADING_PLACES)) this.#place(place);
  }

  #tick({ axis, at, text }) {
    this.context.font = `11px ${this.font}`;
    const half = this.context.measureText(text).width / 2;
    this.#write(text, ...(axis ? [half + 5, at] : [at, this.camera.height - 10]), half, this.colours.place);
  }

  #place(place) {
    const { context, colours } = this;
    const repeated = this.written.some(({ text }) => text.toLowerCase() === place.name.toLowerCase());
    const dot = boxAround(place.left, place.top, 2, 2);
    if (repeated || this.written.some(({ box }) => overlap(box, dot))) return;
    if (![4, 10].some((gap) => this.#beside(place, gap, "italic 12px", colours.place))) return;
    if (this.taken.some((box) => overlap(box, dot))) return;
    context.strokeRect(place.left - 1.5, place.top - 1.5, 3, 3);
    context.fillRect(place.left - 1.5, place.top - 1.5, 3, 3);
    this.taken.push(dot);
  }

  #beside({ name: text, left, top }, gap, style, colour) {
    this.context.font = `${style} ${this.font}`;
    const half = this.context.measureText(text).width / 2;
    return SIDES.some(([across, down]) =>
      this.#write(text, left + across * (half + gap + 1), top + down * (gap + 7), half, colour),
    );
  }

  #write(text, left, top, half, colour) {
    const { context, camera, colours, taken } = this;
    const box = boxAround(left, top, half + 2, 7.5);
    if (!camera.sees(box[0], box[1]) || !camera.sees(box[2], box[3])) return false;
    if (taken.some((other) => overlap(box, other))) return false;
    Object.assign(context, { strokeStyle: colours.land, lineWidth: 3, fillStyle: colour });
    context.strokeText(text, left, top);
    context.fillText(text, left, top);
    taken.push(box);
    this.written.push({ text, box });
    return true;
  }
}

function overlap(one, other) {
  return one[0] < other[2] && other[0] < one[2] && one[1] < other[3] && other[1] < one[3];
}

function boxAround(left, top, across, down) {
  return [left - across, top - down, left + across, top + down];
}
