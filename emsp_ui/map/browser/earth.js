// The Mercator map, whose x is the longitude and whose y is in degrees too.

export const KM_PER_DEGREE = 111.19508;
const RADIAN = Math.PI / 180;
const LAST_LATITUDE = 85.05;

export function mercator(latitude) {
  const drawable = Math.max(-LAST_LATITUDE, Math.min(latitude, LAST_LATITUDE));
  return Math.asinh(Math.tan(drawable * RADIAN)) / RADIAN;
}

export function latitudeAt(y) {
  return Math.atan(Math.sinh(y * RADIAN)) / RADIAN;
}

/** How much the map enlarges the ground at this y. */
export function stretchAt(y) {
  return Math.cosh(y * RADIAN);
}

/** The same meridian as `x`, within 180° of `near`. */
export function turnedTo(near, x) {
  return x + 360 * Math.round((near - x) / 360);
}

/** The edge of all that is within `km` of a point, as x, y, x, y and so on. It is one piece at any longitude. */
export function ringAround(x, y, km) {
  const from = latitudeAt(y) * RADIAN;
  const reach = Math.min(km / KM_PER_DEGREE, 179.9) * RADIAN;
  const corners = bearings().map((bearing) => {
    const sine = Math.sin(from) * Math.cos(reach) + Math.cos(from) * Math.sin(reach) * Math.cos(bearing);
    const east = Math.atan2(
      Math.sin(bearing) * Math.sin(reach) * Math.cos(from),
      Math.cos(reach) - Math.sin(from) * sine,
    );
    return [x + east / RADIAN, mercator(Math.asin(Math.max(-1, Math.min(sine, 1))) / RADIAN)];
  });
  const poles = [1, -1].filter((side) => side * from + reach >= Math.PI / 2);
  if (poles.length === 0) return corners.flat();
  if (poles.length === 2) return [];
  // A disc over a pole is a band along the edge of the map.
  corners.sort((one, other) => one[0] - other[0]);
  const edge = mercator(90 * poles[0]);
  return [x - 180, edge, x - 180, corners[0][1], ...corners.flat(), x + 180, corners.at(-1)[1], x + 180, edge];
}

export function bearings(count = 64) {
  return Array.from({ length: count }, (_, step) => (2 * Math.PI * step) / count);
}
