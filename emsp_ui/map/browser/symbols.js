// One symbol, three ways: on a canvas, in the legend, and as deck.gl's icon.

import { svg } from "./dom.js";

export const ICON = { size: 48, radius: 14 };
const RING = 2;
const paths = new Map();

export function drawSymbol(context, shapes, { shape, colour, hollow }, left, top, radius) {
  context.save();
  context.translate(left, top);
  context.scale(radius, radius);
  Object.assign(context, { fillStyle: colour, strokeStyle: hollow ? colour : "#fff" });
  context.lineWidth = (hollow ? RING : Math.min(2.2, radius / 2)) / radius;
  if (hollow || shape !== "cross") context.stroke(pathOf(shapes[shape])); // a crowd of crosses would be all edge
  if (!hollow) context.fill(pathOf(shapes[shape]));
  context.restore();
}

export function legendKey(shapes, { shape, colour, hollow, radius, opacity, dashed }) {
  const size = Math.ceil(2.8 * radius + 2);
  const paint = {
    fill: hollow ? "none" : colour,
    "fill-opacity": opacity,
    stroke: hollow || opacity < 0.5 ? colour : "none",
    "stroke-width": (hollow ? Math.min(RING, radius / 3) : 1) / radius,
    "stroke-dasharray": dashed ? "0.4 0.3" : "none",
  };
  const place = {
    width: size,
    height: size,
    viewBox: `${-size / 2} ${-size / 2} ${size} ${size}`,
    "aria-hidden": true,
  };
  return svg("svg", place, svg("path", { d: shapes[shape], transform: `scale(${radius})`, ...paint }));
}

/** Every shape in a row, filled, above a row of them hollow. deck.gl tints them. */
export function iconAtlas(shapes) {
  const names = Object.keys(shapes);
  const { size, radius } = ICON;
  const canvas = Object.assign(document.createElement("canvas"), { width: size * names.length, height: 2 * size });
  const context = Object.assign(canvas.getContext("2d"), { lineWidth: 0.36, lineJoin: "round" });
  const mapping = {};
  names.forEach((shape, column) => {
    for (const hollow of [false, true]) {
      const [x, y] = [column * size, hollow ? size : 0];
      context.setTransform(radius, 0, 0, radius, x + size / 2, y + size / 2);
      context[hollow ? "stroke" : "fill"](pathOf(shapes[shape]));
      mapping[iconName({ shape, hollow })] = { x, y, width: size, height: size, mask: true };
    }
  });
  return { iconAtlas: canvas.toDataURL(), iconMapping: mapping };
}

export function iconName({ shape, hollow }) {
  return hollow ? `hollow ${shape}` : shape;
}

function pathOf(outline) {
  if (!paths.has(outline)) paths.set(outline, new Path2D(outline));
  return paths.get(outline);
}
