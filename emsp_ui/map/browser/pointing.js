// Which site is under the pointer, and what its tooltip says.

import { html } from "./dom.js";

const NEAR = 7; // pixels

/** The nearest site to a point on the screen. A marked site comes before the candidates around it. */
export function siteAt(camera, scene, left, top) {
  const [x, y] = camera.toDrawing(left, top);
  const nearest = (groups) => {
    let best = null;
    for (const { points, candidates, symbol, each } of groups) {
      for (let index = 0; index < points.x.length; index++) {
        const distance = Math.hypot(points.x[index] - x, points.y[index] - y) * camera.pixels;
        const reach = symbol ? (symbol.hollow ? 0 : (each.radii?.[index] ?? symbol.radius)) + 2 : NEAR;
        if (distance <= reach && distance < (best?.distance ?? Infinity)) best = { points, index, distance, candidates };
      }
    }
    return best;
  };
  const crowds = [{ points: scene.candidates, candidates: true }, ...(scene.places ? [scene.places] : [])];
  return nearest(scene.marks) ?? nearest(crowds.map(({ points, candidates }) => ({ points, candidates })));
}

export function tooltipOf({ points, index }, scene) {
  const [id, name] = [points.ids[index], points.names?.[index]];
  const placeIn = (others) => {
    const found = others === points ? index : others.ids.indexOf(id);
    return found >= 0 && others.x[found] === points.x[index] && others.y[found] === points.y[index] ? found : -1;
  };
  const notes = scene.marks.flatMap(({ points: marked, each, label }) => {
    const found = placeIn(marked);
    return found < 0 ? [] : [each.notes?.[found] ?? label];
  });
  const place = scene.places ? placeIn(scene.places.points) : -1;
  if (place >= 0) notes.push(scene.places.covered[place] === "1" ? "Covered" : "Not covered");
  const details = points.details.flatMap(([column, cells]) => [html("dt", {}, column), html("dd", {}, cells[index] || "–")]);
  return [
    html("b", {}, name && name !== id ? `${name} (${id})` : `Site ${id}`),
    html("div", {}, notes.join(" · ")),
    html("dl", {}, ...details),
  ];
}
