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
        if (distance <= reach && distance < (best?.distance ?? Infinity))
          best = { points, index, distance, candidates };
      }
    }
    return best;
  };
  const crowds = [{ points: scene.candidates, candidates: true }, ...(scene.places ? [scene.places] : [])];
  const site = nearest(scene.marks) ?? nearest(crowds.map(({ points, candidates }) => ({ points, candidates })));
  return site && { ...site, candidate: site.candidates || placeIn(scene.candidates, site) >= 0 };
}

/** Where a site is among other points, or -1. Two files may use one id, so its position must match too. */
function placeIn(others, { points, index }) {
  const found = others === points ? index : others.ids.indexOf(points.ids[index]);
  return found >= 0 && others.x[found] === points.x[index] && others.y[found] === points.y[index] ? found : -1;
}

export function tooltipOf(site, scene) {
  const { points, index } = site;
  const [id, name] = [points.ids[index], points.names?.[index]];
  const notes = scene.marks.flatMap(({ points: marked, each, label }) => {
    const found = placeIn(marked, site);
    return found < 0 ? [] : [each.notes?.[found] ?? label];
  });
  const place = scene.places ? placeIn(scene.places.points, site) : -1;
  if (place >= 0) notes.push(scene.places.covered[place] === "1" ? "Covered" : "Not covered");
  const details = points.details.flatMap(([column, cells]) => [
    html("dt", {}, column),
    html("dd", {}, cells[index] || "–"),
  ]);
  return [
    html("b", {}, name && name !== id ? `${name} (${id})` : `Site ${id}`),
    html("div", {}, notes.join(" · ")),
    html("dl", {}, ...details),
  ];
}
