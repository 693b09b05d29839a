// What lies under the sites: the basemap or a grid, street tiles, the outline and the roads.

import { bearings, latitudeAt, mercator, ringAround } from "./earth.js";
import { loadJson } from "./files.js";
import { fill, stroke, trace } from "./lines.js";
import { roundBelow } from "./scale_bar.js";

const TURNS = [-360, 0, 360];

/** One level of the basemap, in drawing coordinates. */
export function loadBasemap(url, { stepsPerDegree }) {
  const decoded = (steps) => {
    const line = new Float64Array(steps.length);
    for (let i = 0, east = 0, north = 0; i < steps.length; i += 2) {
      line[i] = (east += steps[i]) / stepsPerDegree;
      line[i + 1] = mercator((north += steps[i + 1]) / stepsPerDegree);
    }
    return line;
  };
  return loadJson(url, ({ land, lakes, states, places }) => ({
    land: land.map(decoded),
    lakes: lakes.map(decoded),
    states: states.map(decoded),
    places: places.map(([name, x, latitude, room, thousands]) => ({ name, x, y: mercator(latitude), room, thousands })),
  }));
}

export function drawBasemap(context, camera, basemap, colours) {
  trace(context, camera, basemap.land, { turns: TURNS });
  fill(context, colours.land);
  stroke(context, colours.border, 0.9);
  trace(context, camera, basemap.lakes, { turns: TURNS });
  fill(context, colours.sea);
  stroke(context, colours.border, 0.6);
  trace(context, camera, basemap.states, { turns: TURNS });
  stroke(context, colours.state, 0.9);
}

/** Draws a plane's grid. Returns the labels of its lines, which go on top of the sites. */
export function drawGrid(context, camera, colours) {
  const { origin, scale } = camera.frame;
  const step = roundBelow(170 / camera.pixels / scale);
  const [labels, bounds] = [[], camera.bounds];
  context.beginPath();
  for (const axis of [0, 1]) {
    const [low, high] = [bounds[axis], bounds[axis + 2]].map((drawn) => drawn / scale + origin[axis]);
    for (let count = Math.ceil(low / step), left = 40; count * step <= high && left > 0; count++, left--) {
      const drawn = (count * step - origin[axis]) * scale;
      const at = Math.round(camera.toScreen(drawn, drawn)[axis]) + 0.5;
      context.moveTo(...(axis ? [0, at] : [at, 0]));
      context.lineTo(...(axis ? [camera.width, at] : [at, camera.height]));
      labels.push({ axis, at, text: (count * step + 0).toLocaleString("en", { maximumSignificantDigits: 12 }) });
    }
  }
  stroke(context, colours.state, 1, 0.6);
  return labels;
}

export function drawRegion(context, camera, { outline, roads }, colours) {
  trace(context, camera, outline);
  fill(context, colours.outline, 0.1);
  stroke(context, colours.outline, 1.6);
  trace(context, camera, roads);
  stroke(context, colours.road, 1);
}

/** Discs are filled as one shape, so that overlaps are no darker. */
export function drawDiscs(context, camera, discs) {
  discs.rings ??= ringsOf(discs, camera.frame.geographic);
  const { colour, opacity, dashed } = discs.symbol;
  trace(context, camera, discs.rings, { closed: true });
  fill(context, colour, opacity, "nonzero");
  const size = discs.rings[0].length ? Math.abs(discs.rings[0][1] - discs.centres[1]) * camera.pixels : 0;
  context.setLineDash(dashed && size < 3000 ? [4, 3] : []); // dashes cost by the pixel, also out of view
  stroke(context, colour, 1, 0.6);
  context.setLineDash([]);
}

function ringsOf({ centres, km, radius }, geographic) {
  const up = (y, by) => (geographic ? mercator(latitudeAt(y) + by) : y + by);
  return Array.from({ length: centres.length / 2 }, (_, i) => {
    const [x, y] = centres.slice(2 * i, 2 * i + 2);
    if (km) return ringAround(x, y, km);
    return bearings().flatMap((bearing) => [x + radius * Math.sin(bearing), up(y, radius * Math.cos(bearing))]);
  });
}
