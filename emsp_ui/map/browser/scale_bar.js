import { KM_PER_DEGREE, latitudeAt, stretchAt } from "./earth.js";

const LONGEST = 110; // pixels
const KM_IN = { km: 1, m: 0.001, mi: 1.609344, ft: 0.0003048 };

/** The greatest 1, 2 or 5 times a power of ten that is at most this. */
export function roundBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((step) => step * power <= value) ?? 1);
}

/** A round length and its pixels, true at the middle of the map. */
export function scaleBar(camera) {
  const { geographic, scale } = camera.frame;
  let { unit } = camera.frame;
  let perPixel = 1 / camera.pixels / scale;
  if (geographic) {
    const km = (perPixel * KM_PER_DEGREE) / stretchAt(camera.y);
    if (unit === "km" && km * LONGEST < 1) unit = "m";
    else if (unit === "m" && km * LONGEST >= 10) unit = "km";
    else if (unit === "mi" && km * LONGEST < 0.2 * KM_IN.mi) unit = "ft";
    perPixel = km / KM_IN[unit];
  }
  const length = roundBelow(LONGEST * perPixel);
  const text = `${length.toLocaleString("en", { maximumSignificantDigits: 2 })} ${unit}`;
  return { pixels: length / perPixel, text: geographic ? text + whereTrue(camera) : text };
}

/** Says at which latitude the bar holds, if the scale differs much across the view. */
function whereTrue(camera) {
  const [, south, , north] = camera.bounds;
  if (Math.max(stretchAt(south), stretchAt(north)) < 1.25 * stretchAt(camera.y)) return "";
  const latitude = Math.round(latitudeAt(camera.y));
  return latitude ? ` at ${Math.abs(latitude)}°${latitude > 0 ? "N" : "S"}` : " at the equator";
}
